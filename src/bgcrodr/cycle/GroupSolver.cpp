#include "bgcrodr/cycle/GroupSolver.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace bgcrodr::detail {
namespace {

constexpr int kCyclesBetweenChecks = 25;
// A sketched norm is within a few percent of the true one, unless the sketch has failed.
constexpr double kSketchMargin = 1.1;
constexpr double kMaxDistortion = 1.6;
// A recomputed residual this far above its estimate shows that A [U W] = [C W F] G has decayed.
constexpr double kMaxDrift = 2;
// A reduced basis is refined this far above its rounding error, before that slows the steps.
constexpr double kNoiseMargin = 10;

}  // namespace

template <class Scalar>
GroupSolver<Scalar>::GroupSolver(Pool<Scalar>& pool, Recycler<Scalar>& recycler, Solution& solution,
                                 const Timers& timers, Options options,
                                 std::vector<double> tolerances)
    : pool_(pool),
      recycler_(recycler),
      solution_(solution),
      timers_(timers),
      options_(std::move(options)),
      tolerances_(std::move(tolerances)),
      cycle_(pool, recycler.space()),
      targets_(options_, Scaling::None, tolerances_, std::vector<double>(size(), 1.0),
               std::vector<double>(size(), 1.0)),
      recovery_(pool.columns, recycler, targets_, progress_),
      history_(size()),
      width_(wantedWidth()) {}

template <class Scalar>
Outcome GroupSolver<Scalar>::solve(const Stepper& iterate, bool awaitsUser) {
  Outcome outcome;
  try {
    begin();
    outcome = improveInAnyPrecision(iterate, awaitsUser);
  } catch (const NonFiniteValue& source) {
    salvage();
    outcome = {Reason::NonFinite, std::string("NaN or Inf in ") + source.what()};
  } catch (const DenseFailure& failure) {
    recycler_.drop();
    outcome = {Reason::LossOfAccuracy, failure.what()};
  }
  solution_.restoreBest();
  recycler_.endGroup();
  return outcome;
}

// What overflows in single precision may be sound in full. If it is not, it will fail again.
template <class Scalar>
Outcome GroupSolver<Scalar>::improveInAnyPrecision(const Stepper& iterate, bool awaitsUser) {
  try {
    return improve(iterate, awaitsUser);
  } catch (const NonFiniteValue&) {
    if (!pool_.columns.isReduced()) throw;
    salvage();
  } catch (const DenseFailure&) {
    if (!pool_.columns.isReduced()) throw;
  }
  inCycle_ = false;
  recycler_.drop();
  recycler_.giveUpReducedPrecision();
  progress_.forget();
  solution_.restoreBest();
  residuals_ = solution_.begin();
  return improve(iterate, awaitsUser);
}

template <class Scalar>
Outcome GroupSolver<Scalar>::improve(const Stepper& iterate, bool awaitsUser) {
  const auto isSolved = [&](bool userAgrees) {
    return (userAgrees || largest(solution_.bestNorms()) == 0) &&
           targets_.areMetBy(solution_.bestNorms());
  };
  if (isSolved(!awaitsUser)) return {};
  while (true) {
    startCycle();
    const Pause pause = runCycles(iterate);
    const std::vector<double> bestBefore = solution_.bestNorms();
    commit();
    if (isSolved(!awaitsUser || pause == Pause::Suggested)) return {};
    if (const std::optional<Outcome> failure = reconsider(pause, bestBefore)) return *failure;
  }
}

template <class Scalar>
void GroupSolver<Scalar>::measureOnly() {
  try {
    begin();
  } catch (const NonFiniteValue&) {
    // The norms stay infinite.
  }
}

template <class Scalar>
void GroupSolver<Scalar>::begin() {
  residuals_ = solution_.begin();
  targets_ = Targets(options_, options_.scaling(pool_.op.has(Factor::LeftPreconditioner)),
                     tolerances_, solution_.rhsNorms(), residuals_.plain);
  recordHistory(residuals_.plain);
}

template <class Scalar>
void GroupSolver<Scalar>::startCycle() {
  if (recycler_.wantsToReducePrecision()) recycler_.reducePrecision(true);
  pool_.columns.load(pool_.shape.update().head(size()));  // The rebuild needs the port.
  recycler_.prepare();
  width_ = wantedWidth();
  cycle_.start(size(), width_);
  inCycle_ = true;
  targets_.calibrate(residuals_);
  updateThresholds(std::vector<double>(size(), 1.0));
}

template <class Scalar>
void GroupSolver<Scalar>::step() {
  cycle_.step();
  ++iterations_;
  recordHistory(targets_.calibrated(cycle_.estimates()));
}

template <class Scalar>
Pause GroupSolver<Scalar>::runCycles(const Stepper& iterate) {
  while (true) {
    Pause pause = iterate();
    if (pause != Pause::Refine) ++cycles_;  // A user's limit is not for those.
    if (cycles_ > options_.maxRestarts && pause == Pause::CycleFull) pause = Pause::Limit;
    if (!restart(pause) && pause != Pause::Limit && pause != Pause::User) {
      return Pause::Singular;
    }
    if (pause != Pause::CycleFull) return pause;
    if (const std::optional<Pause> interruption = review()) return *interruption;
  }
}

