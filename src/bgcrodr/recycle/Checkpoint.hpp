// What a sequence hands on, in a file. Checkpoint.cpp describes it.
// The weights of the fields are not stored, since the next solve finds them again.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/recycle/Snapshots.hpp"

namespace bgcrodr::detail {

/// All of a file but its long vectors.
template <class Scalar>
struct CheckpointHead {
  int recycled = 0;
  std::map<std::string, double> learnt;  ///< See Controller.
  Snapshots<Scalar> snapshots;

  /// U, then the earlier solutions' directions, then their images.
  int vectors() const { return recycled + 2 * snapshots.size(); }
};

template <class Scalar>
struct Checkpoint : CheckpointHead<Scalar> {
  std::vector<Scalar> entries;  ///< This rank's rows, column by column.
};

/// What a file holds. It is not collective, and throws std::runtime_error if the file is not whole.
struct CheckpointKind {
  int scalar;  ///< 0 to 3: float, double, and their complex types.
  std::int64_t rows;
};
CheckpointKind checkpointKind(const std::string& path);

/// Both are collective, and throw std::runtime_error on all ranks alike. Rank 0 alone opens the
/// file.
template <class Scalar>
void saveCheckpoint(const std::string& path, const RowLayout& layout,
                    const CheckpointHead<Scalar>& head, View<const Scalar> space,
                    View<const Scalar> earlier);
template <class Scalar>
Checkpoint<Scalar> loadCheckpoint(const std::string& path, const RowLayout& layout);

}  // namespace bgcrodr::detail
