#pragma once

#include <vector>

#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/operators/PassMatrix.hpp"

namespace bgcrodr::detail {

/// The blocks of A x = b on one level. `x` and `scratch` have room for other ranks' rows.
template <class Scalar>
struct LevelBlocks {
  Real<Scalar>* b;
  Real<Scalar>* x;
  Real<Scalar>* scratch;
  int lanes;

  int pitch() const { return kParts<Scalar> * lanes; }
  void exchange(const Halo& halo, Real<Scalar>* block) const {
    halo.exchange(block, lanes * static_cast<int>(sizeof(Scalar)));
  }
};

/// Jacobi, Gauss-Seidel within each rank, or Chebyshev. With D the diagonal over the damping, it
/// stores D^-1 A = L + U + (1 - h) I, so that a sweep needs no division. Usually h = 0.
template <class Scalar>
class Smoother {
  using T = Real<Scalar>;

 public:
  /// Throws std::domain_error for a zero on the diagonal.
  template <class From>
  void assign(const SmootherSource<From>& source, RowOrder order = {});

  int rows() const { return static_cast<int>(inverse_.size()); }
  int bufferRows() const { return halo_->totalRows(); }
  /// Those that are read by `smooth` and by `residual`.
  double entries(bool fromZero) const;
  double residualEntries() const;

  /// Improves x, or computes it `fromZero`. It may swap x and the scratch. `first` is done on each
  /// panel before b is read there, and `last` once `blocks.x` is final there.
  void smooth(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
              const RowWork& last) const;
  /// scratch = b - A x, right after `smooth` from zero.
  void residual(const LevelBlocks<Scalar>& blocks) const;

  /// See PassMatrix.
  void expectOneColumn() const {
    lower_.expectOneColumn(true);
    if (spec_.isGaussSeidel()) upper_.expectOneColumn(true);
  }
  void dropRows() const {
    lower_.dropRows();
    upper_.dropRows();
  }

 private:
  using Term = kernels::Term<Scalar>;

  void polynomial(LevelBlocks<Scalar>& blocks, bool fromZero, const RowWork& first,
                  const RowWork& last) const;
  void sweepFromZero(const LevelBlocks<Scalar>& blocks, const RowWork& first,
                     const RowWork& last) const;
  void sweep(const LevelBlocks<Scalar>& blocks, const RowWork& last) const;
  bool hasCheapResidual() const;
  Term scaledRhs(const LevelBlocks<Scalar>& blocks) const { return {blocks.b, 1, inverse_.data()}; }
  Term kept(const T* x) const { return kept_.empty() ? Term() : Term{x, 1, kept_.data()}; }

  SmootherSpec spec_;
  const Halo* halo_ = nullptr;
  std::vector<Scalar> diagonal_;  ///< D
  std::vector<Scalar> inverse_;
  std::vector<Scalar> kept_;  ///< h; empty for zeros.
  PassMatrix<Scalar> lower_;  ///< All of D^-1 A, unless the method is Gauss-Seidel.
  PassMatrix<Scalar> upper_;
};

}  // namespace bgcrodr::detail
