#pragma once

#include <BelosDGKSOrthoManager.hpp>
#include <BelosICGSOrthoManager.hpp>
#include <BelosIMGSOrthoManager.hpp>
#include <BelosLinearProblem.hpp>
#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <optional>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/belos/BelosVectors.hpp"
#include "bgcrodr/belos/ProblemMembers.hpp"
#include "bgcrodr/belos/Settings.hpp"
#include "bgcrodr/interface/System.hpp"

namespace bgcrodr::detail {

/// A Belos::LinearProblem as the solver sees it.
template <class Scalar, class MV, class OP>
class BelosSystem final : public System<Native<Scalar>> {
  using Core = Native<Scalar>;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Members = ProblemMembers<Scalar, MV, OP>;
  using Lent = BelosVectors<Scalar, MV>;
  using V = Views<Scalar, MV>;

 public:
  BelosSystem(Problem& problem, const Settings& settings)
      : problem_(problem),
        settings_(settings),
        usersX_(problem.getLHS()),
        usersB_(problem.getRHS()),
        x_(*usersX_),
        b_(*usersB_) {}

  BelosSystem(const BelosSystem&) = delete;
  BelosSystem& operator=(const BelosSystem&) = delete;
  ~BelosSystem() override {
    if (hasChangedX_) Members::markUpdated(problem_);
  }

  Vectors<Core>& x() override { return x_; }
  const Vectors<Core>& b() const override { return b_; }
  bool has(OperatorRole role) const override { return !get(role).is_null(); }

  void apply(OperatorRole role, const Vectors<Core>& from, Vectors<Core>& to, int count) override {
    const Teuchos::RCP<const MV> in = Lent::readable(from, {0, count});
    const Teuchos::RCP<MV> out = static_cast<Lent&>(to).writable({0, count});
    if (role == OperatorRole::Matrix) return problem_.applyOp(*in, *out);
    V::assign(Scalar(0), *in, *out);  // A preconditioner may take `out` as its initial guess.
    if (role == OperatorRole::LeftPreconditioner) return problem_.applyLeftPrec(*in, *out);
    problem_.applyRightPrec(*in, *out);
  }

  Recipe<Core> recipe(OperatorRole role) override { return recipeOf<Core>(*get(role)); }

  bool readMatrix(const RowReader<Core>& read) const override {
    return !isCustom() && readRows(recipeOf<Core>(*problem_.getOperator()), read);
  }

  std::optional<PreconditionerNotes<Core>> notesOnPreconditioner() const override {
    const Teuchos::RCP<const OP> op =
        get(has(OperatorRole::RightPreconditioner) ? OperatorRole::RightPreconditioner
                                                   : OperatorRole::LeftPreconditioner);
    if (op.is_null()) return std::nullopt;
    PreconditionerNotes<Core> notes{classOf(*op)};
    if (const Recipe<Core> recipe = recipeOf<Core>(*op); recipe.addNotes) recipe.addNotes(notes);
    return notes;
  }

  bool isCustom() const override { return typeid(problem_) != typeid(Problem); }

  bool copyInitialResiduals(Range columns, Vectors<Core>& to) override {
    const Teuchos::RCP<const MV> given = Members::computedResiduals(problem_);
    if (given.is_null() || isCustom()) return false;
    to.copy(Lent(*given), columns, 0);
    return true;
  }

  void enterGroup(Vectors<Core>& x, Vectors<Core>& b, Range columns, bool usesViews) override {
    Members::x(problem_) = Lent::handleOf(&x);
    Members::b(problem_) = Lent::handleOf(&b);
    hasChangedX_ = true;
    select(columns);
    if (!usesViews) Members::releaseCurrentViews(problem_);
  }
  void leaveGroup() override {
    Members::x(problem_) = usersX_;
    Members::b(problem_) = usersB_;
    problem_.setCurrLS();
  }
  Vectors<Core>* viewOfX() override { return &viewOfX_.emplace(*problem_.getCurrLHSVec()); }
  Vectors<Core>* viewOfB() override { return &viewOfB_.emplace(*problem_.getCurrRHSVec()); }

