// A program that was built without us:  stranger SOLVER tpetra|epetra [far]
// It takes a new solver from the factory for each system, and solves two kinds of system in turn.
#include <BelosSolverFactory_Tpetra.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <iostream>

#ifdef HAS_EPETRA
#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>

#include <BelosEpetraAdapter.hpp>
#include <BelosSolverFactory_Epetra.hpp>
#endif

namespace {

constexpr int kRows = 300;
bool startsFar = false;

// Row i of a tridiagonal matrix, with global numbers from 1.
template <class Insert>
void fillRow(int i, double drift, Insert insert) {
  if (i > 1) insert(i - 1, -1 - drift);
  insert(i, 2.002);
  if (i < kRows) insert(i + 1, -1 + drift);
}

// Prints the steps and the recomputed residual.
template <class MV, class OP>
void solve(const char* name, const Teuchos::RCP<const OP>& a, const MV& like, bool prints) {
  using MVT = Belos::MultiVecTraits<double, MV>;
  const auto x = MVT::Clone(like, 1);
  const auto b = MVT::Clone(like, 1);
  MVT::MvRandom(*x);
  MVT::MvScale(*x, startsFar ? 1e3 : 0);
  MVT::MvRandom(*b);
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
  problem->setProblem();
  const auto list = Teuchos::parameterList();
  list->set("Convergence Tolerance", 1e-6).set("number of equations", 1);
  const auto solver = Belos::SolverFactory<double, MV, OP>().create(name, list);
  solver->setProblem(problem);
  solver->solve();
  const auto r = MVT::Clone(like, 1);
  problem->applyOp(*x, *r);
  MVT::MvAddMv(1, *b, -1, *r, *r);
  std::vector<double> top(1);
  std::vector<double> bottom(1);
  MVT::MvNorm(*r, top);
  MVT::MvNorm(*b, bottom);
  if (prints) std::cout << "solved " << solver->getNumIters() << ' ' << top[0] / bottom[0] << '\n';
}

void onTpetra(const char* name, double drift) {
  using Index = Tpetra::Map<>::global_ordinal_type;
  const auto map = Teuchos::rcp(new Tpetra::Map<>(kRows, 1, Tpetra::getDefaultComm()));
  const auto a = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, 3));
  for (Index i = map->getMinGlobalIndex(); i <= map->getMaxGlobalIndex(); ++i)
    fillRow(static_cast<int>(i), drift,
            [&](Index j, double value) { a->insertGlobalValues(i, 1, &value, &j); });
  a->fillComplete();
  solve<Tpetra::MultiVector<double>, Tpetra::Operator<double>>(
      name, a, Tpetra::MultiVector<double>(map, 1), map->getComm()->getRank() == 0);
}

#ifdef HAS_EPETRA
void onEpetra(const char* name, double drift) {
  const Epetra_Map map(kRows, 1, Epetra_MpiComm(MPI_COMM_WORLD));
  const auto a = Teuchos::rcp(new Epetra_CrsMatrix(Copy, map, 3));
  for (int i = map.MinMyGID(); i <= map.MaxMyGID(); ++i)
    fillRow(i, drift, [&](int j, double value) { a->InsertGlobalValues(i, 1, &value, &j); });
  a->FillComplete();
  solve<Epetra_MultiVector, Epetra_Operator>(name, a, Epetra_MultiVector(map, 1),
                                             map.Comm().MyPID() == 0);
}
#endif

}  // namespace

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  startsFar = argc > 3;
  auto* backend = onTpetra;
#ifdef HAS_EPETRA
  if (std::string(argv[2]) == "epetra") backend = onEpetra;
#endif
  for (int step = 0; step < 3; ++step) {
    for (const double drift : {0.0, 0.5}) backend(argv[1], drift + 1e-5 * step);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
