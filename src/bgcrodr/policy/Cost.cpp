#include "bgcrodr/policy/Cost.hpp"

#include <algorithm>

#include "bgcrodr/policy/Sizes.hpp"

namespace bgcrodr::detail {
namespace {

// `bgcrodr-perf bench basis` measures the first three.
constexpr double kByte = 0.0694;        // Of a long vector.
constexpr double kColumnsPerPass = 10;  // Beyond this width, arithmetic bounds a pass.
constexpr double kEigenproblem = 4.44;  // Times the cube of its order.
constexpr double kUnknownMatrix = 27;   // Entries per row, as of a stencil in 3D.
constexpr double kEntriesOfRow = 2;     // Reading a row of a vector, and writing one.
// A copy and its check, in applies of the original. `bench multigrid` measures it.
constexpr double kAppliesOfCopy = 2.5;

}  // namespace

// Aggregation goes by rows and entries, and the three sparse products also by their multiply-adds.
// The prices fit the gallery's grids in 2D and 3D, and its meshes with one and three unknowns per
// node.
double workOfCoarsening(double rows, double entries, double products, bool reusesTransfers) {
  constexpr double kRow = 400;
  constexpr double kEntry = 140;
  constexpr double kProduct = 6;
  constexpr double kShareWithOldTransfers = 0.35;
  const double whole = kRow * rows + kEntry * entries + kProduct * products;
  return reusesTransfers ? kShareWithOldTransfers * whole : whole;
}

ApplyCost OperatorCost::ofOriginal() const {
  return ApplyCost::ofLibrary(entries.value_or(0) + kEntriesOfRow);
}

ApplyCost OperatorCost::inUse() const {
  return kernels ? *kernels + ApplyCost::ofRows(kEntriesOfRow) : ofOriginal();
}

double OperatorCost::workOfCopy() const { return kAppliesOfCopy * ofOriginal().at(1); }

void CostModel::add(OperatorCost op) {
  if (op.isMatrix) {
    op.entries = op.entries.value_or(kUnknownMatrix);
    matrixEntries_ = *op.entries + kEntriesOfRow;
    matrix_ = op.inUse();
  }
  if (op.entries) {
    all_ += op.inUse();
  } else {
    ++opaque_;
  }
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

}  // namespace bgcrodr::detail
