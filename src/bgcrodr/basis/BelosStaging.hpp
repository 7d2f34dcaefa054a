#pragma once

#include <BelosLinearProblem.hpp>
#include <cmath>
#include <optional>
#include <type_traits>
#include <utility>

#include "bgcrodr/access/KnownTypes.hpp"
#include "bgcrodr/basis/Arithmetic.hpp"
#include "bgcrodr/basis/FactorKernels.hpp"
#include "bgcrodr/basis/OneWidth.hpp"
#include "bgcrodr/basis/Staging.hpp"
#include "bgcrodr/basis/Views.hpp"
#include "bgcrodr/policy/Cost.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// A subclass may apply more than its operators, and may expect one column per entry of its index.
template <class Scalar, class MV, class OP>
bool isSubclassed(const Belos::LinearProblem<Scalar, MV, OP>& problem) {
  return typeid(problem) != typeid(Belos::LinearProblem<Scalar, MV, OP>);
}

/// The staging block as two multivectors that take turns as an operator's input and output.
template <class Scalar, class MV, class OP>
class BelosStaging final : public Staging<Native<Scalar>> {
  using Core = Native<Scalar>;
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using V = Views<Scalar, MV>;
  using Access = NativeAccess<Scalar, MV>;

 public:
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;

  BelosStaging(const MV& like, int width, std::optional<RowLayout> layout)
      : front_(V::clone(like, width)), back_(V::clone(like, width)), layout_(std::move(layout)) {}

  /// Takes up the problem's operators as they are now. Collective.
  void bind(const Teuchos::RCP<Problem>& problem, const Options& options,
            const std::array<CopyWish, kFactors.size()>& wishes) {
    problem_ = problem;
    for (auto& fitted : widths_)
      fitted.reset({width(), MVT::GetNumberVecs(*problem->getRHS()), options.blockSize, 1});
    const char* obstacle = !isOnHost() ? "the vectors give no access to their entries on the host"
                           : isSubclassed(*problem) ? "a subclass of LinearProblem may change it"
                                                    : nullptr;
    const DigestMemo memo;
    for (const Factor factor : kFactors) {
      factors_[index(factor)].bind(
          get(factor).get(), Communicator(layout_ ? layout_->comm() : MPI_COMM_NULL),
          layout_ ? layout_->localRows() : 0, obstacle, wishes[index(factor)]);
    }
  }

  void unbind() { problem_ = Teuchos::null; }

  void cloneAnew(const MV& like) {
    front_ = V::clone(like, width());
    back_ = V::clone(like, width());
  }

  /// Whether all factors are known to be those of the last `bind`.
  bool isUnchanged() const {
    return std::all_of(factors_.begin(), factors_.end(),
                       [](const auto& factor) { return factor.isUnchanged(); });
  }
  bool isUnchanged(Factor factor) const { return factors_[index(factor)].isUnchanged(); }

  int width() const { return MVT::GetNumberVecs(*front_); }
  const std::optional<RowLayout>& layout() const { return layout_; }
  bool isOnHost() const { return layout_ && layout_->onHost(); }
  MV& front() { return *front_; }
  MV& back() { return *back_; }
  void swap() { std::swap(front_, back_); }

  bool has(Factor factor) const override { return !get(factor).is_null(); }
  const BlockKernels<Core>& kernels(Factor factor) const {
    return factors_[index(factor)].kernels();
  }
  const BlockOperator<Core>* blockOperator(Factor factor) const override {
    return kernels(factor).op;
  }
  bool isRounded() const override { return kernels(Factor::RightPreconditioner).isRounded; }
  void stopRounding() override {
    if (isRounded())
      factors_[index(Factor::RightPreconditioner)].giveUp("its copy in float is under suspicion");
  }

  /// Without a layout, the entries of all ranks cannot be added up.
  CostModel costs(double rows, int ranks) const {
    CostModel model(kParts<Core>, sizeof(Real<Scalar>), rows / ranks);
    for (const Factor factor : kFactors) {
      if (!has(factor)) continue;
      FactorCost cost{layout_ ? factors_[index(factor)].entries() : std::nullopt,
                      blockOperator(factor) != nullptr};
      if (cost.entriesPerRow) *cost.entriesPerRow /= std::max(rows, 1.0);
      factor == Factor::Matrix ? model.addMatrix(cost) : model.addPreconditioner(cost);
    }
    return model;
  }

  void apply(Factor factor, int count) override {
    if (!has(factor)) return;
    if (const BlockOperator<Core>* op = blockOperator(factor)) {
      return write([&](View<Core> block) {
        pipeline_.apply({op}, block.columnRange(0, count), block.columnRange(0, count));
      });
    }
    applyToBack(factor, count);
    swap();
  }

  /// back = factor(front), through the user's own operator.
  void applyToBack(Factor factor, int count) {
    OneWidth<Scalar, MV>& fitted = widths_[index(factor)];
    if (isSubclassed(*problem_)) fitted.fix(static_cast<int>(problem_->getLSIndex().size()));
    fitted([&](const MV& in, MV& out) { applyOwn(factor, in, out); }, *V::read(*front_, {0, count}),
           *V::write(*back_, {0, count}));
  }
  /// Applies of the matrix in this solve that only filled a block.
  int padding() const { return widths_[index(Factor::Matrix)].padding(); }

  Arithmetic<Scalar, MV> arithmetic() const {
    return Arithmetic<Scalar, MV>(isOnHost() ? std::optional(Communicator(layout_->comm()))
                                             : std::nullopt);
  }
  std::vector<double> norms(int count) override {
    return arithmetic().norms({*front_, {0, count}});
  }

  /// Without host access it takes MvRandom, as stock Block GMRES does to fill a block.
  void randomize(int count, std::uint64_t seed) override {
    if (!isOnHost()) return MVT::MvRandom(*V::write(*front_, {0, count}));
    write([&](View<Core> block) {
      for (int j = 0; j < count; ++j) {
        layout_->forEachRow([&](int local, std::int64_t global) {
          block(local, j) = fromParts<Core>(2 * uniform(seed + j, 2 * global) - 1,
                                            2 * uniform(seed + j, 2 * global + 1) - 1);
        });
      }
    });
  }

  void read(const std::function<void(View<const Core>)>& use) const override {
    Access::read(*front_, use);
  }
  void write(const std::function<void(View<Core>)>& use) override { Access::write(*front_, use); }

 private:
  static std::size_t index(Factor factor) { return static_cast<std::size_t>(factor); }

  void applyOwn(Factor factor, const MV& in, MV& out) const {
    // A preconditioner may take `out` as its initial guess.
    if (factor != Factor::Matrix) V::assign(Scalar(0), in, out);
    const ProgramModes modes;
    if (factor == Factor::Matrix) return problem_->applyOp(in, out);
    if (factor == Factor::LeftPreconditioner) return problem_->applyLeftPrec(in, out);
    problem_->applyRightPrec(in, out);
  }

  Teuchos::RCP<const OP> get(Factor factor) const {
    if (factor == Factor::Matrix) return problem_->getOperator();
    return factor == Factor::LeftPreconditioner ? problem_->getLeftPrec()
                                                : problem_->getRightPrec();
  }

  Teuchos::RCP<MV> front_;
  Teuchos::RCP<MV> back_;
  std::optional<RowLayout> layout_;
  Teuchos::RCP<Problem> problem_;
  std::array<FactorKernels<Core, OP>, kFactors.size()> factors_;
  std::array<OneWidth<Scalar, MV>, kFactors.size()> widths_;
  BlockPipeline<Core> pipeline_;
};

}  // namespace bgcrodr::detail
