#include "bgcrodr/policy/Cost.hpp"

#include <algorithm>

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// `bgcrodr-perf kernels` and `bench basis` measure the first five.
constexpr double kFurtherLane = 0.17;   // Eight columns cost 2.2 times one.
constexpr double kOwnApply = 1.5;       // A library's kernels, per column.
constexpr double kByte = 0.0694;        // Of a long vector.
constexpr double kColumnsPerPass = 10;  // Beyond this width, arithmetic bounds a pass.
constexpr double kEigenproblem = 4.44;  // Times the cube of its order.
constexpr double kUnknownMatrix = 27;   // Entries per row, as of a stencil in 3D.
// Against a layout for one column, eight take 3.4 to 4.8 times as long; see `bench multigrid`.
constexpr double kFurtherLaneBesideLayout = 0.45;

}  // namespace

// Aggregation goes by rows, and the three sparse products by their multiply-adds. This is within a
// fifth on grids in 2D and 3D, and on meshes with one and three unknowns per node.
double workOfCoarsening(double rows, double products, bool reusesTransfers) {
  constexpr double kAggregatedRow = 1200;
  constexpr double kProductsOfNewTransfers = 23;
  constexpr double kProductsOfOldTransfers = 16;
  return reusesTransfers ? kProductsOfOldTransfers * products
                         : kAggregatedRow * rows + kProductsOfNewTransfers * products;
}

// Reading and writing a row count as two more entries.
void CostModel::add(const OperatorCost& factor) {
  if (!factor.isMatrix && !factor.entriesPerRow) {
    ++opaque_;
    return;
  }
  const double entries = factor.entriesPerRow.value_or(kUnknownMatrix) + 2;
  (factor.hasBlockKernels ? all_.block : all_.own) += entries;
  if (factor.isMatrix) isMatrixUnknown_ = !factor.entriesPerRow;
  if (factor.isMatrix) (factor.hasBlockKernels ? matrix_.block : matrix_.own) += entries;
}

double CostModel::sum(const Entries& entries, int width) const {
  return parts_ *
         (entries.block * (1 + kFurtherLane * (width - 1)) + entries.own * kOwnApply * width);
}

double CostModel::penaltyOfBlock(int width) const {
  const double more = all_.block * (kFurtherLaneBesideLayout - kFurtherLane) * (width - 1);
  return parts_ == 1 && more > 0 ? 1 + more / apply(width) : 1;
}

// Memory and arithmetic overlap.
double CostModel::pass(int width, double vectors, bool isSingle) const {
  const double bytes = parts_ * (isSingle ? static_cast<int>(sizeof(float)) : realBytes_);
  return vectors * bytes * kByte * std::max(1.0, parts_ * width / kColumnsPerPass);
}

// The eigenproblem is repeated on every rank.
double CostModel::update(int recycled, double vectors, bool isSingle) const {
  return 3 * pass(recycled, vectors, isSingle) +
         kEigenproblem * parts_ * vectors * vectors * vectors / std::max(rows_, 1.0);
}

double CostModel::operatorShare(int width, Sizes sizes, bool isSketched, bool isSingle) const {
  const double fresh = static_cast<double>(sizes.steps) * width;
  const double passes = (isSketched ? 1 : 2) * pass(width, sizes.recycled + fresh / 2, isSingle);
  const double updates =
      sizes.recycled > 0 ? update(sizes.recycled, sizes.recycled + fresh, isSingle) : 0;
  return apply(width) / (passes + updates / sizes.steps);
}

double CostModel::firstOperatorShare(int width) const {
  return operatorShare(width, startingSizes(width), true, false);
}

// Steady convergence loses a quarter as much by a restart as that of a hard solve. A restart reads
// the basis twice, and writes two blocks.
int CostModel::quickestCycle(int width, int longest, double rate) const {
  const auto timeFor = [&](int m) {
    const double restart = pass(width, (2 * m + 6.0) * width, false);
    return (1 + kRestartLoss / 4 / (rate * m)) *
           (step(width, (m + 3.0) * width / 2, true, false) + restart / m);
  };
  int best = longest;
  for (int m = longest - 1; m >= 2; --m) best = timeFor(m) < timeFor(best) ? m : best;
  return best;
}

double CostModel::savingOfCopy(int width) {
  return 1 - (1 + kFurtherLane * (width - 1)) / (kOwnApply * width);
}

}  // namespace bgcrodr::detail
