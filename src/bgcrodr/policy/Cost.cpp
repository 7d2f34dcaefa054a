#include "bgcrodr/policy/Cost.hpp"

#include <algorithm>

namespace bgcrodr::detail {
namespace {

// `bgcrodr-perf kernels` and `bench basis` measure these.
constexpr double kEntry = 0.45;
constexpr double kFurtherLane = 0.17;  // Eight columns cost 2.2 times one.
constexpr double kOwnApply = 1.5;      // A library's kernels, per column, over ours for one.
constexpr double kByte = 1.0 / 32;
constexpr double kMultiplyAddPerByte = 0.025 / 8;
constexpr double kEigenproblem = 2;  // Times the cube of its order.

constexpr double kLayoutEntries = 2;   // Copying a row in and out.
constexpr double kUnknownMatrix = 27;  // A stencil in three dimensions.
constexpr double kUnknownPreconditioner = 1000;

}  // namespace

void CostModel::add(const FactorCost& factor, double otherwise, Entries& entries) {
  (factor.hasBlockKernels ? entries.block : entries.own) +=
      factor.entriesPerRow.value_or(otherwise) + kLayoutEntries;
}

void CostModel::addMatrix(const FactorCost& matrix) {
  add(matrix, kUnknownMatrix, matrix_);
  add(matrix, kUnknownMatrix, all_);
}

void CostModel::addPreconditioner(const FactorCost& preconditioner) {
  add(preconditioner, kUnknownPreconditioner, all_);
}

double CostModel::sum(const Entries& entries, int width) const {
  return kEntry * parts_ *
         (entries.block * (1 + kFurtherLane * (width - 1)) + entries.own * kOwnApply * width);
}

// Restarts multiply the steps by about 1 + kRestartLoss / (a cycle's gain), where the convergence
// is steady. A restart reads the basis twice, and writes two blocks.
int CostModel::quickestCycle(int width, int longest, double rate) const {
  constexpr double kRestartLoss = 0.5;
  const auto timeFor = [&](int m) {
    const double restart = pass(width, (2 * m + 6.0) * width, false);
    return (1 + kRestartLoss / (rate * m)) *
           (step(width, (m + 3.0) * width / 2, true, false) + restart / m);
  };
  int best = longest;
  for (int m = longest - 1; m >= 2; --m) best = timeFor(m) < timeFor(best) ? m : best;
  return best;
}

double CostModel::savingOfCopy(int width) {
  return 1 - (1 + kFurtherLane * (width - 1)) / (kOwnApply * width);
}

// Memory and arithmetic overlap.
double CostModel::pass(int width, double vectors, bool isSingle) const {
  const double bytes = parts_ * (isSingle ? 4 : realBytes_);
  return vectors * bytes * std::max(kByte, kMultiplyAddPerByte * parts_ * width);
}

// The eigenproblem is repeated on every rank.
double CostModel::update(int recycled, double vectors, bool isSingle) const {
  return 3 * pass(recycled, vectors, isSingle) +
         kEigenproblem * parts_ * vectors * vectors * vectors / std::max(rows_, 1.0);
}

double CostModel::operatorShare(int width, Sizes sizes, bool isSketched, bool isSingle) const {
  const double fresh = static_cast<double>(sizes.steps) * width;
  const double passes = (isSketched ? 1 : 2) * pass(width, sizes.recycled + fresh / 2, isSingle);
  return apply(width) /
         (passes + (sizes.recycled > 0
                        ? update(sizes.recycled, sizes.recycled + fresh, isSingle) / sizes.steps
                        : 0));
}

}  // namespace bgcrodr::detail
