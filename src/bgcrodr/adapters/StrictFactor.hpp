#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "bgcrodr/operators/Description.hpp"

namespace bgcrodr::detail {

/// One of ILUT's factors without its diagonal, and with each row over its diagonal entry.
class StrictFactor {
 public:
  /// `places` has the row for each column. Throws std::domain_error for a column without one.
  StrictFactor(const SparseView<double>& factor, const std::vector<int>& places)
      : inverses_(factor.rows, 1.0) {
    for (int i = 0; i < factor.rows; ++i) {
      for (std::int64_t e = factor.starts[i]; e < factor.starts[i + 1]; ++e) {
        const int j = places[factor.columns[e]];
        if (j < 0) throw std::domain_error("its factors reach beyond the rank's own block");
        if (j == i) {
          inverses_[i] = 1 / factor.values[e];
        } else {
          columns_.push_back(j);
          values_.push_back(factor.values[e]);
        }
      }
      std::for_each(values_.begin() + starts_.back(), values_.end(),
                    [&](double& value) { value *= inverses_[i]; });
      starts_.push_back(static_cast<std::int64_t>(values_.size()));
    }
  }

  SparseView<double> view() const {
    return {static_cast<int>(inverses_.size()), starts_.data(), columns_.data(), values_.data()};
  }
  const double* inverses() const { return inverses_.data(); }

 private:
  std::vector<std::int64_t> starts_ = {0};
  std::vector<int> columns_;
  std::vector<double> values_;
  std::vector<double> inverses_;
};

/// For the two factors of an ILUT of Ifpack2 or Ifpack, whose entries `Rows` shows.
template <class Rows, class Matrix>
void describeThresholdFactors(const Matrix& lower, const Matrix& upper,
                              std::vector<int> (*rowsOfColumns)(const Matrix&),
                              const RowNumbering& globalRow, Description<double>& copy) {
  const Rows below(lower);
  const Rows above(upper);
  auto& watches = copy.memory<std::pair<SparseWatch, SparseWatch>>();
  if (std::max(watches.first.follow(below.view()), watches.second.follow(above.view())) ==
      Change::Nothing)
    return;
  copy.orRefuse([&] {
    const StrictFactor u(above.view(), rowsOfColumns(upper));
    copy.factors(StrictFactor(below.view(), rowsOfColumns(lower)).view(), u.inverses(), u.view(),
                 globalRow);
  });
}

}  // namespace bgcrodr::detail
