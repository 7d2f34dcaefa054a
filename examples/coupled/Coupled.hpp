// Three programs with coupled or nonlinear problems. Each takes its solver from a parameter list,
// so `bgcrodr-perf bench coupled` races them against stock GMRES.
#pragma once

#include <Teuchos_ParameterList.hpp>
#include <Teuchos_RCP.hpp>

namespace coupled {

struct Run {
  double seconds = 0;       ///< Of all but the generation of a flow's matrices.
  double solveSeconds = 0;  ///< Without the preconditioner's set-up; 0 under NOX.
  int steps = 0;
  double residual = 0;  ///< The worst one, recomputed and relative.
};

using List = Teuchos::RCP<Teuchos::ParameterList>;

/// The gallery's Taylor-Hood flow on cells^3 elements, through Stratimikos and Teko.
Run flowWithTeko(const List& stratimikos, int cells, int systems);

/// The same flow with a block preconditioner by hand, for any solver that Belos knows by name. Its
/// parts are wrapped in `bgcrodr::accelerate` if it `wraps`.
Run flowByHand(const std::string& solver, const List& parameters, bool wraps, int cells,
               int systems);

/// Time steps of a nonlinear heat equation on side^3 points, through NOX and Stratimikos.
Run heatWithNox(const List& stratimikos, int side, int steps);

}  // namespace coupled
