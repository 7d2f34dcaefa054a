#include "bgcrodr/fields/Couplings.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace bgcrodr::detail {

Couplings::Couplings(std::vector<PerField> columns, const std::vector<Field>& fields)
    : columns_(std::move(columns)), pivots_(count(), 0.0) {
  std::vector<int> order(count());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return fields[a].rows > fields[b].rows; });
  for (const int f : order) {
    double pivot = at(f, f);
    for (int g = 0; g < count(); ++g) {
      if (pivots_[g] > 0) pivot = std::max(pivot, at(f, g) / pivots_[g] * at(g, f));
    }
    pivots_[f] = pivot > 0 ? pivot : fields[f].greatestSize;
  }
}

// The fields pass their sizes on in the order in which they are reached, each once, so that no
// circle among them can feed itself.
PerField Couplings::drives(const PerField& rhs) const {
  PerField drives(count(), 0.0);
  std::vector<int> reached;
  for (int f = 0; f < count(); ++f) {
    if (rhs[f] > 0) reached.push_back(f);
  }
  const auto passOn = [&](int g, double size) {
    for (int f = 0; f < count() && pivots_[g] > 0; ++f) {
      const double terms = f != g ? at(f, g) * (size / pivots_[g]) : 0;
      if (terms > 0 && rhs[f] == 0 && drives[f] == 0) reached.push_back(f);
      if (std::isfinite(terms)) drives[f] = std::max(drives[f], terms);
    }
  };
  for (const int g : std::vector(reached)) passOn(g, rhs[g]);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
  for (std::size_t next = 0; next < std::min<std::size_t>(reached.size(), count()); ++next)
    passOn(reached[next], std::max(rhs[reached[next]], drives[reached[next]]));
  return drives;
}

double Couplings::residualThatShows(int field, const PerField& bounds) const {
  double error = HUGE_VAL;
  for (int f = 0; f < count(); ++f) {
    if (f != field && bounds[f] > 0 && at(f, field) > 0)
      error = std::min(error, bounds[f] / at(f, field));
  }
  return std::isfinite(error) ? at(field, field) * error : 0;
}

}  // namespace bgcrodr::detail
