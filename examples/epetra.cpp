// One Epetra matrix, with right-hand sides that arrive one after another.
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <Teuchos_GlobalMPISession.hpp>
#include <bgcrodr/Epetra.hpp>
#include <iostream>

using MV = Epetra_MultiVector;
using OP = Epetra_Operator;
using Teuchos::rcp;

int main(int argc, char** argv) try {
  const Teuchos::GlobalMPISession mpi(&argc, &argv, nullptr);
  constexpr int kRows = 400;
  const Epetra_Map map(kRows, 0, Epetra_MpiComm(MPI_COMM_WORLD));
  const auto a = rcp(new Epetra_CrsMatrix(Copy, map, 3));
  for (int row = map.MinMyGID(); row <= map.MaxMyGID(); ++row) {
    for (int column = std::max(row - 1, 0); column <= std::min(row + 1, kRows - 1); ++column) {
      const double value = column == row ? 2.001 : -1;
      a->InsertGlobalValues(row, 1, &value, &column);
    }
  }
  a->FillComplete();

  bgcrodr::registerSolver<double, MV, OP>();
  const auto parameters = Teuchos::parameterList();
  parameters->set("Convergence Tolerance", 1e-9).set("Operator Unchanged", true);
  const auto solver = Belos::SolverFactory<double, MV, OP>().create("Block GCRODR", parameters);

  for (int step = 0; step < 4; ++step) {
    const auto x = rcp(new Epetra_Vector(map));
    const auto b = rcp(new Epetra_Vector(map));
    b->Random();
    const auto problem = rcp(new Belos::LinearProblem<double, MV, OP>(a, x, b));
    problem->setProblem();
    solver->setProblem(problem);
    if (!(solver->solve() == Belos::Converged)) return 1;

    Epetra_Vector r(map);
    a->Apply(*x, r);
    r.Update(1, *b, -1);
    double residual = 0;
    r.Norm2(&residual);
    if (map.Comm().MyPID() == 0)
      std::cout << solver->getNumIters() << " steps, |r| = " << residual << '\n';
    if (!(residual < 1e-7)) return 1;
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
} catch (...) {  // Epetra throws its error codes.
  return 2;
}
