#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "bgcrodr/basis/Arithmetic.hpp"
#include "bgcrodr/basis/Norm.hpp"
#include "bgcrodr/basis/NullVectors.hpp"
#include "bgcrodr/basis/OneWidth.hpp"
#include "bgcrodr/basis/RoleKernels.hpp"
#include "bgcrodr/basis/Transfer.hpp"
#include "bgcrodr/interface/Monitor.hpp"
#include "bgcrodr/interface/Rows.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/policy/Events.hpp"

namespace bgcrodr::detail {

inline const char* nameOf(OperatorRole role) {
  constexpr const char* kNames[] = {"right preconditioner", "matrix", "left preconditioner"};
  return kNames[static_cast<int>(role)];
}

/// The staging block: a vector of our own layout that meets one of the user's operators passes
/// through its first columns. It is two multivectors of the user's type, which take turns as input
/// and output.
template <class Scalar>
class Staging final : public Transfer<Scalar> {
 public:
  Staging(const Vectors<Scalar>& like, int width, std::optional<RowLayout> layout)
      : front_(like.clone(width)), back_(like.clone(width)), layout_(std::move(layout)) {}

  /// Takes up the system's operators as they are now, for one solve. Collective.
  void bind(System<Scalar>& system, Monitor& monitor, int blockSize,
            const std::array<CopyRequest, kRoles.size()>& requests);
  System<Scalar>& system() const { return *system_; }
  Monitor& monitor() const { return *monitor_; }
  /// The operators get no other width from now on.
  void fixWidth(int width);
  void cloneAnew(const Vectors<Scalar>& like);

  int width() const { return front_->count(); }
  const std::optional<RowLayout>& layout() const { return layout_; }
  bool isOnHost() const { return layout_ && layout_->onHost(); }
  Communicator comm() const { return Communicator(layout_ ? layout_->handle() : CommHandle()); }
  Vectors<Scalar>& front() { return *front_; }
  Vectors<Scalar>& back() { return *back_; }
  void swap() { std::swap(front_, back_); }

  bool has(OperatorRole role) const { return !of(role).isAbsent(); }
  std::pair<bool, bool> sides() const {
    return {has(OperatorRole::LeftPreconditioner), has(OperatorRole::RightPreconditioner)};
  }
  bool hasPreconditioner() const { return sides().first || sides().second; }
  const BlockKernels<Scalar>& kernels(OperatorRole role) const { return of(role).kernels(); }
  std::string advice(OperatorRole role) const { return of(role).advice(); }
  /// Null if the operator has none.
  const BlockOperator<Scalar>* blockOperator(OperatorRole role) const { return kernels(role).op; }
  /// The same for the matrix, prepared for so many columns, which may be more than `width`.
  const BlockOperator<Scalar>* matrixForWidth(int columns) {
    roles_[static_cast<int>(OperatorRole::Matrix)].prepareForWidth(columns);
    return blockOperator(OperatorRole::Matrix);
  }
  /// For the whole solve.
  bool runsOwnApply(OperatorRole role) const {
    return has(role) && blockOperator(role) == nullptr && !of(role).isWaiting();
  }
  /// Whether `bind` has put off a copy. The second call makes them, and is collective.
  bool isWaiting() const;
  void stopWaiting();
  /// Whether an operator, or all of them, are known to be those of the last `bind`.
  bool isUnchanged(OperatorRole role) const { return of(role).isUnchanged(); }
  bool isUnchanged() const;
  /// Whether an operator is known to be another.
  bool hasChanged(OperatorRole role) const { return of(role).hasChanged(); }
  /// Whether the right preconditioner computes in float. The solve is then a flexible one.
  bool isRounded() const { return kernels(OperatorRole::RightPreconditioner).isRounded; }
  /// Goes back to the user's own, for the rest of the solve.
  void stopRounding();
  /// Whether that copy has been taken on trust. The second call compares it with the original,
  /// and gives it up unless it returns true. It is collective.
  bool isUnchecked() const { return of(OperatorRole::RightPreconditioner).isUnchecked(); }
  bool checkCopy();
  CostModel costs(const Rows& rows) const;
  CopyUse copyUse(OperatorRole role, const Rows& rows) const;
  Freshness freshness(const Rows& rows) const;
  /// Of the copies on this rank, with a bound for those that have been put off.
  double copiedBytes() const {
    double bytes = 0;
    for (const auto& kernels : roles_) bytes += kernels.copiedBytes();
    return bytes;
  }

