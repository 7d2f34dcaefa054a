#pragma once

#include <exception>
#include <vector>

#include "bgcrodr/basis/Views.hpp"
#include "bgcrodr/solver/BroadcastRanks.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// A vote through the norm of a vector, for a type that does not tell its communicator. If the type
/// has no MvInit, only the ranks on which the first column of `like` is not zero have a voice.
template <class Scalar, class MV>
Vote voteThrough(const MV& like) {
  using V = Views<Scalar, MV>;
  return [&like](bool holds) {
    const Teuchos::RCP<MV> ballot = V::clone(like, 1);
    try {
      V::MVT::MvInit(*ballot, Scalar(holds ? 1 : 0));
    } catch (const std::exception&) {
      V::assign(Scalar(holds ? 1 : 0), *V::read(like, {0, 1}), *ballot);
    }
    std::vector<Real<Scalar>> norm(1);
    V::MVT::MvNorm(*ballot, norm);
    return norm[0] > 0;
  };
}

}  // namespace bgcrodr::detail
