#include "bgcrodr/recycle/Recycler.hpp"

#include <algorithm>
#include <utility>

namespace bgcrodr::detail {

template <class Scalar>
void Recycler<Scalar>::beginSolve(const Options& options) {
  options_ = options;
  const bool learns = !options.frozen && pool_.shape.recycled > 0;
  strategy_ = learns ? makeStrategy<Scalar>(options.selection) : nullptr;
  isMature_ = inherited_ = space_.size() > 0;
  skippedUpdates_ = 0;
  if (!options.operatorUnchanged) space_.invalidate();
  const bool canShrink = kEpsilon<Scalar> < kEpsilon<float>;
  precision_.beginSolve(options, canShrink && pool_.shape.basisType == BasisType::Sketched);
  reducePrecision(precision_.wantsSingle());
}

// A solve that has had to give up its sketch is in no state to take a risk.
template <class Scalar>
bool Recycler<Scalar>::wantsToReducePrecision() const {
  return precision_.findsItPays() && !pool_.columns.isReduced() && pool_.columns.isSketched();
}

template <class Scalar>
void Recycler<Scalar>::prepare() {
  if (space_.isCurrent()) return;
  space_.rebuild(inherited_ && !options_.frozen &&
                 options_.selection != Selection::HarmonicLargest);
  if (space_.size() == 0) drop();
}

template <class Scalar>
void Recycler<Scalar>::reducePrecision(bool on) {
  std::vector<Range> kept = {space_.vectors(), history_.vectors()};
  if (pool_.shape.flexible) {
    kept.push_back(pool_.shape.mirror(space_.vectors()));
    kept.push_back(pool_.shape.mirror(history_.vectors()));
  }
  // A U = C D outlasts the rounding, but cannot get its digits back.
  if (pool_.columns.isReduced() && !on) space_.invalidate();
  if (space_.isCurrent()) kept.push_back(pool_.shape.basis().head(space_.size()));
  pool_.columns.reducePrecision(on, kept);
}

template <class Scalar>
void Recycler<Scalar>::giveUpReducedPrecision() {
  precision_.giveUp();
  reducePrecision(false);
}

template <class Scalar>
bool Recycler<Scalar>::wantsEnlargement() const {
  if (!options_.isHybrid()) return !options_.adaptiveBlockSize;
  return experience_.cycles < options_.enlargedCycles ||
         experience_.systems < options_.enlargedSystems;
}

// An update costs as much as several steps, and changes little in a mature space that works well.
// A user who sets k gets Algorithm 1 as it stands.
template <class Scalar>
bool Recycler<Scalar>::wantsUpdate(double gain) {
  constexpr double kGoodGain = 2;
  constexpr int kMostSkips = 3;
  const bool skips =
      !options_.numRecycled && isMature_ && gain >= kGoodGain && skippedUpdates_ < kMostSkips;
  skippedUpdates_ = skips ? skippedUpdates_ + 1 : 0;
  return !skips;
}

template <class Scalar>
int Recycler<Scalar>::nextSize(bool endsGroup, int groupSize) {
  // Each vector costs the next solve an apply, which an easy problem cannot win back.
  constexpr std::int64_t kAppliesPerVector = 4;
  ++experience_.cycles;
  experience_.peakApplies = std::max(experience_.peakApplies, pool_.op.applies());
  std::int64_t size = pool_.shape.recycled;
  if (!endsGroup) return static_cast<int>(size);
  size -= std::min(pool_.shape.snapshots, history_.vectors().count + groupSize);
  if (!options_.numRecycled && !options_.operatorUnchanged) {
    size = std::min(size, experience_.peakApplies / kAppliesPerVector);
  }
  return static_cast<int>(size);
}

template <class Scalar>
void Recycler<Scalar>::learnFrom(Range solutions, const std::vector<double>& sizes) {
  // Later corrections within a group are small, and say little about the next solution.
  if (options_.frozen || hasNewSolutions_) return;
  history_.record(solutions, sizes);
  hasNewSolutions_ = true;
}

template <class Scalar>
void Recycler<Scalar>::endGroup() {
  precision_.endGroup();
  isMature_ = space_.size() > 0;
  skippedUpdates_ = 0;
  if (std::exchange(hasNewSolutions_, false)) space_.append(history_.vectors());
}

template <class Scalar>
bool Recycler<Scalar>::dropInherited() {
  if (!inherited_ || options_.frozen) return false;
  drop();
  return true;
}

template <class Scalar>
void Recycler<Scalar>::drop() {
  if (options_.frozen) return;
  space_.clear();
  isMature_ = inherited_ = false;
}

template <class Scalar>
void Recycler<Scalar>::reset() {
  space_.clear();
  history_.clear();
  experience_ = {};
  precision_.reset();
}

#define BGCRODR_INSTANTIATE(S) template class Recycler<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
