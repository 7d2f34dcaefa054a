// Short names for the MultiVecTraits calls on ranges of columns.
#pragma once

#include <BelosMultiVecTraits.hpp>
#include <vector>

#include "bgcrodr/config/Shape.hpp"

namespace bgcrodr::detail {

/// Views are not kept: some multivector types write a view back only when it is released.
template <class Scalar, class MV>
struct Views {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;

  static Teuchos::RCP<const MV> read(const MV& vectors, Range range) {
    if (range.count == MVT::GetNumberVecs(vectors)) return Teuchos::rcpFromRef(vectors);
    return MVT::CloneView(vectors, indices(range));
  }

  static Teuchos::RCP<MV> write(MV& vectors, Range range) {
    if (range.count == MVT::GetNumberVecs(vectors)) return Teuchos::rcpFromRef(vectors);
    return MVT::CloneViewNonConst(vectors, indices(range));
  }

  static void copy(const MV& from, Range source, MV& to, int first) {
    MVT::SetBlock(*read(from, source), indices({first, source.count}), to);
  }

  static Teuchos::RCP<MV> zeros(const MV& like, int count) {
    const Teuchos::RCP<MV> vectors = MVT::Clone(like, count);
    MVT::MvInit(*vectors, Scalar(0));
    return vectors;
  }

 private:
  // Users' traits often lack the Range1D overloads.
  static std::vector<int> indices(Range range) {
    std::vector<int> all(range.count);
    for (int j = 0; j < range.count; ++j) all[j] = range.first + j;
    return all;
  }
};

}  // namespace bgcrodr::detail
