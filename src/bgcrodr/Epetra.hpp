// Block GCRODR for Epetra.
#pragma once

#include <BelosEpetraAdapter.hpp>
#include <BelosSolverFactory_Epetra.hpp>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/adapters/EpetraIlu.hpp"
#include "bgcrodr/adapters/EpetraOperators.hpp"

extern template class bgcrodr::BlockGCRODRSolMgr<double, Epetra_MultiVector, Epetra_Operator>;
