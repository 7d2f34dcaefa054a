// Checkpoints of a workspace's recycle space.
#pragma once

#include <stdexcept>
#include <string>

#include "bgcrodr/belos/SequenceState.hpp"
#include "bgcrodr/recycle/Checkpoint.hpp"

namespace bgcrodr::detail {

template <class Scalar, class MV>
RowLayout requireLayout(const MV& vectors) {
  std::optional<RowLayout> layout = HostAccess<Scalar, MV>::layout(vectors);
  if (layout) return *layout;
  throw std::invalid_argument(
      "Block GCRODR: recycle space files need bgcrodr::HostAccess for this multivector type");
}

/// Throws std::invalid_argument with `message` if an entry is NaN or Inf.
template <class Scalar, class MV, class OP>
void requireFinite(MV& vectors, const std::string& message) {
  if (!allFinite(Arithmetic<Scalar, MV>::normsOf(vectors))) throw std::invalid_argument(message);
}

/// `like` gives the rows if there are no vectors.
template <class Scalar, class MV, class OP>
void saveSpace(const SequenceState<Scalar, MV, OP>& workspace, const MV& like,
               const std::string& path) {
  using Entries = View<const Native<Scalar>>;
  const RecycledState<Scalar, MV> recycledState = workspace.recycledState();
  const Teuchos::RCP<const MV> any =
      recycledState.space.is_null() ? recycledState.earlier : recycledState.space;
  const RowLayout layout = requireLayout<Scalar>(any.is_null() ? like : *any);
  const auto read = [](const Teuchos::RCP<const MV>& vectors,
                       const std::function<void(Entries)>& use) {
    vectors.is_null() ? use({}) : NativeAccess<Scalar, MV>::read(*vectors, use);
  };
  const Policy& policy = workspace.policy();
  read(recycledState.space, [&](Entries space) {
    read(recycledState.earlier, [&](Entries earlier) {
      saveCheckpoint<Native<Scalar>>(
          path, layout, {space.cols, policy.experience, policy.learnt(), recycledState.snapshots},
          space, earlier);
    });
  });
}

template <class Scalar, class MV, class OP>
void loadSpace(SequenceState<Scalar, MV, OP>& workspace, const MV& like, const std::string& path) {
  using Core = Native<Scalar>;
  const Checkpoint<Core> file = loadCheckpoint<Core>(path, requireLayout<Scalar>(like));
  const std::string notFinite = path + ": the recycle space holds NaN or Inf";
  if (!file.snapshots.gram.isFinite() || !file.snapshots.weights.isFinite())
    throw std::invalid_argument(notFinite);
  const auto take = [&](int first, int count) -> Teuchos::RCP<const MV> {
    if (count == 0) return Teuchos::null;
    const Teuchos::RCP<MV> vectors = Views<Scalar, MV>::clone(like, count);
    NativeAccess<Scalar, MV>::write(*vectors, [&](View<Core> to) {
      copy(View<const Core>{file.entries.data(), to.rows, file.vectors(), to.rows}.columnRange(
               first, count),
           to);
    });
    requireFinite<Scalar, MV, OP>(*vectors, notFinite);
    return vectors;
  };
  Policy policy;
  policy.experience = file.experience;
  policy.restore(file.learnt);
  workspace.supply(
      {take(0, file.recycled), take(file.recycled, 2 * file.snapshots.size()), file.snapshots},
      policy);
}

}  // namespace bgcrodr::detail
