#include "bgcrodr/operators/FillPattern.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace bgcrodr::detail {
namespace {

// Row i with its diagonal entry.
void wholeRow(const Graph& graph, int i, std::vector<int>& row) {
  row.assign(graph.columns.begin() + graph.starts[i], graph.columns.begin() + graph.starts[i + 1]);
  row.insert(std::lower_bound(row.begin(), row.end(), i), i);
}

bool hasFullBlocks(const Graph& graph, int size) {
  std::vector<int> first;
  std::vector<int> other;
  for (int i = 0; i < graph.rows(); i += size) {
    wholeRow(graph, i, first);
    if (first.size() % size != 0) return false;
    for (std::size_t e = 0; e < first.size(); e += size) {
      if (first[e] % size != 0 || first[e + size - 1] != first[e] + size - 1) return false;
    }
    for (int r = 1; r < size; ++r) {
      wholeRow(graph, i + r, other);
      if (other != first) return false;
    }
  }
  return true;
}

}  // namespace

Graph graphOf(int rows, const std::int64_t* starts, const int* columns,
              const std::vector<int>& places) {
  Graph graph;
  graph.starts.reserve(rows + 1);
  graph.columns.reserve(rows > 0 ? starts[rows] : 0);
  for (int i = 0; i < rows; ++i) {
    for (std::int64_t e = starts[i]; e < starts[i + 1]; ++e) {
      if (const int j = places[columns[e]]; j >= 0 && j != i) graph.columns.push_back(j);
    }
    const auto first = graph.columns.begin() + graph.starts.back();
    if (std::adjacent_find(first, graph.columns.end(), std::greater_equal<>()) !=
        graph.columns.end()) {
      std::sort(first, graph.columns.end());
      graph.columns.erase(std::unique(first, graph.columns.end()), graph.columns.end());
    }
    graph.starts.push_back(static_cast<std::int64_t>(graph.columns.size()));
  }
  return graph;
}

int fullBlockSizeOf(const Graph& graph, int largest) {
  for (int size = largest; size > 1 && graph.rows() > 0; --size) {
    if (graph.rows() % size == 0 && hasFullBlocks(graph, size)) return size;
  }
  return 1;
}

Graph graphOfBlocks(const Graph& graph, int size) {
  Graph blocks;
  for (int i = 0; i < graph.rows(); i += size) {
    for (std::int64_t e = graph.starts[i]; e < graph.starts[i + 1]; ++e) {
      if (graph.columns[e] % size == 0) blocks.columns.push_back(graph.columns[e] / size);
    }
    blocks.starts.push_back(static_cast<std::int64_t>(blocks.columns.size()));
  }
  return blocks;
}

// The row in hand is a sorted list, linked by `next` from its head at index n. Fill is inserted
// behind the column k that is being eliminated, so the walk meets it in turn.
Graph withFill(const Graph& graph, int level) {
  if (level == 0) return graph;
  const int n = graph.rows();
  Graph filled;
  std::vector<int> levels;  // Of its entries.
  std::vector<std::int64_t> firstAbove(n);
  std::vector<int> next(n + 1);
  std::vector<int> levelAt(n);
  std::vector<int> row;
  for (int i = 0; i < n; ++i) {
    wholeRow(graph, i, row);
    int last = n;
    for (const int j : row) {
      next[std::exchange(last, j)] = j;
      levelAt[j] = 0;
    }
    next[last] = n;
    for (int k = next[n]; k < i; k = next[k]) {
      int before = k;
      for (std::int64_t e = firstAbove[k]; levelAt[k] < level && e < filled.starts[k + 1]; ++e) {
        const int j = filled.columns[e];
        if (levels[e] >= level - levelAt[k]) continue;
        const int made = levelAt[k] + levels[e] + 1;
        while (next[before] < j) before = next[before];
        const bool isThere = next[before] == j;
        if (!isThere) next[j] = std::exchange(next[before], j);
        levelAt[j] = isThere ? std::min(levelAt[j], made) : made;
      }
    }
    for (int j = next[n]; j < n; j = next[j]) {
      if (j == i) {
        firstAbove[i] = static_cast<std::int64_t>(filled.columns.size());
      } else {
        filled.columns.push_back(j);
        levels.push_back(levelAt[j]);
      }
    }
    filled.starts.push_back(static_cast<std::int64_t>(filled.columns.size()));
  }
  return filled;
}

}  // namespace bgcrodr::detail
