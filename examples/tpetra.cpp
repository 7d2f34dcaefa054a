// A sequence of systems with Tpetra, Ifpack2 and parameters from XML:  example-tpetra FILE.xml
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <bgcrodr/Tpetra.hpp>
#include <iostream>

#include "FivePoint.hpp"

// Trilinos 13.2 needs Tpetra's headers before this one.
#include <Ifpack2_RILUK.hpp>

using Matrix = Tpetra::CrsMatrix<double>;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;
using Teuchos::RCP;
using Teuchos::rcp;

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto parameters =
      argc > 1 ? Teuchos::getParametersFromXmlFile(argv[1]) : Teuchos::parameterList();

  bgcrodr::registerSolver<double, MV, OP>();
  const auto solver = Belos::SolverFactory<double, MV, OP>().create("Block GCRODR", parameters);

  for (int step = 0; step < 4; ++step) {
    const RCP<Matrix> a = fivePoint(80, 0.01 + 0.001 * step);
    const auto ilu = rcp(new Ifpack2::RILUK<Tpetra::RowMatrix<double>>(a.getConst()));
    ilu->initialize();
    ilu->compute();
    const auto x = rcp(new MV(a->getDomainMap(), 3));
    const auto b = rcp(new MV(a->getRangeMap(), 3));
    b->randomize();

    // The solver would copy these two by itself where that pays; accelerate() insists on it.
    const auto problem =
        rcp(new Belos::LinearProblem<double, MV, OP>(bgcrodr::accelerate(a), x, b));
    problem->setRightPrec(bgcrodr::accelerate(ilu));
    problem->setProblem();
    solver->setProblem(problem);
    if (!(solver->solve() == Belos::Converged)) return 1;

    const double size = b->getVector(0)->norm2();
    a->apply(*x, *b, Teuchos::NO_TRANS, -1, 1);
    const double residual = b->getVector(0)->norm2() / size;
    if (a->getComm()->getRank() == 0) {
      std::cout << solver->getNumIters() << " steps, residual " << residual << '\n';
    }
    if (!(residual < 1e-7)) return 1;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
