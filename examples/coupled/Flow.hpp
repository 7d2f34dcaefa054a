#pragma once

#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "gallery/Gallery.hpp"

namespace coupled {

using Teuchos::RCP;
using Teuchos::rcp;
using Map = Tpetra::Map<>;
using Matrix = Tpetra::CrsMatrix<double>;
using Operator = Tpetra::Operator<double>;
using Vectors = Tpetra::MultiVector<double>;

/// Some rows of the gallery's system, which every rank holds whole. They are numbered from `first`.
struct Field {
  Field(const RCP<const Map>& map, int first) : map(map), first(first) {}
  /// The nodes are divided evenly among the ranks.
  Field(int first, int nodes, int unknownsPerNode) : first(first) {
    const auto comm = Tpetra::getDefaultComm();
    const std::size_t own = (nodes + comm->getRank()) / comm->getSize();
    map = rcp(new Map(std::size_t{1} * unknownsPerNode * nodes, unknownsPerNode * own, 0, comm));
  }

  int size() const { return static_cast<int>(map->getGlobalNumElements()); }
  int localSize() const { return map->getMaxLocalIndex() + 1; }

  RCP<const Map> map;
  int first;
};

inline RCP<Matrix> blockOf(const bgcrodr::io::SparseMatrix& a, const Field& rows,
                           const Field& columns) {
  constexpr int kLongestRow = 3 * 125 + 27;
  auto block = rcp(new Matrix(rows.map, kLongestRow));
  for (int i = 0; i < rows.localSize(); ++i) {
    const auto row = rows.map->getGlobalElement(i);
    Teuchos::Array<Map::global_ordinal_type> indices;
    Teuchos::Array<double> values;
    for (auto e = a.starts[rows.first + row]; e < a.starts[rows.first + row + 1]; ++e) {
      const int column = a.indices[e] - columns.first;
      if (column < 0 || column >= columns.size()) continue;
      indices.push_back(column);
      values.push_back(a.values.real[e]);
    }
    block->insertGlobalValues(row, indices, values);
  }
  block->fillComplete(columns.map, rows.map);
  return block;
}

inline RCP<Vectors> blockOf(const bgcrodr::io::DenseMatrix& b, const Field& rows) {
  auto block = rcp(new Vectors(rows.map, 1));
  int i = 0;
  for (double& value : block->getDataNonConst(0))
    value = b.values.real[rows.first + rows.map->getGlobalElement(i++)];
  return block;
}

/// [F G; B 0] [u; p] = [f; 0]
struct Flow {
  explicit Flow(int cells)
      : next(bgcrodr::gallery::taylorHood(cells)),
        u(0, bgcrodr::gallery::taylorHoodVelocities(cells) / 3, 3),
        p(u.size(), (cells + 1) * (cells + 1) * (cells + 1), 1) {}

  bgcrodr::gallery::Source next;
  Field u;
  Field p;
};

}  // namespace coupled
