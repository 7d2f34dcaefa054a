#pragma once

#include <stdexcept>
#include <vector>

#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/operators/PassMatrix.hpp"
#include "bgcrodr/operators/Smoother.hpp"

namespace bgcrodr::detail {

/// What smoothers share that divide by D, the diagonal over the damping. They store D^-1 A, so that
/// a sweep needs no division. Its diagonal is 1 - h, and usually h = 0.
template <class Scalar>
class PointSmoother : public Smoother<Scalar> {
 public:
  const SmootherSpec& spec() const { return spec_; }
  int rows() const override { return static_cast<int>(inverse_.size()); }
  int bufferRows() const override { return halo_->totalRows(); }

 protected:
  using Term = kernels::Term<Scalar>;

  /// Returns D^-1 row by row, and keeps it. That throws std::domain_error for a zero.
  template <class From>
  RowScale<From> scaleFor(const SmootherSource<From>& source, RowOrder order) {
    const bool keepsDiagonal =
        !source.isRecomputed && source.matrix.hasOldPattern() && spec_ == source.spec;
    spec_ = source.spec;
    halo_ = source.matrix.halo;
    diagonal_.resize(source.matrix.rows.rows);
    inverse_.resize(diagonal_.size());
    kept_.clear();
    return [this, &a = source.matrix.rows, order, keepsDiagonal](int i) {
      const From entry = diagonalEntry(a, order(i), i);
      const From d = keepsDiagonal ? From(diagonal_[i]) : damped(a, order(i), entry);
      if (d == From(0)) throw std::domain_error("its matrix has a zero on the diagonal");
      const From inverse = From(1) / d;
      diagonal_[i] = Scalar(d);
      inverse_[i] = Scalar(inverse);
      if (d != entry && spec_.isGaussSeidel()) {
        kept_.resize(diagonal_.size());
        kept_[i] = Scalar(From(1) - entry * inverse);
      }
      return inverse;
    };
  }

  /// D^-1 b
  Term scaledRhs(const LevelBlocks<Scalar>& blocks) const { return {blocks.b, 1, inverse_.data()}; }
  double diagonalBytes() const { return bytesOf(diagonal_, inverse_, kept_); }

  SmootherSpec spec_;
  SharedHalo halo_;
  std::vector<Scalar> diagonal_;  ///< D
  std::vector<Scalar> inverse_;
  std::vector<Scalar> kept_;  ///< h, for Gauss-Seidel; empty for zeros.

 private:
  // For the copy's row i, which is that `row` of the source.
  template <class From>
  From diagonalEntry(const SparseView<From>& a, int row, int i) const {
    From sum = 0;
    for (std::int64_t e = a.starts[row]; e < a.starts[row + 1]; ++e) {
      if (halo_->position(a.columns[e]) == i) sum += a.values[e];
    }
    return sum;
  }

  template <class From>
  From damped(const SparseView<From>& a, int row, From entry) const {
    Real<From> remote = 0;
    for (std::int64_t e = a.starts[row]; spec_.l1Eta > 0 && e < a.starts[row + 1]; ++e) {
      if (halo_->position(a.columns[e]) >= a.rows) remote += std::abs(a.values[e]);
    }
    if (remote > 0 && std::abs(entry) < spec_.l1Eta * remote / 2) entry += remote / 2;
    return (spec_.usesDiagonal ? entry : From(1)) / static_cast<Real<From>>(spec_.damping);
  }
};

}  // namespace bgcrodr::detail
