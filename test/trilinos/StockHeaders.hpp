// The headers through which applications reach Belos's own solvers.
#pragma once

#include <BelosBlockGmresSolMgr.hpp>
#include <BelosGCRODRSolMgr.hpp>
#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <BelosSolverFactory_Generic.hpp>

#include "bgcrodr/Config.hpp"

#if BGCRODR_HAS_EPETRA
#include <BelosEpetraOperator.h>
#endif
#if BGCRODR_HAS_STRATIMIKOS
#include <BelosThyraAdapter.hpp>
#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Thyra_BelosLinearOpWithSolveFactory.hpp>
#endif
