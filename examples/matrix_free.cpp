// Implicit steps of the heat equation with an operator that is only a function. Needs no MPI_Init.
#include <bgcrodr/Host.hpp>
#include <cmath>
#include <iostream>

using MV = bgcrodr::HostMultiVector<double>;
using OP = bgcrodr::HostOperator<double>;
using Teuchos::rcp;

int main() try {
  constexpr int kPoints = 500;
  constexpr double kStep = 400;
  const auto heat = rcp(new OP{[](const MV& x, MV& y) {
    for (int j = 0; j < x.cols(); ++j) {
      for (int i = 0; i < kPoints; ++i) {
        const double around = (i > 0 ? x(i - 1, j) : 0) + (i + 1 < kPoints ? x(i + 1, j) : 0);
        y(i, j) = x(i, j) + kStep * (2 * x(i, j) - around);
      }
    }
  }});

  bgcrodr::BlockGCRODRSolMgr<double, MV, OP> solver;
  auto u = rcp(new MV(kPoints, 1));
  (*u)(kPoints / 3, 0) = 1;
  for (int step = 0; step < 5; ++step) {
    const auto next = rcp(new MV(kPoints, 1));
    const auto problem = rcp(new Belos::LinearProblem<double, MV, OP>(heat, next, u));
    problem->setProblem();
    solver.setProblem(problem);
    solver.solve();
    std::cout << toString(solver.getReport().reason) << " in " << solver.getNumIters()
              << " steps\n";

    MV image(kPoints, 1);
    heat->apply(*next, image);
    for (int i = 0; i < kPoints; ++i) {
      if (!(std::abs(image(i, 0) - (*u)(i, 0)) <= 1e-8)) return 1;
    }
    u = next;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
