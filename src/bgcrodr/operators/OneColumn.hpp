#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/kernels/Nodes.hpp"
#include "bgcrodr/kernels/Slices.hpp"
#include "bgcrodr/kernels/Strips.hpp"

namespace bgcrodr::detail {

/// The layout in which a matrix serves one real column: strips for a grid, else node blocks if it
/// has any, else slices. It is made when it is first needed, and new values in an old pattern take
/// one pass. The last two can also hold the values rounded to float.
///
/// Strips take about half the time of slices. Node blocks are dense or diagonal, of 2 to 8
/// unknowns. A slice has eight rows, and those of a triangle follow its levels, or a list schedule
/// where those are narrow. On node blocks and slices, a triangular solve takes one thread.
template <class T>
class OneColumn {
 public:
  enum class Layout { Rows, Strips, Nodes, Slices };

  void patternChanged() {
    isPlanned_ = false;
    valuesChanged();
  }
  void valuesChanged() { isCurrent_ = hasTriedRounding_ = false; }
  /// Strips are for a matrix that `isSquare`. The source is not read if the layout is up to date.
  void prepare(const kernels::RowSource<T>& source, bool isSquare);
  /// The same for rounded values. Returns false if it cannot have any.
  bool prepareRounded(const kernels::RowSource<T>& source, bool isSquare);
  /// For one who writes the layout, in place of `prepare`.
  kernels::Nodes<T>& editNodes() {
    patternChanged();
    layout_ = Layout::Nodes;
    isCurrent_ = true;
    nodes_.isDiagonal = false;
    return nodes_;
  }

  /// Rows if none is ready, or none suits. The caller's own rows must then serve.
  Layout layout() const { return isCurrent_ ? layout_ : Layout::Rows; }
  bool hasRounded() const { return hasTriedRounding_ && hasRounded_; }
  /// Whether it serves a column, with exact values or rounded ones.
  bool isReady() const { return layout() != Layout::Rows || hasRounded(); }
  bool hasIndices() const { return layout_ == Layout::Slices; }
  double bytes() const;
  bool isPlanned() const { return isPlanned_; }
  /// Strips take panels of rows. The others take the matrix whole.
  bool takesWhole() const { return layout() == Layout::Nodes || layout() == Layout::Slices; }
  const kernels::Strips<T>& strips() const { return strips_; }
  const kernels::Nodes<T>& nodes() const { return nodes_; }

  /// Reads back the first so many rows, unless the layout is Rows. For each in turn it calls
  /// row(number, forEntries), and forEntries(visit) calls visit(column, value) for its nonzeros.
  template <class Row>
  void forRows(int rows, Row row) const {
    std::vector<int> places(layout_ == Layout::Slices ? rows : 0);
    for (std::size_t k = 0; !places.empty() && k < slices_.rows.size(); ++k)
      places[slices_.rows[k]] = static_cast<int>(k);
    for (int i = 0; i < rows; ++i) {
      row(i, [&](auto visit) {
        const auto skipZeros = [&](int column, T value) {
          if (value != 0) visit(column, value);
        };
        if (layout_ == Layout::Strips) strips_.forEntries(i, skipZeros);
        if (layout_ == Layout::Nodes) nodes_.forEntries(i, skipZeros);
        if (layout_ == Layout::Slices) slices_.forEntries(places[i], skipZeros);
      });
    }
  }

  /// If it `takesWhole`, or has rounded values. A pass runs on all threads.
  void pass(const kernels::Pass<T>& pass, bool isRounded = false) const;
  void solve(const kernels::Pass<T>& pass, bool isRounded = false) const;

 private:
  void plan(const kernels::RowSource<T>& source, bool isSquare);
  const UntouchedVector<T>& exact() const {
    return layout_ == Layout::Nodes ? nodes_.values : slices_.values;
  }

  Layout layout_ = Layout::Rows;
  bool isPlanned_ = false;
  bool isCurrent_ = false;  ///< The exact values.
  bool hasTriedRounding_ = false;
  bool hasRounded_ = false;
  std::uint64_t links_ = 0;  ///< A digest of which rows had an entry next to the diagonal.
  kernels::Strips<T> strips_;
  kernels::Nodes<T> nodes_;
  kernels::Slices<T> slices_;
  UntouchedVector<float> rounded_;
};

}  // namespace bgcrodr::detail