  bool hasGramSchmidt() const override { return settings_.options.orthogonalization.has_value(); }
  void project(Vectors<Core>& vectors, Range basis, Range block, View<Core> coefficients) override {
    if (!gramSchmidt_) gramSchmidt_ = makeGramSchmidt();
    const auto dense = BelosDense<Scalar>::zeros(basis.count, block.count);
    Teuchos::RCP<const MV> against = V::read(Lent::of(vectors), basis);
    gramSchmidt_->project(*V::write(Lent::of(vectors), block), Teuchos::tuple(dense),
                          Teuchos::arrayView(&against, 1));
    Lent::copyOut(*dense, coefficients);
  }

  /// Whether the right-hand sides have different operators, as with a shift for each. They cannot
  /// share a Krylov space then. It applies the operator to one vector in every column.
  bool variesByColumn() {
    constexpr double kRoundings = 100;
    const auto in = b_.duplicate();
    const Range all = in->all();
    const std::vector<double> sizes = safeNorms(*in, all);
    const auto longest =
        static_cast<int>(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
    for (int j = 0; j < all.count; ++j) {
      if (j != longest) in->copy(*in, {longest, 1}, j);
    }
    const auto out = in->duplicate();
    select(all);
    problem_.apply(Lent::of(*in), Lent::of(*out));
    problem_.setCurrLS();
    for (int j = 0; j < all.count; ++j) in->copy(*out, {0, 1}, j);
    in->add(-1, all, *out, all);
    const double bound = kRoundings * kEpsilon<Scalar> * safeNorms(*out, all)[0];
    const std::vector<double> differences = safeNorms(*in, all);
    return std::any_of(differences.begin(), differences.end(),
                       [&](double difference) { return std::isgreater(difference, bound); });
  }

 private:
  Teuchos::RCP<const OP> get(OperatorRole role) const {
    if (role == OperatorRole::Matrix) return problem_.getOperator();
    return role == OperatorRole::LeftPreconditioner ? problem_.getLeftPrec()
                                                    : problem_.getRightPrec();
  }

  void select(Range columns) {
    std::vector<int> numbers(columns.count);
    std::iota(numbers.begin(), numbers.end(), columns.first);
    problem_.setLSIndex(numbers);
  }

  std::unique_ptr<Belos::OrthoManager<Scalar, MV>> makeGramSchmidt() const {
    const Options& options = settings_.options;
    Teuchos::ParameterList list = settings_.orthogonalization;
    // IMGS alone would make one pass, which is too little for a C that outlives its cycle.
    const int passes = static_cast<int>(std::clamp(list.get("maxNumOrthogPasses", 2.0), 1.0, 9.0));
    if (options.orthogonalization == Orthogonalization::Icgs ||
        options.orthogonalization == Orthogonalization::Tsqr)
      return std::make_unique<Belos::ICGSOrthoManager<Scalar, MV, OP>>(options.timerLabel,
                                                                       Teuchos::null, passes);
    if (options.orthogonalization == Orthogonalization::Imgs ||
        options.orthogonalization == Orthogonalization::Simple)
      return std::make_unique<Belos::IMGSOrthoManager<Scalar, MV, OP>>(options.timerLabel,
                                                                       Teuchos::null, passes);
    auto dgks = std::make_unique<Belos::DGKSOrthoManager<Scalar, MV, OP>>(options.timerLabel,
                                                                          Teuchos::null, passes);
    const double threshold = list.get("depTol", options.orthogonalizationConstant);
    if (threshold > 0) dgks->setDepTol(static_cast<Real<Scalar>>(threshold));
    return dgks;
  }

  Problem& problem_;
  const Settings& settings_;
  Teuchos::RCP<MV> usersX_;
  Teuchos::RCP<const MV> usersB_;
  Lent x_;
  Lent b_;
  bool hasChangedX_ = false;
  // They hold no view, since some types write one back only when it is released.
  std::optional<Lent> viewOfX_;
  std::optional<Lent> viewOfB_;
  std::unique_ptr<Belos::OrthoManager<Scalar, MV>> gramSchmidt_;
};

}  // namespace bgcrodr::detail
