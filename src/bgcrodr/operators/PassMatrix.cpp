#include "bgcrodr/operators/PassMatrix.hpp"

#include <algorithm>
#include <array>
#include <climits>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {
namespace {

using kernels::RowSpan;

// Within each panel, by a counting sort. Long rows count as one length: their ends cost little.
void orderByLength(const std::int64_t* starts, int rows, std::vector<int>& order) {
  constexpr int kLong = 63;
  const auto length = [&](int i) {
    return std::min<std::int64_t>(starts[i + 1] - starts[i], kLong);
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

// Appends through plain pointers, to rows that have room for all entries.
template <class Scalar>
class Writer {
 public:
  explicit Writer(kernels::PassRows<Scalar>& rows)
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
  void endRow() { *++start_ = static_cast<int>(count_); }

 private:
  kernels::PassRows<Scalar>& rows_;
  int* start_;
  int* indices_;
  Scalar* values_;
  std::ptrdiff_t count_ = 0;
};

template <class Work>
void doPanel(RowSpan rows, const RowWork& before, Work work, const RowWork& after) {
  if (before) before(rows);
  work();
  if (after) after(rows);
}

}  // namespace

// The arrays keep their memory from one set-up to the next.
template <class Scalar>
void PassMatrix<Scalar>::begin(int rows, std::int64_t entries, int side) {
  if (entries > INT_MAX) throw std::domain_error("it has more than 2^31 entries on a rank");
  rows_.side = side;
  rows_.starts.resize(rows + 1);
  rows_.indices.clear();
  rows_.values.clear();
  rows_.indices.resize(entries);
  rows_.values.resize(entries);
  rows_.adjacent.assign(side != 0 ? rows : 0, Scalar(0));
  rows_.bases.clear();
  strips_.outdate();
  isShortened_ = false;
  wavefront_ = {};
}

template <class Scalar>
void PassMatrix<Scalar>::expectOneColumn([[maybe_unused]] bool isSquare) const {
  if constexpr (!kIsComplex<Scalar>) {
    if (!isSquare || strips_.of(kernels::stripSource(rows_)) == nullptr) shorten();
  }
}

// Short rows spend their time on their ends, not on their indices.
template <class Scalar>
void PassMatrix<Scalar>::shorten() const {
  constexpr std::size_t kLongRow = 8;
  if (!std::is_same_v<Scalar, float> || std::exchange(isShortened_, true) ||
      rows_.indices.size() < kLongRow * rows())
    return;
  std::vector<int> bases(rows(), 0);
  rows_.offsets.resize(rows_.indices.size());
  for (int i = 0; i < rows(); ++i) {
    const int* first = rows_.indices.data() + rows_.starts[i];
    const int* end = rows_.indices.data() + rows_.starts[i + 1];
    if (first == end) continue;
    const auto [least, most] = std::minmax_element(first, end);
    if (*most - *least > UINT16_MAX) {
      rows_.offsets = {};
      return;
    }
    bases[i] = *least;
    std::transform(first, end, rows_.offsets.data() + rows_.starts[i],
                   [&](int j) { return static_cast<std::uint16_t>(j - bases[i]); });
  }
  rows_.bases = std::move(bases);
}

template <class Scalar>
template <class From>
void PassMatrix<Scalar>::assign(const SparseView<From>& a, const Halo& halo,
                                const RowScale<From>& scale) {
  begin(a.rows, a.entries(), 0);
  orderByLength(a.starts, a.rows, rows_.order);
  Writer<Scalar> writer(rows_);
  for (const int i : rows_.order) {
    const From factor = scale ? scale(i) : From(1);
    for (std::int64_t e = a.starts[i], end = a.starts[i + 1]; e < end; ++e) {
      const int j = halo.position(a.columns[e]);
      if (j >= 0) writer.add(j, Scalar(factor * a.values[e]));
    }
    writer.endRow();
  }
}

template <class Scalar>
template <class From>
void PassMatrix<Scalar>::assignTranspose(const SparseView<From>& a, const Halo& halo) {
  const int rows = halo.totalRows();
  std::vector<std::int64_t> next(rows + 1, 0);
  for (std::int64_t e = 0; e < a.entries(); ++e) {
    if (const int j = halo.position(a.columns[e]); j >= 0) ++next[j + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  begin(rows, next.back(), 0);
  orderByLength(next.data(), rows, rows_.order);
  for (int stored = 0; stored < rows; ++stored) {
    const int j = rows_.order[stored];
    rows_.starts[stored + 1] = rows_.starts[stored] + static_cast<int>(next[j + 1] - next[j]);
  }
  for (int stored = 0; stored < rows; ++stored) next[rows_.order[stored]] = rows_.starts[stored];
  for (int i = 0; i < a.rows; ++i) {
    for (std::int64_t e = a.starts[i], end = a.starts[i + 1]; e < end; ++e) {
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
                               const RowScale<From>& scale, PassMatrix& lower, PassMatrix& upper) {
  lower.begin(a.rows, a.entries(), -1);
  upper.begin(a.rows, a.entries(), 1);
  Writer<Scalar> left(lower.rows_);
  Writer<Scalar> right(upper.rows_);
  for (int i = 0; i < a.rows; ++i) {
    const From factor = scale(i);
    for (std::int64_t e = a.starts[i], end = a.starts[i + 1]; e < end; ++e) {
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
    if (const auto* strips = strips_.current(); strips != nullptr && lanes == 1)
      return kernels::passRows(*strips, pass, panel);
  }
  kernels::passRows(rows_, pass, panel, lanes);
}

template <class Scalar>
void PassMatrix<Scalar>::pass(const kernels::Pass<Scalar>& pass, int lanes, const RowWork& before,
                              const RowWork& after) const {
  inParts(partsFor(entries()), rows(), kPassRows, [&](int /*part*/, int start, int end) {
    for (int first = start; first < end; first += kPassRows) {
      const RowSpan panel{first, std::min(first + kPassRows, end)};
      doPanel(
          panel, before, [&] { this->pass(pass, panel, lanes); }, after);
    }
  });
}

template <class Scalar>
bool PassMatrix<Scalar>::solvesInOrder() const {
  const int threads = partsFor(entries());
  if (threads == 1) return true;
  if (wavefront_.threads() != threads) {
    std::vector<char> isLinked(rows());
    for (int i = 0; i < rows(); ++i)
      isLinked[i] = static_cast<char>(rows_.adjacent[i] != Scalar(0));
    wavefront_ = Wavefront(
        {rows_.starts.begin(), rows_.starts.end()}, {rows_.indices.begin(), rows_.indices.end()},
        isLinked, rows_.side < 0 ? kernels::Sweep::Forward : kernels::Sweep::Backward, threads);
  }
  return !wavefront_.pays();
}

template <class Scalar>
void PassMatrix<Scalar>::solve(const kernels::Pass<Scalar>& pass, int lanes, const RowWork& before,
                               const RowWork& after) const {
  const bool isInOrder = solvesInOrder();
  const auto solveRows = [&](RowSpan panel) {
    if constexpr (!kIsComplex<Scalar>) {
      if (const auto* strips = strips_.current(); strips != nullptr && lanes == 1 && isInOrder)
        return kernels::solveRows(*strips, pass, panel);
    }
    kernels::solveRows(rows_, pass, panel, lanes);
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
#define BGCRODR_INSTANTIATE_COPIES(From, S)                                                       \
  template void PassMatrix<S>::assign(const SparseView<From>&, const Halo&,                       \
                                      const RowScale<From>&);                                     \
  template void PassMatrix<S>::assignTranspose(const SparseView<From>&, const Halo&);             \
  template void PassMatrix<S>::split(const SparseView<From>&, const Halo&, const RowScale<From>&, \
                                     PassMatrix&, PassMatrix&);
BGCRODR_FOR_EACH_STORAGE(BGCRODR_INSTANTIATE_COPIES)

}  // namespace bgcrodr::detail
