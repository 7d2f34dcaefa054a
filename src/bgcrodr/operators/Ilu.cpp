#include "bgcrodr/operators/Ilu.hpp"

#include <algorithm>
#include <climits>
#include <limits>
#include <stdexcept>
#include <utility>

#include "bgcrodr/ZeroPivot.hpp"
#include "bgcrodr/kernels/NodeIlu.hpp"

namespace bgcrodr::detail {
namespace {

// Without the library's detour for infinite parts.
template <class Scalar>
Scalar times(Scalar a, Scalar b) {
  if constexpr (kIsComplex<Scalar>) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
  } else {
    return a * b;
  }
}

}  // namespace

template <class Scalar>
Ilu<Scalar>::Ilu(int level) : level_(level) {
  if (level < 0)
    throw std::invalid_argument("the level of fill is " + std::to_string(level) +
                                ", but must not be negative");
}

template <class Scalar>
void Ilu<Scalar>::factor(const Communicator& comm, const SparseView<Scalar>& a,
                         const std::vector<int>& places,
                         const std::function<std::int64_t(int)>& globalRow) {
  edition_ = newEdition();
  const bool moved = renew(places_, places.data(), places.size());
  const std::uint64_t pattern = patternDigest(a);
  const bool isNew = std::exchange(pattern_, 0) != pattern || moved;
  const std::string error = comm.firstError([&] {
    if (isNew) analyse(a);
  });
  if (!error.empty())
    throw std::length_error("the incomplete factorization cannot be made: " + error);
  pattern_ = pattern;
  const int failed = eliminate(a);
  if (failed >= 0)
    std::fill(this->inverses_.begin() + failed, this->inverses_.end(),
              Scalar(std::numeric_limits<Real<Scalar>>::quiet_NaN()));
  const double row = -comm.max(failed < 0 ? -HUGE_VAL : -static_cast<double>(globalRow(failed)));
  if (row == HUGE_VAL) return;
  throw ZeroPivot(describeZeroPivot(static_cast<std::int64_t>(row)),
                  static_cast<std::int64_t>(row));
}

// A diagonal entry that is missing counts as a zero in the pattern.
template <class Scalar>
void Ilu<Scalar>::analyse(const SparseView<Scalar>& a) {
  Graph graph = graphOf(a.rows, a.starts, a.columns, places_);
  nodeSize_ = kIsComplex<Scalar> ? 1 : fullBlockSizeOf(graph, kernels::kLargestNode);
  if (nodeSize_ > 1) graph = graphOfBlocks(graph, nodeSize_);
  if (level_ > 0) graph = withFill(graph, level_);
  if (graph.columns.size() + graph.rows() > INT_MAX)
    throw std::length_error("it has more than 2^31 entries on a rank");
  this->inverses_.resize(a.rows);
  nodeSize_ > 1 ? planNodes(graph) : planRows(graph);
}

template <class Scalar>
void Ilu<Scalar>::planRows(const Graph& graph) {
  const int n = graph.rows();
  for (const int side : {-1, 1}) {
    kernels::SparseRows<Scalar>& t = (side < 0 ? this->lower_ : this->upper_).editRows(n, false);
    std::vector<char>& isLinked = side < 0 ? hasLeft_ : hasRight_;
    t = {};
    t.side = side;
    t.indices.reserve(graph.columns.size() / 2);
    isLinked.assign(n, 0);
    for (int i = 0; i < n; ++i) {
      for (std::int64_t e = graph.starts[i]; e < graph.starts[i + 1]; ++e) {
        const int distance = (graph.columns[e] - i) * side;
        if (distance == 1) isLinked[i] = 1;
        if (distance > 1) t.indices.push_back(graph.columns[e]);
      }
      t.starts.push_back(static_cast<std::int64_t>(t.indices.size()));
    }
    t.values.assign(t.indices.size(), Scalar(0));
    t.adjacent.assign(n, Scalar(0));
  }
}

