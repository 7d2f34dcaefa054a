#include "bgcrodr/basis/Staging.hpp"

#include <algorithm>

#include "bgcrodr/operators/Proof.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"
#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/SolveInHand.hpp"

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
                                              {of(factor).plan()});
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

template <class Scalar>
bool Staging<Scalar>::proveCopy() {
  const auto onColumn = [this](Factor factor) {
    return [this, factor](View<Scalar> column) {
      write([&](View<Scalar> block) { std::copy_n(column.data, column.rows, block.data); });
      const ProgramModes modes;
      const auto own = [&](const Vectors<Scalar>& in, Vectors<Scalar>& out, int columns) {
        system_->apply(factor, in, out, columns);
      };
      widths_[static_cast<int>(factor)](own, *front_, *back_, 1);
      back_->read(
          [&](View<const Scalar> block) { std::copy_n(block.data, block.rows, column.data); });
    };
  };
  const Trial<Scalar> trial{onColumn(Factor::RightPreconditioner), 0, onColumn(Factor::Matrix),
                            kRoundedTolerance};
  const bool isRight = agrees(comm(), *blockOperator(Factor::RightPreconditioner), trial, true);
  factors_[static_cast<int>(Factor::RightPreconditioner)].noteCheck(isRight);
  return isRight;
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
    const Spending spending(blockOperator(factor) != nullptr ? Spender::Solver
                                                             : static_cast<Spender>(factor));
    const ProgramModes modes;
    countApply(factor, columns);
    system_->apply(factor, in, out, columns);
  };
  widths_[static_cast<int>(factor)](own, from, to, count);
  if (factor != Factor::Matrix) nullVectors_.removeFrom(to, count);
}

template <class Scalar>
std::vector<Factor> Staging<Scalar>::head() const {
  if (norm_.isPreconditioned || !has(Factor::RightPreconditioner)) return {};
  return {Factor::RightPreconditioner};
}

template <class Scalar>
std::vector<Factor> Staging<Scalar>::tail() const {
  std::vector<Factor> factors = {Factor::Matrix};
  if (has(Factor::LeftPreconditioner)) factors.push_back(Factor::LeftPreconditioner);
  if (norm_.isPreconditioned && has(Factor::RightPreconditioner))
    factors.push_back(Factor::RightPreconditioner);
  return factors;
}

template <class Scalar>
void Staging<Scalar>::weigh(Vectors<Scalar>& residuals, int count) {
  if (norm_.weights)
    residuals.write([&](View<Scalar> r) { norm_.weights->rows.multiply(r.columnRange(0, count)); });
  if (!norm_.isPreconditioned) return;
  const auto result = residuals.clone(count);
  for (const Factor factor : tail()) {
    if (factor == Factor::Matrix) continue;
    applyOwn(factor, residuals, *result, count);
    residuals.copy(*result, result->all(), 0);
  }
}

// V L W^-1
template <class Scalar>
void Staging<Scalar>::toCycle(int count) {
  divideBy(&Weights<Scalar>::rows, count);
  apply(Factor::LeftPreconditioner, count);
  multiplyBy(&Weights<Scalar>::leaving, count);
}

// R V^-1
template <class Scalar>
void Staging<Scalar>::fromCycle(int count) {
  multiplyBy(&Weights<Scalar>::entering, count);
  for (const Factor factor : head()) apply(factor, count);
}

template <class Scalar>
void Staging<Scalar>::multiplyBy(Diagonal diagonal, int count) {
  if (!norm_.weights) return;
  write([&](View<Scalar> block) {
    (*norm_.weights.*diagonal).multiply(block.columnRange(0, count));
  });
}

template <class Scalar>
void Staging<Scalar>::divideBy(Diagonal diagonal, int count) {
  if (!norm_.weights) return;
  write(
      [&](View<Scalar> block) { (*norm_.weights.*diagonal).divide(block.columnRange(0, count)); });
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
