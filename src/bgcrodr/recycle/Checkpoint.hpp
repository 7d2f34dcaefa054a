// The recycle space in a file. docs/formats.md describes it.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/policy/Experience.hpp"

namespace bgcrodr::detail {

template <class Scalar>
struct Checkpoint {
  int vectors = 0;
  Experience experience;
  std::vector<Scalar> entries;  ///< This rank's rows, column by column.
};

/// Both are collective, and throw std::runtime_error on all ranks alike. Rank 0 alone opens the
/// file.
template <class Scalar>
void saveCheckpoint(const std::string& path, const RowLayout& layout, View<const Scalar> vectors,
                    const Experience& experience);
template <class Scalar>
Checkpoint<Scalar> loadCheckpoint(const std::string& path, const RowLayout& layout);

}  // namespace bgcrodr::detail
