// Fields from the sizes of rows and of unknowns; see policy/FieldPolicy.hpp. Calls are collective.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/fields/Graph.hpp"
#include "bgcrodr/fields/Partition.hpp"

namespace bgcrodr::detail {

/// The survey's parts, and pools of like sizes for all other rows, within the layout's blocks.
Partition partitionOf(const RowSurvey& survey, const RowLayout& layout);

/// The octave of each unknown; see Magnitude.hpp. An unknown counts as no less than b_i over the
/// size of its row. Without `x`, only prescribed rows get one. It does not communicate.
template <class Scalar>
std::vector<std::int16_t> octavesOfUnknowns(const Partition& partition, const Scalar* b,
                                            const Scalar* x);

/// A field may end at this octave of its unknowns, and another begin below it.
struct Gap {
  int field;
  int octave;
};
/// Those of the fields of one kind; for each field in descending order.
std::vector<Gap> findGaps(const Partition& partition, FieldKind kind,
                          const std::vector<std::int16_t>& octaves);

/// Whether this rank has rows outside the range of their field. It does not communicate.
template <class Scalar>
bool haveRowsChanged(const Partition& partition, const SparseView<Scalar>& a);
/// Whether A z, for random z_i of about unit size, shows rows outside the range of their field.
/// `reach` is that of the survey.
template <class Scalar>
bool haveRowsChanged(const Partition& partition, double reach, const Scalar* product);

}  // namespace bgcrodr::detail
