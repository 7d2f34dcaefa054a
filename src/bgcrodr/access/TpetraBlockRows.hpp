// A Tpetra::BlockCrsMatrix in the library's own terms.
#pragma once

#include <type_traits>

#include "bgcrodr/access/TpetraRows.hpp"

namespace bgcrodr::detail {

/// Of the columns of points. Collective, unless those of other ranks are to have no owner.
template <class Matrix>
std::vector<Owner> ownersOfPoints(const Matrix& a, bool findsRemote = true) {
  const int size = a.getBlockSize();
  std::vector<Owner> owners;
  for (const Owner& node : ownersOfColumns(a.getCrsGraph(), findsRemote)) {
    for (int k = 0; k < size; ++k) owners.push_back({node.rank, node.row * size + k});
  }
  return owners;
}

/// The blocks of a matrix on the host, for as long as this lives.
template <class Matrix>
class TpetraBlockRows {
  using Scalar = Native<typename Matrix::scalar_type>;

 public:
  explicit TpetraBlockRows(const Matrix& a)
      : graph_(a.getCrsGraph().getLocalGraphHost()), blocks_(a.getValuesHost()) {
    view_.nodes = localSize(*a.getCrsGraph().getRowMap());
    view_.size = a.getBlockSize();
    view_.starts = arrayAs(graph_.row_map, starts_);
    view_.columns = arrayAs(graph_.entries, columns_);
    view_.values = reinterpret_cast<const Scalar*>(blocks_.data());
    view_.isByRows =
        std::is_same_v<typename Matrix::little_block_type::array_layout, Kokkos::LayoutRight>;
  }

  const NodeView<Scalar>& view() const { return view_; }

 private:
  typename Matrix::crs_graph_type::local_graph_host_type graph_;
  decltype(std::declval<const Matrix&>().getValuesHost()) blocks_;
  std::vector<std::int64_t> starts_;
  std::vector<int> columns_;
  NodeView<Scalar> view_;
};

}  // namespace bgcrodr::detail
