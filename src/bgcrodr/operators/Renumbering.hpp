#pragma once

#include <vector>

#include "bgcrodr/operators/PassMatrix.hpp"
#include "bgcrodr/operators/RowMoves.hpp"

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
  /// A halo that gives the columns their new numbers.
  SharedHalo renumbered(const SharedHalo& halo) const;

  /// Between two blocks whose rows have `pitch` numbers.
  template <class T>
  void toNewOrder(const T* from, T* to, int pitch) const {
    gatherRows(order_, from, to, pitch);
  }
  template <class T>
  void toOldOrder(const T* from, T* to, int pitch) const {
    gatherRows(places_, from, to, pitch);
  }

 private:
  std::vector<int> order_;
  std::vector<int> places_;  ///< The new number of each row.
};

}  // namespace bgcrodr::detail
