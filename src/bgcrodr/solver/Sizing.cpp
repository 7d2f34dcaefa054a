#include "bgcrodr/solver/Sizing.hpp"

#include <cmath>
#include <iomanip>
#include <sstream>
#include <utility>

namespace bgcrodr::detail {
namespace {

std::string explainGrowth(const Shape& next, const FullCycle& cycle) {
  std::ostringstream text;
  text << "m " << next.steps << ", k " << next.recycled << ": a shorter cycle gained a factor of "
       << std::setprecision(2) << std::exp(cycle.logGain)
       << (isStalled(cycle) ? ", and the solve had stalled"
                            : ", too little for what the operator costs");
  return text.str();
}

}  // namespace

template <class Scalar>
double Sizing<Scalar>::operatorShare() const {
  const Shape& shape = workspace_.shape;
  return policy_.costs.operatorShare(shape.width, shape.sizes(), workspace_.columns.isSketched(),
                                     workspace_.columns.isSingle());
}

template <class Scalar>
bool Sizing<Scalar>::grow(double logGain, double stepsTaken) {
  const Shape now = workspace_.shape;
  const FullCycle cycle{now.sizes(),     now.width,  logGain,
                        operatorShare(), stepsTaken, static_cast<double>(capacity_.rows())};
  std::vector<Sizes> larger = largerSizes(cycle, capacity_.isBudgeted());
  const bool wasLight = policy_.growth.isLight();
  if (wasLight) larger.insert(larger.begin(), startingSizes(now.width));
  for (const Sizes sizes : larger) {
    const std::optional<Shape> next = capacity_.exactly(sizes);
    if (!next || next->steps <= now.steps ||
        recycler_.space().size() + now.steps * now.width >= next->dimension)
      continue;
    policy_.growth.adopt(sizes, now.width);
    policy_.explain(wasLight ? "the first sizes again: this solve is not short"
                             : explainGrowth(*next, cycle));
    return growTo(*next);
  }
  return false;
}

// Within a cycle the sketch must stay, and so must the vectors of U.
template <class Scalar>
bool Sizing<Scalar>::growTo(const Shape& next) {
  Shape meanwhile = next;
  if (workspace_.columns.isSketched() || workspace_.shape.sketchRows == 0)
    meanwhile.sketchRows = workspace_.shape.sketchRows;
  if (meanwhile.sketchRows != next.sketchRows) meanwhile.basisType = workspace_.shape.basisType;
  waiting_ = meanwhile.key() != next.key() ? std::optional(next) : std::nullopt;
  if (recycler_.space().size() > next.u().count) {
    waiting_ = next;
    return false;
  }
  if (!recycler_.reshape(meanwhile)) {
    waiting_.reset();
    return false;
  }
  return !workspace_.columns.isSketched() ||
         sketchHolds(meanwhile.sketchRows, meanwhile.basis().count);
}

template <class Scalar>
void Sizing<Scalar>::settle() {
  const std::optional<Shape> next = std::exchange(waiting_, std::nullopt);
  if (!next || recycler_.space().size() > next->u().count) return;
  workspace_.basis.truncate(std::min(workspace_.basis.size(), recycler_.space().size()));
  recycler_.reshape(*next);
}

#define BGCRODR_INSTANTIATE(S) template class Sizing<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
