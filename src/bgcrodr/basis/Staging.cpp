#include "bgcrodr/basis/Staging.hpp"

#include <algorithm>

#include "bgcrodr/operators/CopyCheck.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"
#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/SolveInHand.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void Staging<Scalar>::bind(System<Scalar>& system, Monitor& monitor, int blockSize,
                           const std::array<CopyRequest, kRoles.size()>& requests) {
  system_ = &system;
  monitor_ = &monitor;
  preconditionerApplies_ = 0;
  for (OneWidth<Scalar>& fitted : widths_)
    fitted.reset({width(), system.b().count(), blockSize, 1});
  const char* obstacle = !isOnHost() ? "the vectors give no access to their entries on the host"
                         : system.isCustom() ? "a subclass of LinearProblem may change it"
                                             : nullptr;
  const DigestMemo memo;
  for (const OperatorRole role : kRoles) {
    const auto i = static_cast<int>(role);
    roles_[i].bind(system, role, comm(), layout_ ? layout_->localRows() : 0, obstacle, requests[i]);
  }
}

template <class Scalar>
bool Staging<Scalar>::isWaiting() const {
  return std::any_of(roles_.begin(), roles_.end(), [](const auto& f) { return f.isWaiting(); });
}

// Their memory has been checked.
template <class Scalar>
void Staging<Scalar>::stopWaiting() {
  const DigestMemo memo;
  for (const OperatorRole role : kRoles) {
    if (of(role).isWaiting())
      roles_[static_cast<int>(role)].bind(
          *system_, role, comm(), layout_ ? layout_->localRows() : 0, nullptr, {of(role).plan()});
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
  return std::all_of(kRoles.begin(), kRoles.end(),
                     [&](OperatorRole role) { return isUnchanged(role); });
}

template <class Scalar>
void Staging<Scalar>::stopRounding() {
  if (isRounded())
    roles_[static_cast<int>(OperatorRole::RightPreconditioner)].giveUp(
        "its copy in float is under suspicion");
}

template <class Scalar>
bool Staging<Scalar>::checkCopy() {
  const auto onColumn = [this](OperatorRole role) {
    return [this, role](View<Scalar> column) {
      write([&](View<Scalar> block) { std::copy_n(column.data, column.rows, block.data); });
      const ProgramModes modes;
      const auto own = [&](const Vectors<Scalar>& in, Vectors<Scalar>& out, int columns) {
        system_->apply(role, in, out, columns);
      };
      widths_[static_cast<int>(role)](own, *front_, *back_, 1);
      back_->read(
          [&](View<const Scalar> block) { std::copy_n(block.data, block.rows, column.data); });
    };
  };
  const Trial<Scalar> trial{onColumn(OperatorRole::RightPreconditioner), 0,
                            onColumn(OperatorRole::Matrix), kRoundedTolerance};
  const bool isRight =
      checkAgainstOriginal(comm(), *blockOperator(OperatorRole::RightPreconditioner), trial, true);
  roles_[static_cast<int>(OperatorRole::RightPreconditioner)].noteCheck(isRight);
  return isRight;
}

// Without a layout, the entries of all ranks cannot be added up.
template <class Scalar>
OperatorCost Staging<Scalar>::cost(OperatorRole role, const Rows& rows) const {
  const bool isMatrix = role == OperatorRole::Matrix;
  if (!layout_) return {isMatrix, std::nullopt};
  return of(role).cost(isMatrix, std::max(static_cast<double>(rows.global), 1.0));
}

template <class Scalar>
CostModel Staging<Scalar>::costs(const Rows& rows) const {
  CostModel model(kParts<Scalar>, sizeof(Real<Scalar>),
                  static_cast<double>(rows.global) / rows.comm().size());
  for (const OperatorRole role : kRoles) {
    if (has(role)) model.add(cost(role, rows));
  }
  return model;
}

template <class Scalar>
CopyUse Staging<Scalar>::copyUse(OperatorRole role, const Rows& rows) const {
  return {of(role).hasTriedCopy(), blockOperator(role) != nullptr, !isUnchanged(role),
          cost(role, rows)};
}

template <class Scalar>
Freshness Staging<Scalar>::freshness(const Rows& rows) const {
  Freshness found{false, isUnchanged(OperatorRole::Matrix), true, 0.0};
  for (const OperatorRole role : kRoles) {
    if (role == OperatorRole::Matrix || !has(role)) continue;
    found.hasPreconditioner = true;
    found.isPreconditionerUnchanged = found.isPreconditionerUnchanged && isUnchanged(role);
    found.hasHierarchy = found.hasHierarchy || kernels(role).hasHierarchy;
    if (of(role).hasTriedCopy()) found.copyWork += cost(role, rows).workOfCopy();
    const double entries = of(role).setUpEntries();
    if (entries == 0) found.setUpWork.reset();
    if (found.setUpWork) *found.setUpWork += entries / static_cast<double>(rows.global);
  }
  return found;
}

template <class Scalar>
void Staging<Scalar>::apply(OperatorRole role, int count) {
  if (!has(role)) return;
  if (const BlockOperator<Scalar>* op = blockOperator(role)) {
    countApply(role, count);
    write([&](View<Scalar> block) {
      pipeline_.apply({op}, block.columnRange(0, count), block.columnRange(0, count));
    });
    if (role != OperatorRole::Matrix) nullVectors_.removeFrom(*front_, count);
    return;
  }
  applyToBack(role, count);
  swap();
}

template <class Scalar>
void Staging<Scalar>::applyOwn(const std::vector<OperatorRole>& roles, const Vectors<Scalar>& from,
                               Vectors<Scalar>& to) {
  const Vectors<Scalar>* in = &from;
  for (const OperatorRole role : roles) {
    Vectors<Scalar>& out = role == roles.back() ? to : in == back_.get() ? *front_ : *back_;
    applyOwn(role, *in, out, from.count());
    in = &out;
  }
}

template <class Scalar>
void Staging<Scalar>::applyOwn(OperatorRole role, const Vectors<Scalar>& from, Vectors<Scalar>& to,
                               int count) {
  const auto own = [&](const Vectors<Scalar>& in, Vectors<Scalar>& out, int columns) {
    const Spending spending(blockOperator(role) != nullptr ? Spender::Solver
                                                           : static_cast<Spender>(role));
    const ProgramModes modes;
    countApply(role, columns);
    system_->apply(role, in, out, columns);
  };
  widths_[static_cast<int>(role)](own, from, to, count);
  if (role != OperatorRole::Matrix) nullVectors_.removeFrom(to, count);
}

template <class Scalar>
std::vector<OperatorRole> Staging<Scalar>::head() const {
  if (norm_.isPreconditioned || !has(OperatorRole::RightPreconditioner)) return {};
  return {OperatorRole::RightPreconditioner};
}

template <class Scalar>
std::vector<OperatorRole> Staging<Scalar>::tail() const {
  std::vector<OperatorRole> roles = {OperatorRole::Matrix};
  if (has(OperatorRole::LeftPreconditioner)) roles.push_back(OperatorRole::LeftPreconditioner);
  if (norm_.isPreconditioned && has(OperatorRole::RightPreconditioner))
    roles.push_back(OperatorRole::RightPreconditioner);
  return roles;
}

template <class Scalar>
void Staging<Scalar>::weigh(Vectors<Scalar>& residuals, int count) {
  if (norm_.weights)
    residuals.write([&](View<Scalar> r) { norm_.weights->rows.multiply(r.columnRange(0, count)); });
  if (!norm_.isPreconditioned) return;
  const auto result = residuals.clone(count);
  for (const OperatorRole role : tail()) {
    if (role == OperatorRole::Matrix) continue;
    applyOwn(role, residuals, *result, count);
    residuals.copy(*result, result->all(), 0);
  }
}

// V L W^-1
template <class Scalar>
void Staging<Scalar>::toCycle(int count) {
  divideBy(&Weights<Scalar>::rows, count);
  apply(OperatorRole::LeftPreconditioner, count);
  multiplyBy(&Weights<Scalar>::leaving, count);
}

// R V^-1
template <class Scalar>
void Staging<Scalar>::fromCycle(int count) {
  multiplyBy(&Weights<Scalar>::entering, count);
  for (const OperatorRole role : head()) apply(role, count);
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
    applyToBack(OperatorRole::RightPreconditioner, 1);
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
