#pragma once

#include <array>
#include <vector>

#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/operators/PassMatrix.hpp"

namespace bgcrodr::detail {

/// Numbers the unknowns of a mesh by their level in a Gauss-Seidel sweep. Two rows that are coupled
/// keep their order, so every sweep gives the same result as before. The rows of a slice then
/// follow each other, and their terms are loaded and stored whole, which saves two fifths of a
/// sweep.
class Renumbering {
 public:
  /// It stays empty for a matrix that has a better layout than slices, or too few rows per level.
  template <class T>
  void plan(const SparseView<T>& a, const Halo& halo);
  void clear() { order_.clear(); }
  bool isEmpty() const { return order_.empty(); }

  /// The old number of each row.
  RowOrder order() const { return {isEmpty() ? nullptr : order_.data()}; }
  /// Points the level to halos of ours, which give its columns their new numbers.
  template <class Scalar>
  void renumberColumns(LevelSource<Scalar>& level) {
    if (level.before) level.before->halo = renumbered(*level.before->halo, halos_[0]);
    if (level.after) level.after->halo = renumbered(*level.after->halo, halos_[1]);
    if (level.restriction)
      level.restriction->halo = renumbered(*level.restriction->halo, halos_[2]);
    if (level.matrix) level.matrix->halo = renumbered(*level.matrix->halo, halos_[3]);
  }

  /// Between two blocks whose rows have `pitch` numbers.
  template <class T>
  void toNewOrder(const T* from, T* to, int pitch) const;
  template <class T>
  void toOldOrder(const T* from, T* to, int pitch) const;

 private:
  const Halo* renumbered(const Halo& halo, Halo& ours) const;

  std::vector<int> order_;
  std::vector<int> places_;  ///< The new number of each row.
  std::array<Halo, 4> halos_;
};

}  // namespace bgcrodr::detail
