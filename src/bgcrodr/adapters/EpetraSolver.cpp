#include "bgcrodr/Epetra.hpp"

template class bgcrodr::BlockGCRODRSolMgr<double, Epetra_MultiVector, Epetra_Operator>;