template <class Scalar>
bool GroupSolver<Scalar>::restart(Pause pause) {
  const auto timing = timers_.restart.run();
  const bool goesOn = pause == Pause::CycleFull;
  const double gain = goesOn ? cycle_.gain() : 0;
  recycler_.precision().endCycle(goesOn ? targets_.cyclesAhead(cycle_.estimates(), gain) : 0);
  const int count = recycler_.nextSize(!goesOn && pause != Pause::Refine, size());
  const bool updates = cycle_.hasStepped() && (!goesOn || recycler_.wantsUpdate(gain));
  if (cycle_.restart(updates ? recycler_.strategy() : nullptr, count)) return true;
  recovery_.answerSingularity();
  return false;
}

// Decides whether the next cycle may go on from the estimates alone.
template <class Scalar>
std::optional<Pause> GroupSolver<Scalar>::review() {
  if (cycle_.isExhausted()) return Pause::Suggested;
  const std::vector<double> estimates = cycle_.estimates();
  std::vector<double> distortion = cycle_.euclideanEstimates();
  for (int j = 0; j < size(); ++j)
    distortion[j] = estimates[j] > 0 ? distortion[j] / estimates[j] : 1;
  if (largest(distortion) > kMaxDistortion) return Pause::Distorted;
  updateThresholds(distortion);

  const std::vector<double> norms = targets_.calibrated(estimates);
  if (!progress_.record(norms, targets_.openColumns(norms))) return Pause::Stagnant;
  const bool changes = wantedWidth() != width_ || recycler_.wantsToReducePrecision();
  if (changes || cycles_ % kCyclesBetweenChecks == 0) return Pause::Routine;
  return std::nullopt;
}

template <class Scalar>
void GroupSolver<Scalar>::commitCycle() {
  restart(Pause::User);
  commit();
}

template <class Scalar>
void GroupSolver<Scalar>::commit() {
  inCycle_ = false;
  const bool flexible = pool_.shape.flexible;
  pool_.columns.store(flexible ? pool_.shape.mirror(cycle_.update()) : cycle_.update());
  residuals_ = solution_.advance(!flexible);
  recycler_.learnFrom(cycle_.update(), cycle_.updateSizes());
}

// Keeps the steps that were made before an operator failed, if their residual can be computed.
template <class Scalar>
void GroupSolver<Scalar>::salvage() {
  try {
    if (inCycle_) {
      cycle_.restart(nullptr, 0);
      commit();
    }
  } catch (const NonFiniteValue&) {
    // X is still the last iterate that was checked.
  }
  recycler_.space().invalidate();
}

// After a recomputed residual that is not good enough: gives up, or changes something and goes on.
template <class Scalar>
std::optional<Outcome> GroupSolver<Scalar>::reconsider(Pause pause,
                                                       const std::vector<double>& bestBefore) {
  if (pause == Pause::User) return Outcome{Reason::StoppedByUser, "a status test ended the solve"};
  if (isAtLimit()) return Outcome{Reason::IterationLimit, "\"Maximum Iterations\" was reached"};
  // To go on where a reduced basis promised too much is a refinement, too.
  if (pause == Pause::Suggested && pool_.columns.isReduced()) --cycles_;
  if (cycles_ > options_.maxRestarts) {
    return Outcome{Reason::IterationLimit, "\"Maximum Restarts\" was reached"};
  }
  const bool drifted =
      pause != Pause::Singular && pause != Pause::Distorted && hasDrifted(bestBefore);
  return recovery_.answer({pause, drifted, bestBefore, solution_.bestNorms()});
}

template <class Scalar>
bool GroupSolver<Scalar>::hasDrifted(const std::vector<double>& bestBefore) const {
  return anyImproved(targets_.openColumns(bestBefore), residuals_.preconditioned,
                     targets_.aboveNoise(cycle_.estimates()), 1 / kMaxDrift);
}

template <class Scalar>
void GroupSolver<Scalar>::updateThresholds(const std::vector<double>& distortion) {
  // Far below the rounding error of the update, an estimate says nothing about the true residual.
  constexpr double kFloor = 0.01 * kEpsilon<Scalar>;
  std::vector<double> inflation(size(), 1.0);
  std::vector<double> floors(size());
  std::vector<double> noise(size());
  for (int j = 0; j < size(); ++j) {
    if (pool_.columns.isSketched()) inflation[j] = kSketchMargin * std::max(distortion[j], 1.0);
    const double size = residuals_.preconditioned[j] + pool_.op.norm() * cycle_.updateSizes()[j];
    floors[j] = std::max<double>(kFloor * size, std::numeric_limits<Real<Scalar>>::min());
    if (pool_.columns.isReduced()) noise[j] = kNoiseMargin * pool_.columns.epsilon() * size;
  }
  targets_.setNoise(std::move(noise));
  targets_.setThresholds(inflation, floors);
  if (options_.partialConvergence && width_ == size()) cycle_.setThresholds(targets_.thresholds());
}

template <class Scalar>
void GroupSolver<Scalar>::recordHistory(const std::vector<double>& norms) {
  const std::vector<double> relative = targets_.relative(norms);
  for (int j = 0; j < size(); ++j) history_[j].push_back(relative[j]);
}

template <class Scalar>
int GroupSolver<Scalar>::wantedWidth() const {
  return recycler_.wantsEnlargement() ? pool_.shape.width : size();
}

#define BGCRODR_INSTANTIATE(S) template class GroupSolver<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
