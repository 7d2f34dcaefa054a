// Whatever views X and B are, the right columns are read and written, and no others.
#pragma once

#include <algorithm>
#include <numeric>
#include <random>

#include "Support.hpp"
#include "bgcrodr/BlockGCRODRSolMgr.hpp"

namespace bgcrodr::test {

template <class MV, class OP>
class ViewProperty {
  using MVT = Belos::MultiVecTraits<double, MV>;
  using Columns = std::vector<int>;
  static constexpr int kWidth = 24;

 public:
  ViewProperty(Teuchos::RCP<const OP> a, Teuchos::RCP<const OP> preconditioner, const MV& like)
      : a_(a), preconditioner_(preconditioner), parent_(MVT::Clone(like, kWidth)) {}

  void check(int cases) {
    check({0, 2}, {1, 3}, 1, 0);
    for (int i = 0; i < cases; ++i) {
      const int count = 1 + below(10);
      const Columns all = anyOrder();
      const Columns x(all.begin(), all.begin() + count);
      const int start = below(2) == 0 ? count : below(count);  // The second overlaps X.
      Columns b(all.begin() + start, all.begin() + start + count);
      if (below(4) == 0) b.back() = b.front();
      check(x, b, below(3) == 0 ? 8 : 1 + below(3), below(4));
    }
  }

  /// Bit 0 of `sides` is a left preconditioner, and bit 1 a right one.
  void check(const Columns& xColumns, const Columns& bColumns, int blockSize, int sides) {
    SCOPED_TRACE("X " + testing::PrintToString(xColumns) + ", B " +
                 testing::PrintToString(bColumns) + ", L " + std::to_string(blockSize));
    MVT::MvRandom(*parent_);
    const Teuchos::RCP<const MV> before = MVT::CloneCopy(*parent_);
    solve(xColumns, bColumns, blockSize, sides);
    for (int j = 0; j < kWidth; ++j) {
      const auto place = std::find(xColumns.begin(), xColumns.end(), j);
      const Teuchos::RCP<MV> now = column(*parent_, j);
      if (place == xColumns.end()) {
        EXPECT_EQ(distance(*now, *column(*before, j)), 0) << j;
        continue;
      }
      const Teuchos::RCP<MV> image = MVT::Clone(*now, 1);
      Belos::OperatorTraits<double, MV, OP>::Apply(*a_, *now, *image);
      EXPECT_LE(distance(*image, *column(*before, bColumns[place - xColumns.begin()])), 1.001e-8)
          << j;
    }
  }

 private:
  int below(int count) { return static_cast<int>(random_() % count); }

  Columns anyOrder() {
    Columns all(kWidth);
    std::iota(all.begin(), all.end(), 0);
    const int kind = below(4);
    if (kind == 1) std::reverse(all.begin(), all.end());
    if (kind > 1) std::shuffle(all.begin(), all.end(), random_);
    return all;
  }

  // Some views write back only when they are released, which is when this returns.
  void solve(const Columns& x, const Columns& b, int blockSize, int sides) {
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>(
        a_, MVT::CloneViewNonConst(*parent_, x), MVT::CloneView(*parent_, b)));
    if ((sides & 1) != 0) problem->setLeftPrec(preconditioner_);
    if ((sides & 2) != 0) problem->setRightPrec(preconditioner_);
    problem->setProblem();
    const auto list = Teuchos::parameterList();
    list->set("Block Size", blockSize).set("Basis Type", below(4) == 0 ? "Generic" : "auto");
    BlockGCRODRSolMgr<double, MV, OP> solver(problem, list);
    EXPECT_EQ(solver.solve(), Belos::Converged);
    EXPECT_TRUE(problem->isSolutionUpdated());
  }

  static Teuchos::RCP<MV> column(const MV& vectors, int j) {
    return MVT::CloneCopy(vectors, Columns{j});
  }

  // |a - b| / |b|
  static double distance(const MV& a, const MV& b) {
    const Teuchos::RCP<MV> difference = MVT::Clone(a, 1);
    MVT::MvAddMv(1, a, -1, b, *difference);
    std::vector<double> top(1);
    std::vector<double> bottom(1);
    MVT::MvNorm(*difference, top);
    MVT::MvNorm(b, bottom);
    return top[0] / bottom[0];
  }

  Teuchos::RCP<const OP> a_;
  Teuchos::RCP<const OP> preconditioner_;
  Teuchos::RCP<MV> parent_;
  std::mt19937 random_{1};
};

}  // namespace bgcrodr::test
