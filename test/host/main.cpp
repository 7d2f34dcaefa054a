// An application with a multigrid preconditioner:  host SOLVER [LIBRARY_TO_LOAD]
// It prints the recomputed residual, and then how the preconditioner was applied.
#include <dlfcn.h>

#include <BelosSolverFactory_Tpetra.hpp>
#include <Tpetra_Core.hpp>
#include <iostream>

#include "bgcrodr/Tpetra.hpp"

using Matrix = Tpetra::CrsMatrix<double>;
using MV = Tpetra::MultiVector<double>;
using OP = Tpetra::Operator<double>;

extern "C" void makeMultigrid(const Teuchos::RCP<Matrix>& a, Teuchos::RCP<const OP>& m)
    __attribute__((weak));

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  constexpr int kRows = 2000;
  const auto map = Teuchos::rcp(new Tpetra::Map<>(kRows, 0, Tpetra::getDefaultComm()));
  const auto a = Teuchos::rcp(new Matrix(map, 3));
  for (auto i = map->getMinGlobalIndex(); i <= map->getMaxGlobalIndex(); ++i) {
    for (auto j = i > 0 ? i - 1 : i; j <= i + 1 && j < kRows; ++j) {
      const double value = i == j ? 2.001 : -1;
      a->insertGlobalValues(i, 1, &value, &j);
    }
  }
  a->fillComplete();
  auto* make = &makeMultigrid;
  if (argc > 2)
    make = reinterpret_cast<decltype(make)>(dlsym(dlopen(argv[2], RTLD_LAZY), "makeMultigrid"));
  if (make == nullptr) throw std::runtime_error("there is no multigrid");
  Teuchos::RCP<const OP> m;
  make(a, m);

  const auto x = Teuchos::rcp(new MV(map, 1));
  const auto b = Teuchos::rcp(new MV(map, 1));
  b->randomize();
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
  problem->setRightPrec(m);
  problem->setProblem();
  bgcrodr::registerSolver<double, MV, OP>();
  const auto solver =
      Belos::SolverFactory<double, MV, OP>().create(argv[1], Teuchos::parameterList());
  solver->setProblem(problem);
  solver->solve();
  MV r(*b, Teuchos::Copy);
  a->apply(*x, r, Teuchos::NO_TRANS, -1, 1);
  std::cout << r.getVector(0)->norm2() / b->getVector(0)->norm2() << '\n';
  if (const auto* ours = dynamic_cast<bgcrodr::BlockGCRODRSolMgr<double, MV, OP>*>(solver.get())) {
    const bgcrodr::OperatorUse& use = ours->getReport().operators[0];
    std::cout << (use.blockKernels ? "block kernels" : use.reason) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
