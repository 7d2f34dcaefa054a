// Block GCRODR for Stratimikos, and so for NOX, Piro and other users of Thyra.
#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

namespace bgcrodr {

/// Adds the linear solver type "Block GCRODR". Its sublist under "Linear Solver Types" takes the
/// solver's parameters. Each LinearOpWithSolve keeps its recycle space for as long as it lives.
void addToStratimikos(Stratimikos::DefaultLinearSolverBuilder& builder);

}  // namespace bgcrodr
