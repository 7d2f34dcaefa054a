// Block GCRODR for Tpetra.
#pragma once

#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/adapters/TpetraIlu.hpp"
#include "bgcrodr/adapters/TpetraOperators.hpp"

// The library holds the solver for Tpetra's default types.
extern template class bgcrodr::BlockGCRODRSolMgr<double, Tpetra::MultiVector<double>,
                                                 Tpetra::Operator<double>>;
