// What a step costs per row, from counts alone, so that runs repeat. The unit is the time that our
// kernels take for one matrix entry and one column.
#pragma once

#include <optional>

#include "bgcrodr/config/Shape.hpp"

namespace bgcrodr::detail {

/// An operator that costs so many times the rest of a step dominates: applies are all that counts.
inline constexpr double kDominant = 20;
/// From this share on an operator is costly. A few percent more applies then outweigh cheaper
/// steps.
inline constexpr double kCostly = 4;
/// Restarts multiply the steps by about 1 + this / (the logarithm of a cycle's gain).
inline constexpr double kRestartLoss = 2;

/// The matrix or a preconditioner.
struct OperatorCost {
  bool isMatrix = false;
  std::optional<double> entriesPerRow;  ///< Nonzeros that one apply reads, if that is known.
  bool hasBlockKernels = false;
};

/// What MueLu takes to coarsen a level, in entries of a product. `products` counts the
/// multiply-adds of A P. A set-up that reuses P only forms the coarse matrix.
double workOfCoarsening(double rows, double products, bool reusesTransfers);

class CostModel {
 public:
  CostModel() = default;
  /// `parts` is 2 for a complex scalar, and `realBytes` the size of one part.
  CostModel(int parts, int realBytes, double rowsPerRank)
      : parts_(parts), realBytes_(realBytes), rows_(rowsPerRank) {}
  void add(const OperatorCost& factor);
  /// With each preconditioner of unknown cost taken for so many products with the matrix.
  CostModel assuming(double products) const {
    CostModel model = *this;
    model.productsPerOpaque_ = products;
    return model;
  }

  /// The preconditioned operator, or the matrix alone, on a block.
  double apply(int width) const {
    return sum(
        {all_.block, all_.own + opaque_ * productsPerOpaque_ * (matrix_.block + matrix_.own)},
        width);
  }
  double applyMatrix(int width) const { return sum(matrix_, width); }
  /// A single column has layouts of its own, which are about twice as quick as the unit. This is
  /// the factor by which the work of a block grows if it is measured against those.
  double penaltyOfBlock(int width) const;
  /// Whether its cost is unknown, and no preconditioner is taken to cost several times as much.
  bool matrixMayDominate() const { return isMatrixUnknown_ && apply(1) < kCostly * applyMatrix(1); }
  /// One pass of a block over so many long vectors.
  double pass(int width, double vectors, bool isSingle) const;
  /// An apply and its orthogonalization against so many vectors.
  double step(int width, double vectors, bool isSketched, bool isSingle) const {
    return apply(width) + (isSketched ? 1 : 2) * pass(width, vectors, isSingle);
  }
  /// Choosing a recycle space among so many vectors: an eigenproblem, inner products, U and C.
  double update(int recycled, double vectors, bool isSingle) const;

  /// The operator's cost over that of all else, in a cycle of these sizes or of the first ones.
  double operatorShare(int width, Sizes sizes, bool isSketched, bool isSingle) const;
  double firstOperatorShare(int width) const;
  /// The length of a cycle, up to `longest`, that takes the least time for a solve without
  /// recycling whose steps each reduce the residual by this natural logarithm.
  int quickestCycle(int width, int longest, double rate) const;
  /// The share of a library's apply to a block that our kernels save.
  static double savingOfCopy(int width);

 private:
  struct Entries {
    double block = 0;  ///< On block kernels.
    double own = 0;
  };
  double sum(const Entries& entries, int width) const;

  int parts_ = 1;
  int realBytes_ = 8;
  double rows_ = 1;
  bool isMatrixUnknown_ = false;
  int opaque_ = 0;  ///< Preconditioners of unknown cost.
  double productsPerOpaque_ = 0;
  Entries matrix_;
  Entries all_;
};

/// What an unknown part of a block operator is taken to read. Most are direct or inner solves, and
/// cost no less than a multigrid cycle does.
inline double entriesOfUnknownPart(int rows) {
  constexpr double kEntriesPerRow = 200;
  return kEntriesPerRow * rows;
}

}  // namespace bgcrodr::detail
