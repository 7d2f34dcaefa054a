#pragma once

#include <algorithm>
#include <cmath>

#include "bgcrodr/policy/FieldPolicy.hpp"
#include "bgcrodr/policy/Rounding.hpp"
#include "bgcrodr/solver/Judge.hpp"

namespace bgcrodr::detail {

/// For vectors that give no access to their entries, so that no field can be told from another. A
/// preconditioner M undoes the units of the rows, so M r estimates the error, and is tested against
/// X. Where that fails, the cycles minimize |M r| for the rest of the sequence.
/// The test costs one apply of the preconditioner per solve.
template <class Scalar>
class PreconditionedJudge final : public Judge<Scalar> {
 public:
  /// Without `isUsable`, the plain norm alone decides.
  PreconditionedJudge(Staging<Scalar>& staging, Solution<Scalar>& solution,
                      typename Judge<Scalar>::ChangeNorm changeNorm, bool isUsable)
      : Judge<Scalar>(staging, solution, std::move(changeNorm)), isUsable_(isUsable) {}

  std::string describeNorm() const override {
    return "rows weighted by the preconditioner, since the plain norm is blind to some";
  }

 private:
  using Judge<Scalar>::staging_;
  using Judge<Scalar>::solution_;

  void takeScales() override {
    bounds_.assign(this->size(), 0.0);
    areErrorsSmall_ = hasReturned_ = false;
  }
  bool seesMore() override { return isUsable_; }
  bool deservesAnotherNorm(int /*column*/) const override {
    return staging_.norm().isPlain() ? !hasReturned_ : returnsToPlain();
  }
  // |M r| may reach its rounding before |r| meets the tolerance, and then tells no iterate from
  // another. Under a left preconditioner the plain norm has the same cycles, and still does.
  bool returnsToPlain() const {
    return staging_.norm().isPreconditioned && areErrorsSmall_ && !hasReturned_ &&
           !staging_.has(OperatorRole::RightPreconditioner);
  }

  std::vector<int> chooseNorm() override {
    std::vector<int> open = this->openColumns();
    const bool returns = returnsToPlain();
    hasReturned_ = hasReturned_ || returns;
    const bool isNeeded = isUsable_ && !returns &&
                          (staging_.norm().isPreconditioned || this->columns_[open[0]].rounds > 0);
    if (isNeeded ? !staging_.norm().isPreconditioned : !staging_.norm().isPlain())
      this->changeNorm({std::nullopt, isNeeded});
    return open;
  }

  // Before the first round, |M r| is the forecast of the way from the guess to the solution.
  typename Judge<Scalar>::Aim aimOf(int column, double norm) override {
    const double size = std::max(norm, solution_.guessNorms()[column]);
    const double way = std::max(norm, bounds_[column] > 0 ? ways_[column] : 0);
    const double aim = boundOf(column, size, way);
    return {bounds_[column] > 0 ? std::min(aim, bounds_[column]) : aim, size};
  }

  double boundOf(int column, double size, double way) const {
    const auto [ofRhs, ofGuess] = this->plainTargets().relativeTolerances(column);
    return std::min(ofRhs < 1 ? ofRhs * size : HUGE_VAL, ofGuess < 1 ? ofGuess * way : HUGE_VAL);
  }

  std::vector<std::string> examine() override {
    std::vector<std::string> found = findUnsolved();
    areErrorsSmall_ = std::all_of(found.begin(), found.end(),
                                  [](const std::string& what) { return what.empty(); });
    return found;
  }

  // Each further scale costs applies, so it is measured only if those before it do not suffice. A
  // preconditioner may magnify all residuals, that of the guess too.
  std::vector<std::string> findUnsolved() {
    std::vector<std::string> found(this->size());
    if (!isUsable_) return found;
    this->holdResiduals();
    const std::vector<double> errors = preconditionedNorms();
    sizes_ = solution_.normsOfIterates(false);
    ways_ = solution_.startsFromZero() ? sizes_ : solution_.normsOfIterates(true);
    std::vector<int> unsolved = above(errors, this->openColumns());
    if (unsolved.empty()) return found;
    solution_.residualsOfOrigin();
    const std::vector<double> initial = preconditionedNorms();
    for (const int j : unsolved) {
      sizes_[j] = std::max(sizes_[j], initial[j]);
      ways_[j] = std::max(ways_[j], initial[j]);
    }
    unsolved = above(errors, unsolved);
    if (unsolved.empty()) return found;
    this->measureRounding();
    staging_.swap();
    const std::vector<double> rounding = preconditionedNorms();
    for (const int j : unsolved) {
      if (errors[j] > kAboveRounding * rounding[j]) found[j] = "the preconditioned residual";
    }
    return found;
  }

  // Sets the bounds of these columns, and returns those whose errors miss them.
  std::vector<int> above(const std::vector<double>& errors, const std::vector<int>& columns) {
    std::vector<int> unsolved;
    for (const int j : columns) {
      bounds_[j] = std::max(boundOf(j, sizes_[j], ways_[j]), kEpsilon<Scalar> * sizes_[j]);
      if (errors[j] > field_policy::kSlackOfPreconditioned * bounds_[j]) unsolved.push_back(j);
    }
    return unsolved;
  }

  // Of the staging block.
  std::vector<double> preconditionedNorms() {
    this->loseResiduals();
    staging_.apply(OperatorRole::LeftPreconditioner, this->size());
    staging_.apply(OperatorRole::RightPreconditioner, this->size());
    return staging_.norms(this->size());
  }

  bool isUsable_;
  bool areErrorsSmall_ = false;  ///< When last examined.
  bool hasReturned_ = false;
  std::vector<double> bounds_;  ///< On |M r|, from the last iterates that were examined.
  std::vector<double> sizes_;   ///< |x| for those.
  std::vector<double> ways_;    ///< |x - x0| for those.
};

}  // namespace bgcrodr::detail
