#pragma once

#include <cstdint>

#include "bgcrodr/kernels/Nodes.hpp"
#include "bgcrodr/kernels/Slices.hpp"
#include "bgcrodr/kernels/Strips.hpp"

namespace bgcrodr::detail {

/// The layout in which a matrix serves one real column of T: strips for a grid, else node blocks if
/// it has any, else slices. The last two store its entries as V. It is made when it is first
/// needed, and new values in an old pattern take one pass.
template <class T, class V = T>
class OneColumn {
 public:
  enum class Layout { Rows, Strips, Nodes, Slices };

  void patternChanged() { isPlanned_ = isCurrent_ = false; }
  void valuesChanged() { isCurrent_ = false; }
  /// Strips are for a matrix that `isSquare`.
  template <class Start>
  void prepare(const kernels::RowSource<T, Start>& source, bool isSquare);
  /// For one who writes the layout, in place of `prepare`.
  kernels::Nodes<V>& editNodes() {
    layout_ = Layout::Nodes;
    isPlanned_ = false;
    isCurrent_ = true;
    return nodes_;
  }

  /// Rows if none is ready, or none suits. The caller's own rows must then serve.
  Layout layout() const { return isCurrent_ ? layout_ : Layout::Rows; }
  bool isPlanned() const { return isPlanned_; }
  /// Whether it has had strips for this pattern.
  bool isForGrid() const { return isPlanned_ && layout_ == Layout::Strips; }
  bool isCurrent() const { return isCurrent_; }
  /// Strips take panels of rows. The others take the matrix whole.
  bool takesWhole() const { return layout() == Layout::Nodes || layout() == Layout::Slices; }
  const kernels::Strips<T>& strips() const { return strips_; }
  const kernels::Nodes<V>& nodes() const { return nodes_; }

  /// If it `takesWhole`. A pass runs on all threads.
  void pass(const kernels::Pass<T>& pass) const;
  void solve(const kernels::Pass<T>& pass) const;

 private:
  Layout layout_ = Layout::Rows;
  bool isPlanned_ = false;
  bool isCurrent_ = false;
  std::uint64_t links_ = 0;  ///< A digest of which rows had an entry next to the diagonal.
  kernels::Strips<T> strips_;
  kernels::Nodes<V> nodes_;
  kernels::Slices<V> slices_;
};

}  // namespace bgcrodr::detail
