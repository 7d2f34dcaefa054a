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
  // Until the copy is whole, the runs count as those of another pattern.
  auto lowerRuns = std::exchange(lowerRuns_, {});
  auto upperRuns = std::exchange(upperRuns_, {});
  auto wavefronts = std::exchange(wavefronts_, {});
  Changes changes{false, renew(upper_.scale, d, upper.rows)};
  copyFactor(lower, -1, lower_, changes);
  copyFactor(upper, 1, upper_, changes);
  if (changes.pattern) return true;
  lowerRuns_ = std::move(lowerRuns);
  upperRuns_ = std::move(upperRuns);
  if (changes.values) {
    lowerRuns_.valuesChanged();
    upperRuns_.valuesChanged();
  } else {
    wavefronts_ = std::move(wavefronts);
  }
  return changes.values;
}

template <class Scalar>
int BlockIlu<Scalar>::firstBadPivot() const {
  const std::vector<Scalar>& d = upper_.scale;
  const auto bad = std::find_if_not(d.begin(), d.end(), isFinite<Scalar>);
  return bad == d.end() ? -1 : static_cast<int>(bad - d.begin());
}

template <class Scalar>
bool BlockIlu<Scalar>::applyRuns([[maybe_unused]] Block<Scalar>& block) const {
  if constexpr (!kIsComplex<Scalar>) {
    if (block.lanes > 1 || !block.isOneOfMany) return false;
    const kernels::Runs<Scalar>* lower = lowerRuns_.of(lower_, kernels::Sweep::Forward);
    const kernels::Runs<Scalar>* upper =
        lower != nullptr ? upperRuns_.of(upper_, kernels::Sweep::Backward) : nullptr;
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
  if (wavefronts_[0].threads() != threads)
    wavefronts_ = {plan(lower_, Sweep::Forward), plan(upper_, Sweep::Backward)};
  if (!wavefronts_[0].pays() || !wavefronts_[1].pays()) return false;
  wavefronts_[0].run([&](kernels::RowSpan rows) {
    block.readSource(rows, block.row(rows.first));
    kernels::sweepRows(lower_, Sweep::Forward, rows, block.data, block.lanes);
  });
  wavefronts_[1].run([&](kernels::RowSpan rows) {
    kernels::sweepRows(upper_, Sweep::Backward, rows, block.data, block.lanes);
    block.writeTarget(rows, block.row(rows.first));
  });
  return true;
}

template <class Scalar>
void BlockIlu<Scalar>::apply(Block<Scalar>& block) const {
  if (applyOnThreads(block) || applyRuns(block)) return;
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