template <class Scalar>
void Ilu<Scalar>::planNodes(const Graph& graph) {
  for (const int side : {-1, 1}) {
    kernels::Nodes<Real<Scalar>>& t =
        (side < 0 ? this->lower_ : this->upper_).editNodes(this->rows());
    t.size = nodeSize_;
    t.side = side;
    t.starts.assign(graph.rows() + 1, 0);
    t.columns.clear();
    for (int position = 0; position < graph.rows(); ++position) {
      const int node = t.nodeAt(position);
      const std::int64_t length = graph.starts[node + 1] - graph.starts[node];
      t.columns.push_back(node * nodeSize_);
      for (std::int64_t e = 0; e < length; ++e) {
        const int other = graph.columns[graph.starts[node] + (side < 0 ? e : length - 1 - e)];
        if ((other - node) * side > 0) t.columns.push_back(other * nodeSize_);
      }
      t.starts[position + 1] = static_cast<int>(t.columns.size());
    }
    t.allocate(t.values);
  }
}

// Returns the row of the first zero pivot, or -1.
template <class Scalar>
int Ilu<Scalar>::eliminate(const SparseView<Scalar>& a) {
  if constexpr (!kIsComplex<Scalar>) {
    if (nodeSize_ > 1) {
      kernels::Nodes<Scalar>& lower = this->lower_.editNodes(a.rows);
      kernels::Nodes<Scalar>& upper = this->upper_.editNodes(a.rows);
      const int failed =
          kernels::factorNodes<Scalar>({a.rows, a.starts, a.columns, a.values}, places_.data(),
                                       lower, this->inverses_.data(), upper);
      for (auto* t : {&lower, &upper}) {
        if (failed >= 0) std::fill(t->values.begin(), t->values.end(), Scalar(0));
      }
      return failed;
    }
  }
  return eliminateRows(a);
}

// Row by row in a dense work vector. Fill outside the pattern lands there too and is never read,
// which spares the inner loop a test.
template <class Scalar>
int Ilu<Scalar>::eliminateRows(const SparseView<Scalar>& a) {
  kernels::SparseRows<Scalar>& l = this->lower_.editRows(a.rows, true);
  kernels::SparseRows<Scalar>& u = this->upper_.editRows(a.rows, true);
  work_.assign(a.rows + 2, Scalar(0));
  Scalar* w = work_.data() + 1;  // Entries that are left out go to w[-1].
  const auto forEntries = [](auto& t, int row, auto visit) {
    for (std::int64_t e = t.starts[row], end = t.starts[row + 1]; e < end; ++e)
      visit(t.indices[e], t.values[e]);
  };
  const auto removeColumn = [&](int k, Scalar /*unused*/) {
    const Scalar entry = w[k];
    w[k + 1] -= times(entry, u.adjacent[k]);
    forEntries(u, k, [&](int j, Scalar value) { w[j] -= times(entry, value); });
  };
  for (int i = 0; i < a.rows; ++i) {
    for (auto* t : {&l, &u}) forEntries(*t, i, [&](int j, Scalar) { w[j] = 0; });
    w[i - 1] = w[i] = w[i + 1] = 0;
    for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e)
      w[places_[a.columns[e]]] += a.values[e];
    forEntries(l, i, removeColumn);
    if (hasLeft_[i] != 0) removeColumn(i - 1, 0);
    if (w[i] == Scalar(0)) return i;
    const Scalar d = this->inverses_[i] = Scalar(1) / w[i];
    if (hasLeft_[i] != 0) l.adjacent[i] = times(w[i - 1], d);
    if (hasRight_[i] != 0) u.adjacent[i] = times(w[i + 1], d);
    for (auto* t : {&l, &u})
      forEntries(*t, i, [&](int j, Scalar& value) { value = times(w[j], d); });
  }
  return -1;
}

// Gathering, storing and the layout for one column take as long as so many of its passes. Each
// entry is also updated by about a quarter of a row. On node blocks the updates are four times as
// quick.
template <class Scalar>
BlockKernels<Scalar> Ilu<Scalar>::asKernels() {
  constexpr double kPasses = 16;
  const double updates = this->entries() / std::max(this->rows(), 1) / (nodeSize_ > 1 ? 16 : 4);
  BlockKernels<Scalar> found{this, {}, edition_};
  found.setUpEntries = (kPasses + updates) * this->entries();
  return found;
}

template <class Scalar>
void Ilu<Scalar>::prepare(const Plan& plan) {
  Plan keeping = plan;
  keeping.dropsRows = false;
  BlockIlu<Scalar>::prepare(keeping);
}

#define BGCRODR_INSTANTIATE(S) template class Ilu<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
