// Checkpoints of a workspace's recycle space.
#pragma once

#include <stdexcept>
#include <string>

#include "bgcrodr/manager/Workspace.hpp"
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
  if (!allFinite(BelosPort<Scalar, MV, OP>::normsOf(vectors))) throw std::invalid_argument(message);
}

/// `like` gives the rows if the space is empty.
template <class Scalar, class MV, class OP>
void saveSpace(const Workspace<Scalar, MV, OP>& workspace, const MV& like,
               const std::string& path) {
  const Teuchos::RCP<MV> space = workspace.copySpace();
  const RowLayout layout = requireLayout<Scalar>(space.is_null() ? like : *space);
  const auto save = [&](View<const Native<Scalar>> vectors) {
    saveCheckpoint(path, layout, vectors, workspace.experience());
  };
  if (space.is_null()) return save({});
  NativeAccess<Scalar, MV>::read(*space, save);
}

template <class Scalar, class MV, class OP>
void loadSpace(Workspace<Scalar, MV, OP>& workspace, const MV& like, const std::string& path) {
  const RowLayout layout = requireLayout<Scalar>(like);
  const Checkpoint<Native<Scalar>> file = loadCheckpoint<Native<Scalar>>(path, layout);
  Teuchos::RCP<MV> space;
  if (file.vectors > 0) {
    space = Views<Scalar, MV>::zeros(like, file.vectors);
    NativeAccess<Scalar, MV>::write(*space, [&](View<Native<Scalar>> vectors) {
      copy<Native<Scalar>>({file.entries.data(), vectors.rows, file.vectors, vectors.rows},
                           vectors);
    });
    requireFinite<Scalar, MV, OP>(*space, path + ": the recycle space holds NaN or Inf");
  }
  workspace.supply(space, file.experience);
}

}  // namespace bgcrodr::detail
