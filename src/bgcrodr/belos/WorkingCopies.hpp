#pragma once

#include <cmath>
#include <stdexcept>

#include "bgcrodr/basis/Views.hpp"
#include "bgcrodr/belos/ProblemMembers.hpp"

namespace bgcrodr::detail {

/// Copies of X and B that stand in for the user's during a solve. The user's may overlap, or be
/// views of which further views go wrong, so they are only ever read and written whole.
template <class Scalar, class MV, class OP>
class WorkingCopies {
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using V = Views<Scalar, MV>;
  using Members = ProblemMembers<Scalar, MV, OP>;

 public:
  /// Runs `solve` while the problem holds the copies. X gets the result, also if `solve` throws.
  template <class Solve>
  void around(Belos::LinearProblem<Scalar, MV, OP>& problem, Solve solve) {
    MV& x = *problem.getLHS();
    copyIn(x, *problem.getRHS());
    try {
      const Substitute<Teuchos::RCP<MV>> lhs(Members::x(problem), x_);
      const Substitute<Teuchos::RCP<const MV>> rhs(Members::b(problem), b_);
      solve();
    } catch (...) {
      problem.setCurrLS();
      V::copy(*x_, all_, x, 0);
      Members::markUpdated(problem);
      throw;
    }
    V::copy(*x_, all_, x, 0);
    Members::markUpdated(problem);
    if (all_.count > 1 && (!kHasAllTraits<MV> || isScattered<MVT>(x, 0))) requireStored(x);
  }

 private:
  void copyIn(const MV& x, const MV& b) {
    all_.count = MVT::GetNumberVecs(b);
    if (b_.is_null() || MVT::GetNumberVecs(*b_) != all_.count) {
      x_ = V::clone(x, all_.count);
      b_ = V::clone(b, all_.count);
    }
    V::copy(x, all_, *x_, 0);
    V::copy(b, all_, *b_, 0);
  }

  // A view that names one column twice cannot hold two solutions.
  void requireStored(const MV& x) {
    V::copy(x, all_, *b_, 0);
    MVT::MvAddMv(Scalar(1), *b_, Scalar(-1), *x_, *b_);
    std::vector<typename Teuchos::ScalarTraits<Scalar>::magnitudeType> differences(all_.count);
    MVT::MvNorm(*b_, differences);
    for (int j = 0; j < all_.count; ++j) {
      if (!std::isgreater(differences[j], 0)) continue;
      throw std::invalid_argument("Block GCRODR: column " + std::to_string(j) +
                                  " of X shares its memory with another column");
    }
  }

  Range all_;
  Teuchos::RCP<MV> x_;
  Teuchos::RCP<MV> b_;
};

}  // namespace bgcrodr::detail
