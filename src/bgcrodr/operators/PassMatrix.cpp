#include "bgcrodr/operators/PassMatrix.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <stdexcept>

#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {
namespace {

using kernels::RowSpan;

// Within each panel, by a counting sort. Long rows count as one length: their ends cost little.
void orderByLength(const std::int64_t* starts, int rows, RowOrder from, std::vector<int>& order) {
  constexpr int kLong = 63;
  const auto length = [&](int i) {
    return std::min<std::int64_t>(starts[from(i) + 1] - starts[from(i)], kLong);
  };
  order.resize(rows);
  for (int first = 0; first < rows; first += kPassRows) {
    const int end = std::min(first + kPassRows, rows);
    std::array<int, kLong + 2> next{first};
    for (int i = first; i < end; ++i) ++next[length(i) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (int i = first; i < end; ++i) order[next[length(i)]++] = i;
  }
}

// The processor cannot foresee rows that are read out of their order.
template <class From>
[[gnu::always_inline]] inline void prefetchAhead(const SparseView<From>& a, RowOrder order, int i) {
  constexpr int kRowsAhead = 12;
  constexpr std::int64_t kLine = 64;
  if (order.rows == nullptr || i + kRowsAhead >= a.rows) return;
  const std::int64_t* start = a.starts + order(i + kRowsAhead);
  for (std::int64_t e = start[0]; e <= start[1]; e += kLine / sizeof(From)) {
    __builtin_prefetch(a.columns + e);
    __builtin_prefetch(a.values + e);
  }
}

// The arrays keep their memory from one set-up to the next.
template <class Scalar>
void makeRoom(kernels::SparseRows<Scalar>& t, int rows, std::int64_t entries) {
  t.starts.resize(rows + 1);
  t.indices.clear();
  t.values.clear();
  t.indices.resize(entries);
  t.values.resize(entries);
  t.adjacent.assign(t.side != 0 ? rows : 0, Scalar(0));
  t.order.clear();
  t.repeats.clear();
}

// Appends through plain pointers, to rows that have room for all entries.
template <class Scalar>
class Writer {
 public:
  explicit Writer(kernels::SparseRows<Scalar>& rows)
      : rows_(rows),
        start_(rows.starts.data()),
        indices_(rows.indices.data()),
        values_(rows.values.data()) {}
  Writer(const Writer&) = delete;
  Writer& operator=(const Writer&) = delete;
  ~Writer() {
    rows_.indices.resize(count_);
    rows_.values.resize(count_);
  }

  void add(int column, Scalar value) {
    indices_[count_] = column;
    values_[count_++] = value;
  }
  void endRow() { *++start_ = count_; }

 private:
  kernels::SparseRows<Scalar>& rows_;
  std::int64_t* start_;
  int* indices_;
  Scalar* values_;
  std::ptrdiff_t count_ = 0;
};

template <class Scalar>
void copyBack(const OneColumn<Real<Scalar>>& from, kernels::SparseRows<Scalar>& to) {
  to.order.resize(to.side == 0 ? to.rows() : 0);
  std::iota(to.order.begin(), to.order.end(), 0);
  Writer<Scalar> writer(to);
  from.forRows(to.rows(), [&](int i, auto forEntries) {
    forEntries([&](int j, Real<Scalar> value) {
      if (to.side == 0 || j != i + to.side) return writer.add(j, value);
      to.adjacent[i] = value;
    });
    writer.endRow();
  });
}

template <class Work>
void doPanel(RowSpan rows, const RowWork& before, Work work, const RowWork& after) {
  if (before) before(rows);
  work();
  if (after) after(rows);
}

}  // namespace

template <class Scalar>
kernels::SparseRows<Scalar>& PassMatrix<Scalar>::editRows(int rows, bool hasOldPattern) {
  rowCount_ = columns_ = rows;
  hasRows_ = isSquare_ = true;
  entriesOfSource_ = -1;
  hasOldPattern ? oneColumn_.valuesChanged() : oneColumn_.patternChanged();
  wavefront_ = {};
  return rows_;
}

template <class Scalar>
kernels::Nodes<Real<Scalar>>& PassMatrix<Scalar>::editNodes(int rows) {
  editRows(rows, false);
  hasRows_ = false;
  return oneColumn_.editNodes();
}

template <class Scalar>
Scalar* PassMatrix<Scalar>::shareValues() {
  keepRows();
  isShared_ = true;
  oneColumn_.valuesChanged();
  return rows_.values.data();
}

template <class Scalar>
void PassMatrix<Scalar>::begin(int rows, int columns, std::int64_t entries, int side,
                               bool hasOldPattern) {
  editRows(rows, hasOldPattern).side = side;
  columns_ = columns;
  makeRoom(rows_, rows, entries);
}

// Reading rows back takes as long as many copies, so a matrix that has met a block keeps them.
template <class Scalar>
void PassMatrix<Scalar>::prepare(const Plan& plan) {
  if constexpr (!kIsComplex<Scalar>) {
    const kernels::RowSource<T> source = kernels::rowSource(rows_, columns_);
    const bool rounds = plan.roundsEntries && std::is_same_v<Scalar, double>;
    if (plan.favoursOneColumn && !isShared_ &&
        !(rounds && oneColumn_.prepareRounded(source, isSquare_)))
      oneColumn_.prepare(source, isSquare_);
  }
  if (plan.columns > 1) keepRows();
  if (plan.columns > 1 || !takesWhole({1, plan.roundsEntries})) planWavefront();
  if (plan.dropsRows && hasRows_ && !keepsRows_ && layout() != OneColumn<T>::Layout::Rows)
    dropRows();
}

template <class Scalar>
void PassMatrix<Scalar>::keepRows() {
  keepsRows_ = true;
  if (!hasRows_) readRowsBack();
}

template <class Scalar>
void PassMatrix<Scalar>::planWavefront() {
  const int threads = partsFor(entries());
  if (rows_.side == 0 || threads == 1 || wavefront_.threads() == threads) return;
  keepRows();
  std::vector<char> isLinked(rows());
  for (int i = 0; i < rows(); ++i) isLinked[i] = static_cast<char>(rows_.adjacent[i] != Scalar(0));
  wavefront_ =
      Wavefront(rows_.starts, {rows_.indices.begin(), rows_.indices.end()}, isLinked,
                rows_.side < 0 ? kernels::Sweep::Forward : kernels::Sweep::Backward, threads);
}

template <class Scalar>
void PassMatrix<Scalar>::readRowsBack() {
  entriesOfSource_ = entries();
  if (layout() == OneColumn<T>::Layout::Nodes) rows_.side = oneColumn_.nodes().side;
  makeRoom(rows_, rows(), static_cast<std::int64_t>(entries()));
  copyBack(oneColumn_, rows_);
  hasRows_ = true;
}

template <class Scalar>
void PassMatrix<Scalar>::dropRows() {
  entriesOfSource_ = entries();
  hasRows_ = false;
  release(rows_.starts);
  release(rows_.indices);
  release(rows_.values);
  release(rows_.adjacent);
  release(rows_.order);
}

template <class Scalar>
bool PassMatrix<Scalar>::findRepeats() {
  if (!stored().repeats.empty()) return false;
  const auto row = [&](int i) { return rows_.indices.begin() + rows_.starts[i]; };
  rows_.repeats.assign(rows(), 0);
  for (int i = 1; i < rows(); ++i) {
    const bool alike =
        row(i) - row(i - 1) == row(i + 1) - row(i) && row(i) < row(i + 1) && *row(i) == *row(i - 1);
    rows_.repeats[i] = static_cast<char>(alike && std::equal(row(i - 1), row(i), row(i)));
  }
  return true;
}

template <class Scalar>
const kernels::SparseRows<Scalar>& PassMatrix<Scalar>::stored() const {
  if (!hasRows_) throw std::logic_error("Block GCRODR: a matrix was not prepared for this width");
  return rows_;
}

template <class Scalar>
double PassMatrix<Scalar>::entries() const {
  if (entriesOfSource_ >= 0) return entriesOfSource_;
  return static_cast<double>(hasRows_ ? rows_.values.size() + rows_.adjacent.size()
                                      : oneColumn_.nodes().values.size());
}

template <class Scalar>
double PassMatrix<Scalar>::bytes() const {
  return oneColumn_.bytes() +
         bytesOf(rows_.starts, rows_.indices, rows_.values, rows_.adjacent, rows_.order);
}

// Where single columns are all that reads the matrix, this saves a pass and the rows' memory.
template <class Scalar>
bool PassMatrix<Scalar>::assignToLayoutAlone([[maybe_unused]] const SparseView<Scalar>& a) {
  if constexpr (!kIsComplex<Scalar>) {
    if (keepsRows_ || !oneColumn_.isPlanned()) return false;
    oneColumn_.valuesChanged();
    oneColumn_.prepare({a.rows, a.starts, a.columns, a.values, columns_}, isSquare_);
    if (layout() == OneColumn<T>::Layout::Rows) return false;
    dropRows();
  }
  return !kIsComplex<Scalar>;
}

template <class Scalar>
template <class From>
void PassMatrix<Scalar>::assignInOrder(const SparseView<From>& a, const Halo& halo,
                                       bool hasOldPattern) {
  if constexpr (std::is_same_v<From, Scalar>) {
    if (hasOldPattern && a.rows > 0 && halo.keepsColumns() && assignToLayoutAlone(a)) return;
  }
  if (hasOldPattern && hasRows_ && entriesOfSource_ < 0) {
    oneColumn_.valuesChanged();
  } else {
    begin(a.rows, halo.totalRows(), a.entries(), 0, hasOldPattern);
    isSquare_ = a.rows == halo.localRows();
    if (a.rows > 0) std::copy_n(a.starts, a.rows + 1, rows_.starts.begin());
    std::transform(a.columns, a.columns + a.entries(), rows_.indices.begin(),
                   [positions = halo.positions().data()](int j) { return positions[j]; });
    if (!halo.keepsColumns() && std::count(rows_.indices.begin(), rows_.indices.end(), -1) > 0)
      throw std::domain_error("it has an entry in a column outside its domain");
  }
  if constexpr (std::is_same_v<From, Scalar>) {
    std::copy_n(a.values, a.entries(), rows_.values.begin());
  } else {
    std::transform(a.values, a.values + a.entries(), rows_.values.begin(),
                   [](From value) { return Scalar(value); });
  }
}

template <class Scalar>
template <class From>
void PassMatrix<Scalar>::assign(const SparseView<From>& a, const Halo& halo,
                                const RowScale<From>& scale, bool hasOldPattern, RowOrder order) {
  begin(a.rows, halo.totalRows(), a.entries(), 0, hasOldPattern);
  isSquare_ = a.rows == halo.localRows();
  orderByLength(a.starts, a.rows, order, rows_.order);
  Writer<Scalar> writer(rows_);
  for (int stored = 0; stored < a.rows; ++stored) {
    const int i = rows_.order[stored];
    prefetchAhead(a, order, stored + kPassRows);
    const From factor = scale ? scale(i) : From(1);
    for (std::int64_t e = a.starts[order(i)], end = a.starts[order(i) + 1]; e < end; ++e) {
      const int j = halo.position(a.columns[e]);
      if (j >= 0) writer.add(j, Scalar(factor * a.values[e]));
    }
    writer.endRow();
  }
}

template <class Scalar>
template <class From>
void PassMatrix<Scalar>::assignTranspose(const SparseView<From>& a, const Halo& halo,
                                         RowOrder order) {
  const int rows = halo.totalRows();
  std::vector<std::int64_t> next(rows + 1, 0);
  for (std::int64_t e = 0; e < a.entries(); ++e) {
    if (const int j = halo.position(a.columns[e]); j >= 0) ++next[j + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  begin(rows, a.rows, next.back(), 0);
  isSquare_ = false;
  orderByLength(next.data(), rows, {}, rows_.order);
  for (int stored = 0; stored < rows; ++stored) {
    const int j = rows_.order[stored];
    rows_.starts[stored + 1] = rows_.starts[stored] + next[j + 1] - next[j];
  }
  for (int stored = 0; stored < rows; ++stored) next[rows_.order[stored]] = rows_.starts[stored];
  for (int i = 0; i < a.rows; ++i) {
    for (std::int64_t e = a.starts[order(i)], end = a.starts[order(i) + 1]; e < end; ++e) {
      const int j = halo.position(a.columns[e]);
      if (j < 0) continue;
      rows_.indices[next[j]] = i;
      rows_.values[next[j]++] = Scalar(a.values[e]);
    }
  }
}

template <class Scalar>
template <class From>
void PassMatrix<Scalar>::split(const SparseView<From>& a, const Halo& halo,
                               const RowScale<From>& scale, PassMatrix& lower, PassMatrix& upper,
                               bool hasOldPattern, RowOrder order) {
  lower.begin(a.rows, halo.totalRows(), a.entries(), -1, hasOldPattern);
  upper.begin(a.rows, a.rows, a.entries(), 1, hasOldPattern);
  Writer<Scalar> left(lower.rows_);
  Writer<Scalar> right(upper.rows_);
  for (int i = 0; i < a.rows; ++i) {
    prefetchAhead(a, order, i);
    const From factor = scale(i);
    for (std::int64_t e = a.starts[order(i)], end = a.starts[order(i) + 1]; e < end; ++e) {
      const int j = halo.position(a.columns[e]);
      const auto value = Scalar(factor * a.values[e]);
      if (j < i - 1 || j >= a.rows) {
        if (j >= 0) left.add(j, value);
      } else if (j > i + 1) {
        right.add(j, value);
      } else if (j >= 0 && j != i) {
        (j < i ? lower : upper).rows_.adjacent[i] += value;
      }
    }
    left.endRow();
    right.endRow();
  }
}

template <class Scalar>
void PassMatrix<Scalar>::pass(const kernels::Pass<Scalar>& pass, RowSpan panel, int lanes) const {
  if constexpr (!kIsComplex<Scalar>) {
    if (usesStrips(lanes)) return kernels::passRows(oneColumn_.strips(), pass, panel);
  }
  kernels::passRows(pass.x != nullptr ? stored() : rows_, pass, panel, lanes);
}

template <class Scalar>
void PassMatrix<Scalar>::pass(const kernels::Pass<Scalar>& pass, PassMode mode,
                              const RowWork& before, const RowWork& after) const {
  if constexpr (!kIsComplex<Scalar>) {
    if (pass.x != nullptr && takesWhole(mode)) {
      onAllPanels(before);
      oneColumn_.pass(pass, isRounded(mode));
      return onAllPanels(after);
    }
  }
  onAllPanels([&](RowSpan panel) {
    doPanel(
        panel, before, [&] { this->pass(pass, panel, mode.lanes); }, after);
  });
}

// One thread on node blocks or slices beats a few on rows.
template <class Scalar>
void PassMatrix<Scalar>::solve(const kernels::Pass<Scalar>& pass, PassMode mode,
                               const RowWork& before, const RowWork& after) const {
  if constexpr (!kIsComplex<Scalar>) {
    if (takesWhole(mode)) {
      onAllPanels(before);
      oneColumn_.solve(pass, isRounded(mode));
      return onAllPanels(after);
    }
  }
  const bool isInOrder = !usesWavefront();
  const bool isOnStrips = isInOrder && usesStrips(mode.lanes);
  const auto solveRows = [&](RowSpan panel) {
    if constexpr (!kIsComplex<Scalar>) {
      if (isOnStrips) return kernels::solveRows(oneColumn_.strips(), pass, panel);
    }
    kernels::solveRows(stored(), pass, panel, mode.lanes);
  };
  const auto solvePanel = [&](RowSpan panel) {
    doPanel(
        panel, before, [&] { solveRows(panel); }, after);
  };
  if (!isInOrder) return wavefront_.run(solvePanel);
  const int panels = (rows() + kPassRows - 1) / kPassRows;
  for (int step = 0; step < panels; ++step) {
    const int first = (rows_.side < 0 ? step : panels - 1 - step) * kPassRows;
    solvePanel({first, std::min(first + kPassRows, rows())});
  }
}

#define BGCRODR_INSTANTIATE(S) template class PassMatrix<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)
#define BGCRODR_INSTANTIATE_COPIES(From, S)                                                        \
  template void PassMatrix<S>::assign(const SparseView<From>&, const Halo&, const RowScale<From>&, \
                                      bool, RowOrder);                                             \
  template void PassMatrix<S>::assignInOrder(const SparseView<From>&, const Halo&, bool);          \
  template void PassMatrix<S>::assignTranspose(const SparseView<From>&, const Halo&, RowOrder);    \
  template void PassMatrix<S>::split(const SparseView<From>&, const Halo&, const RowScale<From>&,  \
                                     PassMatrix&, PassMatrix&, bool, RowOrder);
BGCRODR_FOR_EACH_STORAGE(BGCRODR_INSTANTIATE_COPIES)

}  // namespace bgcrodr::detail
