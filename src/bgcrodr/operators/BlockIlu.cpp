#include "bgcrodr/operators/BlockIlu.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace bgcrodr::detail {
namespace {

struct Changes {
  bool pattern = false;
  bool values = false;
};

// Writes over the last factor. `side` is -1 for a lower factor and 1 for an upper one.
template <class Scalar>
void copyFactor(const SparseView<Scalar>& from, int side, kernels::TriangularRows<Scalar>& factor,
                Changes& changes) {
  kernels::SparseRows<Scalar>& rest = factor.rest;
  changes.pattern |= rest.rows() != from.rows;
  const auto set = [&](auto& slot, auto value) {
    (std::is_integral_v<decltype(value)> ? changes.pattern : changes.values) |= slot != value;
    slot = value;
  };
  rest.starts.resize(from.rows + 1);
  rest.indices.resize(from.entries());
  rest.values.resize(from.entries());
  factor.adjacent.resize(from.rows);
  std::int64_t next = 0;
  for (int i = 0; i < from.rows; ++i) {
    Scalar adjacent = 0;
    for (std::int64_t e = from.starts[i]; e < from.starts[i + 1]; ++e) {
      const int column = from.columns[e];
      if ((column - i) * side <= 0 || column >= from.rows) {
        throw std::domain_error("its factors are not stored as two strict triangles");
      }
      if (column == i + side) {
        adjacent += from.values[e];
      } else {
        set(rest.indices[next], column);
        set(rest.values[next++], from.values[e]);
      }
    }
    set(factor.adjacent[i], adjacent);
    set(rest.starts[i + 1], next);
  }
  rest.indices.resize(next);
  rest.values.resize(next);
}

}  // namespace

template <class Scalar>
bool BlockIlu<Scalar>::assign(const SparseView<Scalar>& lower, const Scalar* d,
                              const SparseView<Scalar>& upper) {
  Changes changes{false, renew(upper_.scale, d, upper.rows)};
  try {
    copyFactor(lower, -1, lower_, changes);
    copyFactor(upper, 1, upper_, changes);
  } catch (...) {
    patternChanged();
    throw;
  }
  if (changes.pattern) patternChanged();
  if (changes.values) valuesChanged();
  return changes.pattern || changes.values;
}

template <class Scalar>
void BlockIlu<Scalar>::valuesChanged() {
  for (Layouts* layouts : {&forward_, &backward_}) {
    layouts->strips.outdate();
    layouts->runs.valuesChanged();
    layouts->wavefront = {};
  }
}

template <class Scalar>
void BlockIlu<Scalar>::patternChanged() {
  forward_ = {};
  backward_ = {};
}

template <class Scalar>
int BlockIlu<Scalar>::firstBadPivot() const {
  const std::vector<Scalar>& d = upper_.scale;
  const auto bad = std::find_if_not(d.begin(), d.end(), isFinite<Scalar>);
  return bad == d.end() ? -1 : static_cast<int>(bad - d.begin());
}

template <class Scalar>
bool BlockIlu<Scalar>::applyStrips([[maybe_unused]] Block<Scalar>& block) const {
  if constexpr (!kIsComplex<Scalar>) {
    const auto* lower = forward_.strips.of(kernels::stripSource(lower_, -1));
    const auto* upper =
        lower != nullptr ? backward_.strips.of(kernels::stripSource(upper_, 1)) : nullptr;
    if (upper == nullptr) return false;
    constexpr int kWindow = 4 * kPanelRows;
    const auto window = [&](int first) {
      return kernels::RowSpan{first, std::min(first + kWindow, rows())};
    };
    Scalar* x = block.data;
    for (int first = 0; first < rows(); first += kWindow) {
      if (block.lent == nullptr) block.readSource(window(first), x + first);
      kernels::solveRows(*lower, {x, {{{block.lent != nullptr ? block.lent : x}}}}, window(first));
    }
    for (int first = (rows() + kWindow - 1) / kWindow * kWindow; (first -= kWindow) >= 0;) {
      kernels::solveRows(*upper, {x, {{{x, 1, upper_.scale.data()}}}}, window(first));
      block.writeTarget(window(first), x + first);
    }
  }
  return !kIsComplex<Scalar>;
}

template <class Scalar>
bool BlockIlu<Scalar>::applyRuns([[maybe_unused]] Block<Scalar>& block) const {
  if constexpr (!kIsComplex<Scalar>) {
    const kernels::Runs<Scalar>* lower = forward_.runs.of(lower_, kernels::Sweep::Forward);
    const kernels::Runs<Scalar>* upper =
        lower != nullptr ? backward_.runs.of(upper_, kernels::Sweep::Backward) : nullptr;
    if (upper == nullptr) return false;
    for (int window = 0; window < lower->windows(); ++window) {
      block.readSource(lower->rowsOf(window), block.row(lower->rowsOf(window).first));
      lower->sweep(window, nullptr, block.data);
    }
    for (int window = upper->windows(); window-- > 0;) {
      upper->sweep(window, upper_.scale.data(), block.data);
      block.writeTarget(upper->rowsOf(window), block.row(upper->rowsOf(window).first));
    }
  }
  return !kIsComplex<Scalar>;
}

template <class Scalar>
bool BlockIlu<Scalar>::applyOnThreads(Block<Scalar>& block) const {
  using kernels::Sweep;
  const int threads = partsFor(entries());
  if (threads == 1) return false;
  const auto plan = [&](const kernels::TriangularRows<Scalar>& t, Sweep sweep) {
    std::vector<char> isLinked(t.adjacent.size());
    for (std::size_t i = 0; i < isLinked.size(); ++i)
      isLinked[i] = static_cast<char>(t.adjacent[i] != Scalar(0));
    return Wavefront(t.rest.starts, t.rest.indices, isLinked, sweep, threads);
  };
  if (backward_.wavefront.threads() != threads) {
    forward_.wavefront = plan(lower_, Sweep::Forward);
    backward_.wavefront = plan(upper_, Sweep::Backward);
  }
  if (!forward_.wavefront.pays() || !backward_.wavefront.pays()) return false;
  forward_.wavefront.run([&](kernels::RowSpan rows) {
    block.readSource(rows, block.row(rows.first));
    kernels::sweepRows(lower_, Sweep::Forward, rows, block.data, block.lanes);
  });
  backward_.wavefront.run([&](kernels::RowSpan rows) {
    kernels::sweepRows(upper_, Sweep::Backward, rows, block.data, block.lanes);
    block.writeTarget(rows, block.row(rows.first));
  });
  return true;
}

template <class Scalar>
void BlockIlu<Scalar>::apply(Block<Scalar>& block) const {
  if (applyOnThreads(block)) return;
  if (block.lanes == 1 && block.isSteadyWidth && (applyStrips(block) || applyRuns(block))) return;
  const int rows = lower_.rest.rows();
  for (int first = 0; first < rows; first += kPanelRows) {
    const kernels::RowSpan panel{first, std::min(first + kPanelRows, rows)};
    block.readSource(panel, block.row(panel.first));
    kernels::sweepRows(lower_, kernels::Sweep::Forward, panel, block.data, block.lanes);
  }
  for (int end = rows; end > 0; end -= kPanelRows) {
    const kernels::RowSpan panel{std::max(end - kPanelRows, 0), end};
    kernels::sweepRows(upper_, kernels::Sweep::Backward, panel, block.data, block.lanes);
    block.writeTarget(panel, block.row(panel.first));
  }
}

#define BGCRODR_INSTANTIATE(S) template class BlockIlu<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
