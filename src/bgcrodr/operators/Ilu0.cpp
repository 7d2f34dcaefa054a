#include "bgcrodr/operators/Ilu0.hpp"

#include <algorithm>
#include <limits>

#include "bgcrodr/ZeroPivot.hpp"
#include "bgcrodr/operators/ProvenCopy.hpp"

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

// Ends a row whose columns have been appended, ascending and distinct.
template <class Scalar>
void endRow(kernels::SparseRows<Scalar>& rows) {
  const auto first = rows.indices.begin() + rows.starts.back();
  if (!std::is_sorted(first, rows.indices.end(), std::less_equal<>())) {
    std::sort(first, rows.indices.end());
    rows.indices.erase(std::unique(first, rows.indices.end()), rows.indices.end());
  }
  rows.starts.push_back(static_cast<std::int64_t>(rows.indices.size()));
}

}  // namespace

template <class Scalar>
void Ilu0<Scalar>::factor(const Communicator& comm, const SparseView<Scalar>& a,
                          const std::vector<int>& places,
                          const std::function<std::int64_t(int)>& globalRow) {
  edition_ = newEdition();
  const bool moved = renew(places_, places.data(), places.size());
  if (pattern_.follow(a) || moved) analyse(a);
  this->valuesChanged();
  const int failed = eliminate(a);
  const double row = -comm.max(failed < 0 ? -HUGE_VAL : -static_cast<double>(globalRow(failed)));
  if (row == HUGE_VAL) return;
  throw ZeroPivot(describeZeroPivot(static_cast<std::int64_t>(row)),
                  static_cast<std::int64_t>(row));
}

// A diagonal entry that is missing counts as a zero in the pattern.
template <class Scalar>
void Ilu0<Scalar>::analyse(const SparseView<Scalar>& a) {
  this->patternChanged();
  hasLeft_.assign(a.rows, 0);
  hasRight_.assign(a.rows, 0);
  for (auto* factor : {&this->lower_, &this->upper_}) {
    *factor = {};
    factor->rest.starts.reserve(a.rows + 1);
    factor->rest.indices.reserve(a.entries() / 2);
    factor->adjacent.resize(a.rows);
  }
  for (int i = 0; i < a.rows; ++i) {
    for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e) {
      const int j = places_[a.columns[e]];
      if (j < 0 || j == i) continue;
      if (j == i - 1 || j == i + 1) {
        (j < i ? hasLeft_ : hasRight_)[i] = 1;
      } else {
        (j < i ? this->lower_ : this->upper_).rest.indices.push_back(j);
      }
    }
    endRow(this->lower_.rest);
    endRow(this->upper_.rest);
  }
  for (auto* rest : {&this->lower_.rest, &this->upper_.rest})
    rest->values.resize(rest->indices.size());
  this->upper_.scale.resize(a.rows);
}

// Row by row in a dense work vector. Fill outside the pattern lands there too and is never read,
// which spares the inner loop a test. Returns the row of the first zero pivot, or -1.
template <class Scalar>
int Ilu0<Scalar>::eliminate(const SparseView<Scalar>& a) {
  auto& l = this->lower_;
  auto& u = this->upper_;
  work_.assign(a.rows + 2, Scalar(0));
  Scalar* w = work_.data() + 1;  // Entries that are left out go to w[-1].
  const auto forEntries = [](auto& rest, int row, auto visit) {
    for (std::int64_t e = rest.starts[row], end = rest.starts[row + 1]; e < end; ++e)
      visit(rest.indices[e], rest.values[e]);
  };
  const auto removeColumn = [&](int k, Scalar& multiplier) {
    const Scalar entry = w[k];
    multiplier = times(entry, u.scale[k]);
    w[k + 1] -= times(entry, u.adjacent[k]);
    forEntries(u.rest, k, [&](int j, Scalar value) { w[j] -= times(entry, value); });
  };
  for (int i = 0; i < a.rows; ++i) {
    for (auto* rest : {&l.rest, &u.rest}) forEntries(*rest, i, [&](int j, Scalar) { w[j] = 0; });
    w[i - 1] = w[i] = w[i + 1] = 0;
    for (std::int64_t e = a.starts[i]; e < a.starts[i + 1]; ++e)
      w[places_[a.columns[e]]] += a.values[e];
    forEntries(l.rest, i, removeColumn);
    if (hasLeft_[i] != 0) removeColumn(i - 1, l.adjacent[i]);
    if (w[i] == Scalar(0)) {
      std::fill(u.scale.begin() + i, u.scale.end(),
                Scalar(std::numeric_limits<Real<Scalar>>::quiet_NaN()));
      return i;
    }
    const Scalar d = u.scale[i] = Scalar(1) / w[i];
    if (hasRight_[i] != 0) u.adjacent[i] = times(w[i + 1], d);
    forEntries(u.rest, i, [&](int j, Scalar& value) { value = times(w[j], d); });
  }
  return -1;
}

template <class Scalar>
void Ilu0<Scalar>::solve(View<Scalar> x) const {
  if (x.rows != this->rows())
    throw std::invalid_argument("the ILU(0) has not been computed for vectors of this length");
  pipeline_.apply({this}, x, x);
}

#define BGCRODR_INSTANTIATE(S) template class Ilu0<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
