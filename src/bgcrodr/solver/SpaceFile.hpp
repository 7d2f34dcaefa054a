// Checkpoints of the vectors that a sequence hands on.
#pragma once

#include <stdexcept>
#include <string>

#include "bgcrodr/recycle/Checkpoint.hpp"
#include "bgcrodr/solver/RecycledState.hpp"

namespace bgcrodr::detail {

template <class Scalar>
RowLayout requireLayout(const Vectors<Scalar>& vectors) {
  if (std::optional<RowLayout> layout = vectors.layout()) return *layout;
  throw std::invalid_argument(
      "Block GCRODR: recycle space files need bgcrodr::HostAccess for this multivector type");
}

/// Throws std::invalid_argument with `message` if an entry is NaN or Inf.
template <class Scalar>
void requireFinite(Vectors<Scalar>& vectors, const std::string& message) {
  if (!allFinite(safeNorms(vectors, vectors.all()))) throw std::invalid_argument(message);
}

/// `head` brings what the controller has learnt. `like` gives the rows if there are no vectors.
template <class Scalar>
void saveState(const std::string& path, const RecycledState<Scalar>& state,
               CheckpointHead<Scalar> head, const Vectors<Scalar>& like) {
  using Entries = View<const Scalar>;
  const RowLayout layout = requireLayout(state.any() != nullptr ? *state.any() : like);
  const auto read = [](const auto& vectors, const std::function<void(Entries)>& use) {
    if (!vectors) return use({});
    vectors->read(use);
  };
  head.recycled = state.space ? state.space->count() : 0;
  head.snapshots = state.snapshots;
  read(state.space, [&](Entries space) {
    read(state.earlier,
         [&](Entries earlier) { saveCheckpoint(path, layout, head, space, earlier); });
  });
}

/// The vectors of a checkpoint that was read from `path`, as clones of `like`.
template <class Scalar>
RecycledState<Scalar> stateOf(const Checkpoint<Scalar>& file, const std::string& path,
                              const Vectors<Scalar>& like) {
  const std::string notFinite = path + ": the recycle space holds NaN or Inf";
  if (!file.snapshots.gram.isFinite() || !file.snapshots.weights.isFinite())
    throw std::invalid_argument(notFinite);
  const auto take = [&](int first, int count) -> std::shared_ptr<Vectors<Scalar>> {
    if (count == 0) return nullptr;
    std::shared_ptr<Vectors<Scalar>> vectors = like.clone(count);
    vectors->write([&](View<Scalar> to) {
      copy(View<const Scalar>{file.entries.data(), to.rows, file.vectors(), to.rows}.columnRange(
               first, count),
           to);
    });
    requireFinite(*vectors, notFinite);
    return vectors;
  };
  return {take(0, file.recycled), take(file.recycled, 2 * file.snapshots.size()), file.snapshots};
}

}  // namespace bgcrodr::detail
