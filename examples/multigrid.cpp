// Implicit Euler steps of a heat equation with MueLu. Like many applications, this one makes a new
// solver for every step; the "Sequence Name" lets each learn from those before it.
#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <bgcrodr/Tpetra.hpp>
#include <cmath>
#include <iostream>

#include "FivePoint.hpp"

using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using Teuchos::RCP;
using Teuchos::rcp;

namespace {

// Returns the iterations of all steps.
int stepThroughTime(const std::string& sequenceName) {
  constexpr double kMass = 0.002;  // h^2 / dt
  const RCP<OP> a = fivePoint(100, 0.01, kMass);
  Teuchos::ParameterList settings;
  settings.set("verbosity", "none");
  const RCP<const OP> multigrid = MueLu::CreateTpetraPreconditioner(a, settings);

  const auto u = rcp(new MV(a->getDomainMap(), 1));
  int iterations = 0;
  for (int step = 1; step <= 30; ++step) {
    const auto b = rcp(new MV(a->getRangeMap(), 1));
    b->putScalar(1 + std::sin(0.2 * step));
    b->update(kMass, *u, 1);

    const auto parameters = Teuchos::parameterList();
    parameters->set("Convergence Tolerance", 1e-8).set("Sequence Name", sequenceName);
    const auto solver = Belos::SolverFactory<double, MV, OP>().create("Block GCRODR", parameters);
    const auto problem = rcp(new Belos::LinearProblem<double, MV, OP>(a, u, b));
    problem->setRightPrec(multigrid);
    problem->setProblem();
    solver->setProblem(problem);
    if (!(solver->solve() == Belos::Converged)) throw std::runtime_error("a step failed");
    iterations += solver->getNumIters();
  }
  return iterations;
}

}  // namespace

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  bgcrodr::registerSolver<double, MV, OP>();
  const int with = stepThroughTime("heat");
  const int without = stepThroughTime("");
  if (Tpetra::getDefaultComm()->getRank() == 0) {
    std::cout << "iterations: " << with << " with a sequence name, " << without << " without\n";
  }
  return with < without ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
