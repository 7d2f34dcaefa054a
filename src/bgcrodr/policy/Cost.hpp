// What a step costs per row, from counts alone, so that runs repeat. ApplyCost.hpp has the unit.
#pragma once

#include <optional>

#include "bgcrodr/config/Shape.hpp"
#include "bgcrodr/policy/ApplyCost.hpp"

namespace bgcrodr::detail {

/// An operator that costs so many times the rest of a step dominates: applies are all that counts.
inline constexpr double kDominant = 20;
/// From this share on an operator is costly. A few percent more applies then outweigh cheaper
/// steps.
inline constexpr double kCostly = 4;
/// Restarts multiply the steps by about 1 + this / (the logarithm of a cycle's gain).
inline constexpr double kRestartLoss = 2;
/// Libraries take 150 to 350 products with the matrix for a factorization or a hierarchy, on meshes
/// with one to five unknowns per node.
inline constexpr double kProductsOfASetUp = 250;

/// The matrix or a preconditioner, per row.
struct OperatorCost {
  /// Of its own apply, with the row that it reads and writes. Only if `entries` is known.
  ApplyCost ofOriginal() const;
  /// Of the apply that the solve uses. Likewise.
  ApplyCost inUse() const;
  /// Making a copy and checking it. Likewise.
  double workOfCopy() const;

  bool isMatrix = false;
  std::optional<double> entries;  ///< Nonzeros that its own apply reads, if that is known.
  std::optional<ApplyCost> kernels = std::nullopt;  ///< What its block operator reports.
};

/// What MueLu takes to coarsen a level whose matrix has so many rows and entries. `products` counts
/// the multiply-adds of A P. A set-up that reuses P only forms the coarse matrix.
double workOfCoarsening(double rows, double entries, double products, bool reusesTransfers);

class CostModel {
 public:
  CostModel() = default;
  /// `parts` is 2 for a complex scalar, and `realBytes` the size of one part.
  CostModel(int parts, int realBytes, double rowsPerRank)
      : parts_(parts), realBytes_(realBytes), rows_(rowsPerRank) {}
  void add(OperatorCost op);
  /// With each preconditioner of unknown cost taken for so many products with the matrix.
  CostModel assuming(double products) const {
    CostModel model = *this;
    model.productsPerOpaque_ = products;
    return model;
  }

  /// The preconditioned operator, or the matrix alone, on a block.
  double apply(int width) const {
    const double opaqueEntries = opaque_ * productsPerOpaque_ * matrixEntries_;
    return parts_ * (all_ + ApplyCost::ofLibrary(opaqueEntries)).at(width);
  }
  double applyMatrix(int width) const { return parts_ * matrix_.at(width); }
  /// A product with the matrix in plain compressed rows, which set-ups are priced in.
  double plainProduct() const { return parts_ * matrixEntries_; }
  /// Work that has been counted in entries, for this scalar.
  double inScalar(double work) const { return parts_ * work; }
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

 private:
  int parts_ = 1;
  int realBytes_ = 8;
  double rows_ = 1;
  int opaque_ = 0;  ///< Preconditioners of unknown cost.
  double productsPerOpaque_ = 0;
  double matrixEntries_ = 0;
  ApplyCost matrix_;
  ApplyCost all_;
};

/// What an unknown part of a block operator is taken to read. Most are direct or inner solves, and
/// cost no less than a multigrid cycle does.
inline double entriesOfUnknownPart(int rows) {
  constexpr double kEntriesPerRow = 200;
  return kEntriesPerRow * rows;
}

}  // namespace bgcrodr::detail
