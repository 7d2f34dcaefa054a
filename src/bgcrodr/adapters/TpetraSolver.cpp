#include "bgcrodr/Tpetra.hpp"

template class bgcrodr::BlockGCRODRSolMgr<double, Tpetra::MultiVector<double>,
                                          Tpetra::Operator<double>>;
