#include "bgcrodr/recycle/Recycler.hpp"

#include <algorithm>
#include <utility>

namespace bgcrodr::detail {

template <class Scalar>
void Recycler<Scalar>::beginSolve(const Options& options, bool isUnchanged) {
  options_ = options;
  const bool learns = !options.frozen && workspace_.shape.recycled > 0;
  strategy_ = learns ? makeStrategy<Scalar>(options.selection) : nullptr;
  inherited_ = space_.size() > 0;
  // The last solve may have made no step, and so no probe.
  needsProbe_ = inherited_ && !options.operatorUnchanged && (needsProbe_ || !isUnchanged);
}

template <class Scalar>
std::optional<Probe> Recycler<Scalar>::probe() {
  if (!std::exchange(needsProbe_, false) || !space_.isCurrent() || space_.size() == 0)
    return std::nullopt;
  distrust();  // In case the operator throws.
  return space_.probe();
}

template <class Scalar>
void Recycler<Scalar>::settle(SpaceFate fate) {
  if (fate == SpaceFate::Keep) space_.validate();
  if (fate == SpaceFate::Drop) drop();
}

template <class Scalar>
void Recycler<Scalar>::prepare() {
  if (space_.isCurrent()) return;
  space_.rebuild();
  if (space_.size() == 0) drop();
}

template <class Scalar>
bool Recycler<Scalar>::reshape(const Shape& next) {
  const bool changesMetric =
      next.sketchRows != workspace_.shape.sketchRows && workspace_.columns.isSketched();
  const bool turnsFlexible = next.flexible && !workspace_.shape.flexible;
  if (!workspace_.reshape(next, space_.size())) return false;
  if (turnsFlexible) space_.noteLackOfZ();
  if (changesMetric) space_.adoptMetric();
  return true;
}

template <class Scalar>
std::vector<Range> Recycler<Scalar>::liveVectors() const {
  std::vector<Range> live = {space_.vectors()};
  if (workspace_.shape.flexible) live.push_back(workspace_.shape.z(space_.vectors()));
  if (space_.isCurrent()) live.push_back(workspace_.shape.basis().head(space_.size()));
  return live;
}

// A U = C D outlasts the rounding, but cannot get its digits back.
template <class Scalar>
void Recycler<Scalar>::useSingle(bool single) {
  if (workspace_.columns.isSingle() && !single) distrust();
  workspace_.columns.useSingle(single, liveVectors());
}

// C is orthonormal in one inner product only.
template <class Scalar>
void Recycler<Scalar>::useSketch(bool on) {
  const bool was = workspace_.columns.isSketched();
  workspace_.columns.useSketch(on);
  if (workspace_.columns.isSketched() != was) distrust();
}

template <class Scalar>
void Recycler<Scalar>::drop() {
  if (options_.frozen) return;
  space_.clear();
  inherited_ = false;
}

#define BGCRODR_INSTANTIATE(S) template class Recycler<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
