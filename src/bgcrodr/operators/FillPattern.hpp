// The symbolic part of an incomplete factorization.
#pragma once

#include <cstdint>
#include <vector>

namespace bgcrodr::detail {

/// Rows of ascending and distinct columns, without the diagonal.
struct Graph {
  int rows() const { return static_cast<int>(starts.size()) - 1; }

  std::vector<std::int64_t> starts = {0};
  std::vector<int> columns;
};

/// The graph of a matrix whose column j stands for row places[j]. Columns without a place are left
/// out.
Graph graphOf(int rows, const std::int64_t* starts, const int* columns,
              const std::vector<int>& places);

/// The largest size, up to `largest`, for which the graph is made of full square blocks; else 1.
int fullBlockSizeOf(const Graph& graph, int largest);
/// The graph of those blocks.
Graph graphOfBlocks(const Graph& graph, int size);

/// The pattern of ILU(level). An entry of the matrix has level 0, and one that (i, k) and (k, j)
/// bring about has the sum of their levels plus 1.
Graph withFill(const Graph& graph, int level);

}  // namespace bgcrodr::detail
