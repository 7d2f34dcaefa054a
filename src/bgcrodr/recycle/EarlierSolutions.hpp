#pragma once

#include <memory>
#include <vector>

#include "bgcrodr/basis/Columns.hpp"
#include "bgcrodr/basis/Staging.hpp"
#include "bgcrodr/recycle/Snapshots.hpp"

namespace bgcrodr::detail {

/// What earlier solves added to their guesses, as directions D with their images E = A D under the
/// matrix alone, weighted as the residuals are. A direction is what the cycles added to the guess
/// from those before it, so E is nearly orthogonal without any Gram-Schmidt, and comes from
/// residuals without an apply.
template <class Scalar>
class EarlierSolutions {
 public:
  /// min |r - E y| for each column.
  struct Fit {
    Matrix<Scalar> coefficients;
    std::vector<double> ratios;  ///< Of what is left of r.
  };

  static int columnsFor(int capacity, int width) { return 2 * capacity + 3 * width; }

  /// `columns` has `columnsFor(capacity, width)` vectors, and keeps the scalar's precision.
  EarlierSolutions(std::unique_ptr<Columns<Scalar>> columns, Staging<Scalar>& staging, int capacity,
                   int width)
      : columns_(std::move(columns)), staging_(staging), capacity_(capacity), width_(width) {}

  int capacity() const { return capacity_; }
  int size() const { return snapshots_.size(); }
  void clear() { snapshots_ = {}; }
  /// Whether E is known to belong to the matrix as it is now.
  bool isCurrent() const { return isCurrent_; }
  /// The matrix may have changed.
  void outdate() { isCurrent_ = size() == 0; }
  /// Moves to new vectors like the staging block's.
  void reallocate() {
    columns_->resize(columnsFor(capacity_, width_), 0,
                     {{directions(0, size()), 0}, {images(0, size()), images(0, 0).first}});
  }
  /// Takes room for more directions. Returns false, and changes nothing, if memory is short.
  bool grow(int capacity) {
    if (!columns_->resize(columnsFor(capacity, width_), 0,
                          {{directions(0, size()), 0}, {images(0, size()), capacity + width_}}))
      return false;
    capacity_ = capacity;
    return true;
  }
  /// Compresses the history to at most so many directions.
  void keep(int count);

  /// Take the staging block's columns as the residuals, and the iterates, that the cycles will
  /// start from.
  void holdResiduals(int count) { columns_->load(images(size(), count)); }
  void holdIterates(int count) { columns_->load(directions(size(), count)); }

  /// For the residuals that are held, which have these norms.
  Fit fit(const std::vector<double>& norms);
  /// Puts D y in the staging block.
  void storeCorrection(const Fit& fit);
  /// Subtracts E y from the residuals that are held, puts them in the staging block too, and
  /// returns their norms.
  std::vector<double> reduceResiduals(const Fit& fit);
  /// The norms of r - E y less the staging block's columns, which are the true residuals.
  std::vector<double> errorsOfPrediction(const Fit& fit);
  /// Recomputes E. Returns whether the matrix has changed.
  bool renewImages();

  /// Each subtracts the staging block's columns, the last residuals and then the last iterates,
  /// from those held.
  void takeResiduals(const std::vector<double>& scales) {
    subtract(images(size(), width_), scales, 1);
  }
  void takeIterates(const std::vector<double>& scales) {
    subtract(directions(size(), width_), scales, -1);
  }
  /// Keeps those differences whose scale was not 0. The solves' whole corrections were [D
  /// differences] `coefficients`.
  void record(const std::vector<double>& scales, const Matrix<Scalar>& coefficients);

  /// For checkpoints and other norms: D and then E without weights, one at a time through the
  /// staging block. The preconditioned norm has no way back.
  const Snapshots<Scalar>& snapshots() const { return snapshots_; }
  void storeVector(int index);
  /// `loadVector` must follow for each of the vectors, and then `endImport`.
  void beginImport(const Snapshots<Scalar>& snapshots) {
    snapshots_ = snapshots;
    outdate();
  }
  void loadVector(int index);
  void endImport();

 private:
  Range directions(int first, int count) const { return {first, count}; }
  Range images(int first, int count) const { return {capacity_ + width_ + first, count}; }
  Range scratch(int count) const { return {2 * (capacity_ + width_), count}; }
  Range stored(int index) const {
    return index < size() ? directions(index, 1) : images(index - size(), 1);
  }
  void subtract(Range held, const std::vector<double>& scales, double sign);

  std::unique_ptr<Columns<Scalar>> columns_;
  Staging<Scalar>& staging_;
  int capacity_;
  int width_;
  bool isCurrent_ = true;
  Snapshots<Scalar> snapshots_;  ///< Of E.
};

}  // namespace bgcrodr::detail
