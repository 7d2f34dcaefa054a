#include "bgcrodr/solver/Judge.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/basis/Basis.hpp"
#include "bgcrodr/policy/FieldPolicy.hpp"

namespace bgcrodr::detail {

template <class Scalar>
void Judge<Scalar>::begin(const Targets& plain) {
  plain_ = plain;
  columns_.assign(solution_.rhsNorms().size(), {});
  fallback_.reset();
  takeScales();
}

// A column that has missed the plain target in this norm aims below where it stands by twice the
// miss. Rounding then excuses no more than it does in the plain norm.
template <class Scalar>
Targets Judge<Scalar>::beginRound(std::vector<double>& norms) {
  norms_ = norms;
  holdsResiduals_ = true;
  const std::vector<int> active = chooseNorm();
  std::vector<char> rests(size(), 1);
  for (const int j : active) rests[j] = 0;
  holdResiduals();
  norms = solution_.weigh(norms_, rests);
  std::vector<double> aims(size(), 0.0);
  std::vector<double> rhsNorms(size(), 0.0);
  std::vector<double> ceilings(size(), HUGE_VAL);
  const std::vector<double> excess = plain_->excess(norms_);
  for (int j = 0; j < size(); ++j) {
    Column& column = columns_[j];
    column.isActive = rests[j] == 0;
    if (!column.isActive) continue;
    ++column.rounds;
    if (staging_.norm().isPlain()) continue;
    const Aim aim = aimOf(j, norms[j]);
    aims[j] = aim.target;
    rhsNorms[j] = aim.rhsNorm;
    if (!column.hasMetNorm || excess[j] <= 1) continue;
    aims[j] = std::min(aims[j], norms[j] / (2 * excess[j]));
    ceilings[j] = aims[j] * plain_->allowanceForRounding(j);
  }
  for (const int j : active) columns_[j].hasMetNorm = true;
  if (!staging_.norm().isPlain()) return plain_->inAnotherNorm(aims, ceilings, rhsNorms);
  plainOverWorking_ = 1;
  return *plain_;
}

template <class Scalar>
std::optional<Outcome> Judge<Scalar>::endRound(const Outcome& outcome, const Targets& targets) {
  const auto isActive = [](const Column& column) { return column.isActive; };
  const bool wasPlain = staging_.norm().isPlain();
  const bool isWhole = wasPlain && std::all_of(columns_.begin(), columns_.end(), isActive);
  if (wasPlain) plain_->takeBounds(targets);
  norms_ = isWhole ? solution_.bestNorms() : std::vector<double>(size(), HUGE_VAL);
  holdsResiduals_ = isWhole && outcome.reason == Reason::Converged && solution_.isLastBest();
  const bool mayGoOn = outcome.reason == Reason::Converged ||
                       outcome.reason == Reason::Stagnation ||
                       outcome.reason == Reason::LossOfAccuracy;
  try {
    if (mayGoOn && (seesMore() || !isWhole)) return settle(outcome);
    if (!isWhole) holdResiduals();
  } catch (const NonFiniteValue& source) {
    if (mayGoOn) return Outcome{Reason::NonFinite, std::string("NaN or Inf in ") + source.what()};
  }
  return outcome;
}

template <class Scalar>
std::optional<Outcome> Judge<Scalar>::settle(const Outcome& outcome) {
  const std::vector<char> misses = plainMisses();
  const std::vector<std::string> unsolved = examine();
  for (int j = 0; j < size(); ++j) {
    Column& column = columns_[j];
    if (!column.isOpen) continue;
    column.isOpen = misses[j] != 0 || !unsolved[j].empty();
    const bool hasFailed =
        column.isActive && outcome.reason != Reason::Converged && !deservesAnotherNorm(j);
    if (!column.isOpen || !(hasFailed || column.rounds >= field_policy::kMostRounds)) continue;
    column.isOpen = false;
    if (failure_) continue;
    failure_ = hasFailed ? outcome
                         : Outcome{Reason::LossOfAccuracy,
                                   "further cycles do not bring all fields to the tolerance"};
    if (misses[j] == 0) failure_->message += "; the plain norm meets it, but not " + unsolved[j];
  }
  if (!openColumns().empty()) {
    if (outcome.reason != Reason::Converged && staging_.norm().isPlain()) {
      fallback_ = solution_.copyOfIterates(false);
      fallbackNorms_ = norms_;
    }
    return std::nullopt;
  }
  if (fallback_ && failure_ && failure_->reason == Reason::Stagnation) fallBack();
  return failure_.value_or(Outcome());
}

// A system without a solution stagnates in any norm, and weights may then leave more than all of b.
template <class Scalar>
void Judge<Scalar>::fallBack() {
  holdResiduals();
  std::vector<int> worse;
  for (int j = 0; j < size(); ++j) {
    if (norms_[j] > std::max(solution_.rhsNorms()[j], fallbackNorms_[j])) worse.push_back(j);
  }
  if (worse.empty()) return;
  solution_.putBack(*fallback_, worse);
  loseResiduals();
  holdResiduals();
}

template <class Scalar>
std::vector<char> Judge<Scalar>::plainMisses() {
  holdResiduals();
  if (!plain_->areMetBy(norms_) && plain_->roundingMayExcuse(norms_)) measureRounding();
  std::vector<char> misses;
  for (const double excess : plain_->excess(norms_))
    misses.push_back(static_cast<char>(excess > 1));
  return misses;
}

template <class Scalar>
std::vector<double> Judge<Scalar>::measureRounding() {
  holdResiduals();
  std::vector<double> errors = solution_.measureRounding();
  plain_->allowRounding(errors);
  return errors;
}

template <class Scalar>
void Judge<Scalar>::changeNorm(Norm<Scalar> norm) {
  loseResiduals();
  for (Column& column : columns_) column.hasMetNorm = false;
  changeNorm_(std::move(norm));
}

template <class Scalar>
void Judge<Scalar>::holdResiduals() {
  if (!holdsResiduals_) norms_ = solution_.begin(false);
  holdsResiduals_ = true;
}

template <class Scalar>
std::vector<int> Judge<Scalar>::openColumns() const {
  std::vector<int> open;
  for (int j = 0; j < size(); ++j) {
    if (columns_[j].isOpen) open.push_back(j);
  }
  return open;
}

#define BGCRODR_INSTANTIATE(S) template class Judge<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
