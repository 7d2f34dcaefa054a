// Debian builds Tpetra for double alone, so this file instantiates it from its definitions.
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_CrsMatrix_def.hpp>
#include <Tpetra_Details_getDiagCopyWithoutOffsets_def.hpp>
#include <Tpetra_Details_packCrsMatrix_def.hpp>
#include <Tpetra_Details_unpackCrsMatrixAndCombine_def.hpp>
#include <Tpetra_DistObject_def.hpp>
#include <Tpetra_LocalCrsMatrixOperator_def.hpp>
#include <Tpetra_MultiVector_def.hpp>
#include <Tpetra_RowMatrix_def.hpp>
#include <Tpetra_Vector_def.hpp>

#include "Support.hpp"
#include "bgcrodr/Tpetra.hpp"
#include "gallery/Gallery.hpp"

namespace bgcrodr::test {
namespace {

TEST(OnComplexTpetra, MatrixAndIluRunOnBlockKernels) {
  using S = std::complex<double>;
  using MV = Tpetra::MultiVector<S>;
  using OP = Tpetra::Operator<S>;
  const io::SparseMatrix whole = gallery::helmholtz(20)().matrix;
  const auto map = Teuchos::rcp(new Tpetra::Map<>(whole.rows, 0, Tpetra::getDefaultComm()));
  const auto a = Teuchos::rcp(new Tpetra::CrsMatrix<S>(map, 5));
  for (auto row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    for (auto e = whole.starts[row]; e < whole.starts[row + 1]; ++e) {
      const decltype(row) column = whole.indices[e];
      const S value = whole.values[e];
      a->insertGlobalValues(row, 1, &value, &column);
    }
  }
  a->fillComplete();
  const auto b = Teuchos::rcp(new MV(map, 3));
  b->randomize();
  const auto x = Teuchos::rcp(new MV(map, 3));
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<S, MV, OP>(accelerate(a), x, b));
  problem->setRightPrec(Teuchos::rcp(new TpetraIlu<S>(*a)));
  problem->setProblem();
  BlockGCRODRSolMgr<S, MV, OP> solver(problem, Teuchos::parameterList());
  ASSERT_EQ(solver.solve(), Belos::Converged);
  ASSERT_EQ(solver.getReport().operators.size(), 2U);
  for (const OperatorUse& use : solver.getReport().operators) {
    EXPECT_TRUE(use.blockKernels) << use.role << ": " << use.reason;
  }
  MV r(*b, Teuchos::Copy);
  a->apply(*x, r, Teuchos::NO_TRANS, S(-1), S(1));
  for (std::size_t j = 0; j < 3; ++j) {
    EXPECT_LE(r.getVector(j)->norm2(), 1.001e-8 * b->getVector(j)->norm2());
  }
}

}  // namespace
}  // namespace bgcrodr::test
