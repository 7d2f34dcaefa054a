// Block GCRODR for Tpetra.
#pragma once

#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/adapters/TpetraIlu.hpp"
#include "bgcrodr/adapters/TpetraOperators.hpp"
