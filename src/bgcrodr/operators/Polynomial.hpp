#pragma once

#include <utility>
#include <vector>

#include "bgcrodr/operators/PointSmoother.hpp"

namespace bgcrodr::detail {

/// Jacobi's and Chebyshev's smoothers. A step is x' = x + alpha D^-1 (b - A x) + beta (x - the x
/// before), which x' overwrites.
template <class Scalar>
class Polynomial final : public PointSmoother<Scalar> {
  using T = Real<Scalar>;

 public:
  template <class From>
  void assign(const SmootherSource<From>& source, RowOrder order = {}) {
    const RowScale<From> scale = this->scaleFor(source, order);
    matrix_.assign(source.matrix.rows, *this->halo_, scale, source.matrix.hasOldPattern(), order);
    steps_.clear();
    for (int i = 0; i < source.spec.repeats; ++i) addSteps(source.spec);
  }

  void prepare(const Plan& plan) override {
    matrix_.prepare(plan);
    Smoother<Scalar>::prepare(plan);
  }

  void smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
              const RowWork& last) const override {
    for (std::size_t step = 0; step < steps_.size(); ++step) {
      const auto [alpha, beta] = steps_[step];
      std::swap(blocks.x, blocks.scratch);
      kernels::Pass<Scalar> pass{blocks.x, {{{blocks.b, alpha, this->inverse_.data()}}}};
      if (!fromZero || step > 0) {
        blocks.exchange(*this->halo_, blocks.scratch);
        pass.x = blocks.scratch;
        pass.factor = -alpha;
        pass.terms[1] = {blocks.scratch, 1 + beta};
      }
      if (beta != 0 && (!fromZero || step > 1)) pass.terms[2] = {blocks.x, -beta};
      matrix_.pass(pass, blocks, step == 0 ? first : RowWork(),
                   step + 1 == steps_.size() ? last : RowWork());
    }
  }

  void residual(const LevelBlocks<Scalar>& blocks, bool /*wasFromZero*/) const override {
    blocks.exchange(*this->halo_, blocks.x);
    matrix_.pass({blocks.scratch, {this->scaledRhs(blocks)}, blocks.x, -1, this->diagonal_.data()},
                 blocks);
  }

  ApplyCost smoothingCost(bool fromZero) const override {
    const double steps = this->spec_.passes();
    return (steps - (fromZero ? 1 : 0)) * matrix_.cost() +
           ApplyCost::ofRows(2 * steps * this->rows());
  }
  ApplyCost residualCost(bool /*wasFromZero*/) const override { return matrix_.cost(); }
  double bytes() const override { return matrix_.bytes() + this->diagonalBytes(); }

 private:
  void addSteps(const SmootherSpec& spec) {
    using Method = SmootherSpec::Method;
    const double centre = (spec.greatest + spec.least) / 2;
    const double radius = (spec.greatest - spec.least) / 2;
    double rho = spec.method == Method::Chebyshev ? radius / centre : 0;
    for (int k = 0; k < spec.sweeps; ++k) {
      if (spec.method == Method::Jacobi) {
        steps_.emplace_back(1, 0);
      } else if (spec.method == Method::ChebyshevOfFourthKind) {
        steps_.emplace_back((8.0 * k + 4) / (2 * k + 3) / spec.greatest,
                            k > 0 ? (2.0 * k - 1) / (2 * k + 3) : 0);
      } else if (k == 0) {
        steps_.emplace_back(1 / centre, 0);
      } else {
        const double before = std::exchange(rho, 1 / (2 * centre / radius - rho));
        steps_.emplace_back(2 * rho / radius, rho * before);
      }
    }
  }

  PassMatrix<Scalar> matrix_;           ///< D^-1 A
  std::vector<std::pair<T, T>> steps_;  ///< alpha and beta
};

}  // namespace bgcrodr::detail
