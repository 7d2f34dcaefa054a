#include "bgcrodr/basis/Staging.hpp"

#include <algorithm>

#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void Staging<Scalar>::bind(System<Scalar>& system, Monitor& monitor, int blockSize,
                           const std::array<CopyRequest, kFactors.size()>& requests) {
  system_ = &system;
  monitor_ = &monitor;
  preconditionerApplies_ = 0;
  for (OneWidth<Scalar>& fitted : widths_)
    fitted.reset({width(), system.b().count(), blockSize, 1});
  const char* obstacle = !isOnHost() ? "the vectors give no access to their entries on the host"
                         : system.isCustom() ? "a subclass of LinearProblem may change it"
                                             : nullptr;
  const DigestMemo memo;
  for (const Factor factor : kFactors) {
    const auto i = static_cast<int>(factor);
    factors_[i].bind(system, factor, comm(), layout_ ? layout_->localRows() : 0, obstacle,
                     requests[i]);
  }
}

template <class Scalar>
bool Staging<Scalar>::isWaiting() const {
  return std::any_of(factors_.begin(), factors_.end(), [](const auto& f) { return f.isWaiting(); });
}

// Their memory has been checked.
template <class Scalar>
void Staging<Scalar>::stopWaiting() {
  const DigestMemo memo;
  for (const Factor factor : kFactors) {
    if (of(factor).isWaiting())
      factors_[static_cast<int>(factor)].bind(*system_, factor, comm(),
                                              layout_ ? layout_->localRows() : 0, nullptr,
                                              {nullptr, false, HUGE_VAL});
  }
}

template <class Scalar>
void Staging<Scalar>::fixWidth(int width) {
  for (OneWidth<Scalar>& fitted : widths_) fitted.fix(width);
}

template <class Scalar>
void Staging<Scalar>::cloneAnew(const Vectors<Scalar>& like) {
  front_ = like.clone(width());
  back_ = like.clone(width());
  widths_ = {};
  nullVectors_.clear();
}

template <class Scalar>
void Staging<Scalar>::lend(const Slice<Scalar>& vectors, const std::function<void()>& load) {
  lent_ = &vectors;
  try {
    load();
  } catch (...) {
    lent_ = nullptr;
    throw;
  }
  lent_ = nullptr;
}

template <class Scalar>
bool Staging<Scalar>::isUnchanged() const {
  return std::all_of(kFactors.begin(), kFactors.end(),
                     [&](Factor factor) { return isUnchanged(factor); });
}

template <class Scalar>
void Staging<Scalar>::stopRounding() {
  if (isRounded())
    factors_[static_cast<int>(Factor::RightPreconditioner)].giveUp(
        "its copy in float is under suspicion");
}

// Without a layout, the entries of all ranks cannot be added up.
template <class Scalar>
CostModel Staging<Scalar>::costs(const Rows& rows) const {
  const auto global = static_cast<double>(rows.global);
  CostModel model(kParts<Scalar>, sizeof(Real<Scalar>), global / rows.comm().size());
  for (const Factor factor : kFactors) {
    if (!has(factor)) continue;
    FactorCost cost{factor == Factor::Matrix, layout_ ? of(factor).entries() : std::nullopt,
                    blockOperator(factor) != nullptr || of(factor).isWaiting()};
    if (cost.entriesPerRow) *cost.entriesPerRow /= std::max(global, 1.0);
    model.add(cost);
  }
  return model;
}

template <class Scalar>
Freshness Staging<Scalar>::freshness(const Rows& rows) const {
  Freshness found{false, isUnchanged(Factor::Matrix), true, 0.0};
  for (const Factor factor : {Factor::RightPreconditioner, Factor::LeftPreconditioner}) {
    if (!has(factor)) continue;
    found.hasPreconditioner = true;
    found.isPreconditionerUnchanged = found.isPreconditionerUnchanged && isUnchanged(factor);
    const double entries = of(factor).setUpEntries();
    if (entries == 0) found.setUpWork.reset();
    if (found.setUpWork)
      *found.setUpWork += kParts<Scalar> * entries / static_cast<double>(rows.global);
  }
  return found;
}

template <class Scalar>
void Staging<Scalar>::apply(Factor factor, int count) {
  if (!has(factor)) return;
  if (const BlockOperator<Scalar>* op = blockOperator(factor)) {
    countApply(factor, count);
    write([&](View<Scalar> block) {
      pipeline_.apply({op}, block.columnRange(0, count), block.columnRange(0, count));
    });
    if (factor != Factor::Matrix) nullVectors_.removeFrom(*front_, count);
    return;
  }
  applyToBack(factor, count);
  swap();
}

template <class Scalar>
void Staging<Scalar>::applyOwn(const std::vector<Factor>& factors, const Vectors<Scalar>& from,
                               Vectors<Scalar>& to) {
  const Vectors<Scalar>* in = &from;
  for (const Factor factor : factors) {
    Vectors<Scalar>& out = factor == factors.back() ? to : in == back_.get() ? *front_ : *back_;
    applyOwn(factor, *in, out, from.count());
    in = &out;
  }
}

template <class Scalar>
void Staging<Scalar>::applyOwn(Factor factor, const Vectors<Scalar>& from, Vectors<Scalar>& to,
                               int count) {
  const auto own = [&](const Vectors<Scalar>& in, Vectors<Scalar>& out, int columns) {
    const ProgramModes modes;
    countApply(factor, columns);
    system_->apply(factor, in, out, columns);
  };
  widths_[static_cast<int>(factor)](own, from, to, count);
  if (factor != Factor::Matrix) nullVectors_.removeFrom(to, count);
}

// M u + M v against M (u + v), to half of the digits, for u = b and v = M b at the length of b.
// Some types have no random vectors.
template <class Scalar>
bool Staging<Scalar>::preconditionerVaries() {
  const Range one{0, 1};
  const auto all = system_->b().duplicate();
  const std::vector<double> lengths = safeNorms(*all, all->all());
  const auto j =
      static_cast<int>(std::max_element(lengths.begin(), lengths.end()) - lengths.begin());
  const auto applyToFront = [&] {
    applyToBack(Factor::RightPreconditioner, 1);
    return safeNorms(*back_, one)[0];
  };
  front_->copy(*all, {j, 1}, 0);
  const double length = applyToFront();
  if (!std::isnormal(static_cast<Real<Scalar>>(lengths[j] / length))) return true;
  const auto images = front_->clone(1);
  images->copy(*back_, one, 0);
  front_->assign(static_cast<Real<Scalar>>(lengths[j] / length), *back_, one, 0);
  applyToFront();
  images->add(1, one, *back_, one);
  front_->add(1, one, *all, {j, 1});
  const double whole = applyToFront();
  images->add(-1, one, *back_, one);
  return !std::islessequal(safeNorms(*images, one)[0],
                           std::sqrt(kEpsilon<Scalar>) * std::max(whole, length));
}

template <class Scalar>
void Staging<Scalar>::randomize(int count, std::uint64_t seed) {
  if (!isOnHost()) return front_->randomize({0, count});
  write([&](View<Scalar> block) {
    for (int j = 0; j < count; ++j) {
      layout_->forEachRow([&](int local, std::int64_t global) {
        block(local, j) = fromParts<Scalar>(2 * uniform(seed + j, 2 * global) - 1,
                                            2 * uniform(seed + j, 2 * global + 1) - 1);
      });
    }
  });
}

#define BGCRODR_INSTANTIATE(S) template class Staging<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
