#pragma once

#include <BelosLinearProblem.hpp>
#include <cmath>
#include <optional>
#include <type_traits>
#include <utility>

#include "bgcrodr/access/KnownTypes.hpp"
#include "bgcrodr/basis/Port.hpp"
#include "bgcrodr/basis/Views.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// The port as two multivectors that take turns as an operator's input and output.
template <class Scalar, class MV, class OP>
class BelosPort final : public Port<Scalar> {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using V = Views<Scalar, MV>;
  using Access = HostAccess<Scalar, MV>;

 public:
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;

  BelosPort(const MV& like, int width, std::optional<RowLayout> layout)
      : front_(V::zeros(like, width)), back_(V::zeros(like, width)), layout_(std::move(layout)) {}

  /// Takes up the problem's operators as they are now. Collective.
  void bind(const Teuchos::RCP<Problem>& problem) {
    problem_ = problem;
    MVT::MvInit(*front_, Scalar(0));
    MVT::MvInit(*back_, Scalar(0));
    for (const Factor factor : kFactors) blocks_[index(factor)] = findBlockOperator(factor);
  }

  MV& front() { return *front_; }
  MV& back() { return *back_; }
  void swap() { std::swap(front_, back_); }

  bool has(Factor factor) const override { return !get(factor).is_null(); }
  const BlockOperator* blockOperator(Factor factor) const override {
    return blocks_[index(factor)];
  }

  void apply(Factor factor, int count) override {
    if (!has(factor)) return;
    if constexpr (std::is_same_v<Scalar, double>) {
      if (const BlockOperator* op = blockOperator(factor)) {
        return write([&](View<double> block) {
          pipeline_.apply({op}, block.columnRange(0, count), block.columnRange(0, count));
        });
      }
    }
    applyToBack(factor, count);
    swap();
  }

  /// back = factor(front), through the user's own operator.
  void applyToBack(Factor factor, int count) {
    const auto in = V::read(*front_, {0, count});
    const auto out = V::write(*back_, {0, count});
    if (factor == Factor::Matrix) return problem_->applyOp(*in, *out);
    MVT::MvInit(*out, Scalar(0));  // A preconditioner may take it as its initial guess.
    if (factor == Factor::LeftPreconditioner) return problem_->applyLeftPrec(*in, *out);
    problem_->applyRightPrec(*in, *out);
  }

  std::vector<double> norms(int count) override { return normsOf(*V::write(*front_, {0, count})); }

  /// Scales columns by powers of two, and back, where their squares would leave the range.
  static std::vector<double> normsOf(MV& vectors) {
    std::vector<Real<Scalar>> computed(MVT::GetNumberVecs(vectors));
    MVT::MvNorm(vectors, computed);
    std::vector<Scalar> factors(computed.size(), Scalar(1));
    const Real<Scalar> power = rescaleFactor<Scalar>() * rescaleFactor<Scalar>();
    for (std::size_t j = 0; j < computed.size(); ++j) {
      if (std::isinf(computed[j])) factors[j] = 1 / power;
      if (std::isless(computed[j], std::sqrt(kTinySquare<Scalar>))) factors[j] = power;
    }
    if (std::any_of(factors.begin(), factors.end(), [](Scalar f) { return f != Scalar(1); })) {
      MVT::MvScale(vectors, factors);
      MVT::MvNorm(vectors, computed);
      for (Scalar& factor : factors) factor = 1 / std::real(factor);
      MVT::MvScale(vectors, factors);
    }
    std::vector<double> norms(computed.begin(), computed.end());
    for (std::size_t j = 0; j < norms.size(); ++j) norms[j] *= std::real(factors[j]);
    return norms;
  }

  void randomize(int count, std::uint64_t seed) override {
    if (!isOnHost()) return MVT::MvRandom(*V::write(*front_, {0, count}));
    write([&](View<Scalar> block) {
      for (int j = 0; j < count; ++j) {
        layout_->forEachRow([&](int local, std::int64_t global) {
          block(local, j) = fromParts<Scalar>(2 * uniform(seed + j, 2 * global) - 1,
                                              2 * uniform(seed + j, 2 * global + 1) - 1);
        });
      }
    });
  }

  void read(const std::function<void(View<const Scalar>)>& use) const override {
    Access::read(*front_, use);
  }
  void write(const std::function<void(View<Scalar>)>& use) override { Access::write(*front_, use); }

 private:
  static std::size_t index(Factor factor) { return static_cast<std::size_t>(factor); }
  bool isOnHost() const { return layout_ && layout_->onHost(); }

  Teuchos::RCP<const OP> get(Factor factor) const {
    if (factor == Factor::Matrix) return problem_->getOperator();
    return factor == Factor::LeftPreconditioner ? problem_->getLeftPrec()
                                                : problem_->getRightPrec();
  }

  const BlockOperator* findBlockOperator([[maybe_unused]] Factor factor) const {
    if constexpr (std::is_same_v<Scalar, double> && std::is_polymorphic_v<OP>) {
      const auto* source = dynamic_cast<const HasBlockOperator*>(get(factor).get());
      if (source != nullptr && isOnHost()) return source->currentBlockOperator();
    }
    return nullptr;
  }

  Teuchos::RCP<MV> front_;
  Teuchos::RCP<MV> back_;
  std::optional<RowLayout> layout_;
  Teuchos::RCP<Problem> problem_;
  std::array<const BlockOperator*, kFactors.size()> blocks_{};
  BlockPipeline pipeline_;
};

}  // namespace bgcrodr::detail
