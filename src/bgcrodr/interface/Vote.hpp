#pragma once

#include <exception>
#include <functional>

#include "bgcrodr/interface/Vectors.hpp"

namespace bgcrodr::detail {

/// Whether a condition holds on any rank that has rows of some multivector. Collective.
using Vote = std::function<bool(bool)>;

/// A vote through the norm of the first column of `ballot`, for a type that does not tell its
/// communicator. If the type cannot fill a vector, only the ranks on which the first column of
/// `like` is not zero have a voice.
template <class Scalar>
Vote voteThrough(Vectors<Scalar>& ballot, const Vectors<Scalar>& like) {
  return [&](bool holds) {
    try {
      ballot.fill(holds ? 1 : 0);
    } catch (const std::exception&) {
      ballot.assign(holds ? 1 : 0, like, {0, 1}, 0);
    }
    return ballot.norms({0, 1})[0] > 0;
  };
}

}  // namespace bgcrodr::detail