  /// In place. A missing operator is the identity.
  void apply(OperatorRole role, int count);
  /// back = operator(front), through the user's own operator.
  void applyToBack(OperatorRole role, int count) { applyOwn(role, *front_, *back_, count); }
  /// to = operators(from), in turn, by the user's own operators. The block holds what lies between.
  void applyOwn(const std::vector<OperatorRole>& roles, const Vectors<Scalar>& from,
                Vectors<Scalar>& to);

  const Norm<Scalar>& norm() const { return norm_; }
  /// Vectors that are stored elsewhere stay as they are; see Storage::changeNorm.
  void setNorm(Norm<Scalar> norm) { norm_ = std::move(norm); }
  /// The operators that a cycle's operator applies before the matrix, and those from the matrix on.
  std::vector<OperatorRole> head() const;
  std::vector<OperatorRole> tail() const;
  /// Turns plain residuals, in the front or the back, into those whose length is the norm.
  void weigh(Vectors<Scalar>& residuals, int count);
  /// Whether a cycle minimizes something else than these, and the way there.
  bool preconditionsResiduals() const {
    return has(OperatorRole::LeftPreconditioner) && !norm_.isPreconditioned;
  }
  void toCycle(int count);
  /// Turns the update of a cycle that is not flexible into that of X.
  void fromCycle(int count);
  /// By one of the weights, if there are any.
  using Diagonal = FieldScaling<Scalar> Weights<Scalar>::*;
  void multiplyBy(Diagonal diagonal, int count);
  void divideBy(Diagonal diagonal, int count);

  /// Whether the right preconditioner is not linear, as an inner iteration is not. It takes three
  /// applies.
  bool preconditionerVaries();
  /// They are removed from all that a preconditioner gives.
  NullVectors<Scalar>& nullVectors() { return nullVectors_; }
  /// Columns that the preconditioners have been applied to in this solve.
  std::int64_t preconditionerApplies() const { return preconditionerApplies_; }
  void countApply(OperatorRole role, int columns) {
    preconditionerApplies_ += role != OperatorRole::Matrix ? columns : 0;
  }
  /// Applies of the matrix in this solve that only filled a block.
  int padding() const { return widths_[static_cast<int>(OperatorRole::Matrix)].padding(); }

  Arithmetic<Scalar> arithmetic() const {
    return Arithmetic<Scalar>(isOnHost() ? std::optional(comm()) : std::nullopt);
  }
  /// Free of overflow and underflow.
  std::vector<double> norms(int count) { return arithmetic().norms({*front_, {0, count}}); }
  /// Without host access it takes the type's own random numbers, as stock Block GMRES does.
  void randomize(int count, std::uint64_t seed);

  /// What a workspace loads: the front, or during `lend` other vectors of the solver's own.
  Slice<Scalar> source() const {
    return lent_ != nullptr ? *lent_ : Slice<Scalar>{*front_, front_->all()};
  }
  void lend(const Slice<Scalar>& vectors, const std::function<void()>& load);

  void read(const std::function<void(View<const Scalar>)>& use) const override {
    const Slice<Scalar> from = source();
    from.vectors.read([&](View<const Scalar> all) {
      use(all.columnRange(from.columns.first, from.columns.count));
    });
  }
  void write(const std::function<void(View<Scalar>)>& use) override { front_->write(use); }

 private:
  OperatorCost cost(OperatorRole role, const Rows& rows) const;
  void applyOwn(OperatorRole role, const Vectors<Scalar>& from, Vectors<Scalar>& to, int count);
  const RoleKernels<Scalar>& of(OperatorRole role) const { return roles_[static_cast<int>(role)]; }

  std::unique_ptr<Vectors<Scalar>> front_;
  std::unique_ptr<Vectors<Scalar>> back_;
  const Slice<Scalar>* lent_ = nullptr;
  std::optional<RowLayout> layout_;
  System<Scalar>* system_ = nullptr;
  Monitor* monitor_ = nullptr;
  std::array<RoleKernels<Scalar>, kRoles.size()> roles_;
  std::array<OneWidth<Scalar>, kRoles.size()> widths_;
  BlockPipeline<Scalar> pipeline_;
  std::int64_t preconditionerApplies_ = 0;
  NullVectors<Scalar> nullVectors_;
  Norm<Scalar> norm_;
};

}  // namespace bgcrodr::detail
