// The connected parts of the graph that joins rows in like units; see policy/FieldPolicy.hpp.
#pragma once

#include <cmath>
#include <vector>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// What is known of this rank's rows.
struct RowSurvey {
  std::vector<double> sizes;  ///< The largest magnitude in each row, or an estimate of it.
  /// How far above its size a row's product with numbers up to 1 may lie.
  double reach = 1;
  std::vector<char> isPrescribed;
  /// The number of each row's part, or -1 if that is too small to be a field.
  std::vector<int> parts;
  double entriesPerRow = HUGE_VAL;  ///< Over all ranks; infinite if the matrix shows none.
  int partCount = 0;                ///< Over all ranks.
};

/// Whether the matrix has the rows of the vectors, in their order. It does not communicate.
template <class Scalar>
bool hasRowsOf(const GlobalRows<Scalar>& a, const RowLayout& layout);

/// Collective. The parts do not depend on how the rows are spread.
template <class Scalar>
RowSurvey surveyEntries(const GlobalRows<Scalar>& a, const RowLayout& layout);

}  // namespace bgcrodr::detail
