#pragma once

#include <BelosLinearProblem.hpp>
#include <utility>

#include "bgcrodr/belos/Views.hpp"

namespace bgcrodr::detail {

/// The protected members of a linear problem. Its setters would mark it as not set, and only
/// setProblem undoes that, at the price of an apply and of the initial residuals.
template <class Scalar, class MV, class OP>
struct ProblemMembers : Belos::LinearProblem<Scalar, MV, OP> {
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;

  static Teuchos::RCP<MV>& x(Problem& problem) { return problem.*&ProblemMembers::X_; }
  static Teuchos::RCP<const MV>& b(Problem& problem) { return problem.*&ProblemMembers::B_; }
  static Teuchos::RCP<const OP>& rightPreconditioner(Problem& problem) {
    return problem.*&ProblemMembers::RP_;
  }
  /// Those of setProblem; null if the user has given others, or a solve has changed X since.
  static Teuchos::RCP<const MV> computedResiduals(Problem& problem) {
    const Teuchos::RCP<const MV> computed = problem.*&ProblemMembers::R0_;
    return !problem.isSolutionUpdated() && computed == problem.getInitResVec() ? computed
                                                                               : Teuchos::null;
  }
  /// A view might write its old entries back, when it is released later.
  static void releaseCurrentViews(Problem& problem) {
    problem.*& ProblemMembers::curX_ = Teuchos::null;
    problem.*& ProblemMembers::curB_ = Teuchos::null;
  }
  static void markUpdated(Problem& problem) { problem.*& ProblemMembers::solutionUpdated_ = true; }

  /// Tpetra 13.2 gets a one-column view of scattered columns wrong, unless it is of the first.
  static void mendCurrentViews(Problem& problem) {
    using MVT = Belos::MultiVecTraits<Scalar, MV>;
    if (problem.getLSIndex().size() != 1 || problem.getLSIndex()[0] <= 0) return;
    const std::vector<int> twice(2, problem.getLSIndex()[0]);
    const std::vector<int> first = {0};
    if (isScattered<MVT>(*x(problem), 0)) {
      problem.*& ProblemMembers::curX_ =
          MVT::CloneViewNonConst(*MVT::CloneViewNonConst(*x(problem), twice), first);
    }
    if (isScattered<MVT>(*b(problem), 0)) {
      problem.*& ProblemMembers::curB_ = MVT::CloneView(*MVT::CloneView(*b(problem), twice), first);
    }
  }
};

/// Gives `slot` another value for as long as this lives.
template <class T>
class Substitute {
 public:
  Substitute(T& slot, T value) : slot_(slot), original_(std::exchange(slot, std::move(value))) {}
  Substitute(const Substitute&) = delete;
  Substitute& operator=(const Substitute&) = delete;
  ~Substitute() { slot_ = original_; }

 private:
  T& slot_;
  T original_;
};

}  // namespace bgcrodr::detail
