#include "bgcrodr/solver/Targets.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "bgcrodr/policy/Rounding.hpp"
#include "bgcrodr/support/Numbers.hpp"

namespace bgcrodr::detail {
namespace {

// 0 / 0 is 0.
double quotient(double norm, double scale) {
  if (norm == 0) return 0;
  return scale > 0 && std::isfinite(norm) ? norm / scale : HUGE_VAL;
}

}  // namespace

Targets::Targets(const Options& options, Scaling scaling, const std::vector<double>& tolerances,
                 const std::vector<double>& rhsNorms, const std::vector<double>& initialNorms,
                 double epsilon)
    : frobenius_(options.residualNorm == ResidualNorm::Frobenius),
      epsilon_(epsilon),
      absolute_(options.absoluteTolerance),
      tolerances_(tolerances),
      isNamed_(scaling != Scaling::Smaller),
      scalesFollow_(scaling == Scaling::Smaller && !options.guessTolerance),
      calibration_(tolerances.size(), 1.0),
      rhsNorms_(rhsNorms),
      rounding_(tolerances.size(), 0.0) {
  for (std::size_t j = 0; j < tolerances.size(); ++j) {
    const double rhs = frobenius_ ? euclidean(rhsNorms) : rhsNorms[j];
    const double initial = frobenius_ ? euclidean(initialNorms) : initialNorms[j];
    const double scale = scaling == Scaling::InitialResidual ? initial
                         : scaling == Scaling::None          ? 1
                         : scaling == Scaling::UserProvided  ? options.userScale
                                                             : rhs;
    const double ofGuess = options.guessTolerance.value_or(tolerances[j]);
    const double ceiling = std::max(tolerances[j] * scale, options.absoluteTolerance);
    const double target = scaling == Scaling::Smaller
                              ? std::clamp(ofGuess * initial, options.absoluteTolerance, ceiling)
                              : ceiling;
    scales_.push_back(scalesFollow_ ? std::min(rhs, initial) : scale);
    targets_.push_back(target);
    ceilings_.push_back(ceiling);
    const bool countsRhs = scaling != Scaling::InitialResidual;
    const bool countsGuess = !countsRhs || scaling == Scaling::Smaller;
    relative_.push_back(
        {countsRhs ? std::max(tolerances[j], quotient(target, rhsNorms[j])) : HUGE_VAL,
         countsGuess
             ? std::max(countsRhs ? ofGuess : tolerances[j], quotient(target, initialNorms[j]))
             : HUGE_VAL});
  }
  std::vector<double> errors = rhsNorms;
  for (double& error : errors) error *= epsilon;
  allowRounding(errors);
}

// Their scales make a norm at its target look like the tolerance.
Targets Targets::inAnotherNorm(std::vector<double> targets, std::vector<double> ceilings,
                               std::vector<double> rhsNorms) const {
  Targets other = *this;
  other.frobenius_ = other.scalesFollow_ = false;
  for (std::size_t j = 0; j < targets.size(); ++j)
    other.scales_[j] = targets[j] / std::max(tolerances_[j], epsilon_);
  other.targets_ = std::move(targets);
  other.ceilings_ = std::move(ceilings);
  other.rhsNorms_ = std::move(rhsNorms);
  return other;
}

bool Targets::countsGuess() const {
  return std::any_of(relative_.begin(), relative_.end(), [](auto& pair) { return pair[1] < 1; });
}

std::vector<double> Targets::excess(std::vector<double> norms) const {
  std::transform(norms.begin(), norms.end(), targets_.begin(), norms.begin(), quotient);
  if (frobenius_) norms.assign(norms.size(), euclidean(norms));
  return norms;
}

void Targets::allowRounding(std::vector<double> errors) {
  if (frobenius_) errors.assign(errors.size(), euclidean(errors));
  for (std::size_t j = 0; j < targets_.size(); ++j)
    targets_[j] = std::max(targets_[j], std::min(kAboveRounding * errors[j], ceilings_[j]));
}

double Targets::allowanceForRounding(int column) const {
  return targets_[column] > 0 ? ceilings_[column] / targets_[column] : 1;
}

bool Targets::wantStepAfter(const std::vector<double>& before,
                            const std::vector<double>& after) const {
  for (std::size_t j = 0; j < after.size() && !isNamed_; ++j) {
    if (after[j] < before[j] && after[j] <= targets_[j] &&
        after[j] > kAboveRounding * epsilon_ * rhsNorms_[j])
      return true;
  }
  return false;
}

bool Targets::passes(const std::vector<double>& norms, const std::vector<double>& bounds) const {
  if (!frobenius_) return std::equal(norms.begin(), norms.end(), bounds.begin(), std::less_equal());
  std::vector<double> shares(norms.size());
  std::transform(norms.begin(), norms.end(), bounds.begin(), shares.begin(), quotient);
  return euclidean(shares) <= 1;
}

std::vector<int> Targets::openColumns(const std::vector<double>& norms) const {
  const bool all = frobenius_ || areMetBy(norms);
  std::vector<int> open;
  for (int j = 0; j < static_cast<int>(norms.size()); ++j) {
    if (all || norms[j] > targets_[j]) open.push_back(j);
  }
  return open;
}

std::vector<double> Targets::digitsToGo(std::vector<double> norms) const {
  for (std::size_t j = 0; j < norms.size(); ++j)
    norms[j] = std::log10(std::clamp(quotient(norms[j], targets_[j]), 1.0, 1e16));
  return norms;
}

void Targets::calibrate(const Residuals& residuals) {
  start_ = residuals.preconditioned;
  for (std::size_t j = 0; j < calibration_.size(); ++j) {
    if (residuals.plain[j] > 0 && residuals.preconditioned[j] > 0) {
      calibration_[j] = residuals.plain[j] / residuals.preconditioned[j];
    }
  }
}

void Targets::recalibrate(const std::vector<double>& norms, const std::vector<double>& estimates) {
  for (const int j : openColumns(norms)) {
    if (estimates[j] > 0) calibration_[j] = std::max(calibration_[j], norms[j] / estimates[j]);
  }
}

void Targets::setThresholds(const Accuracy& accuracy) {
  // Far below the rounding error of the update, an estimate says nothing about the true residual.
  constexpr double kFloor = 0.01;
  // A single-precision basis is refined this far above its rounding error, before that slows the
  // steps.
  constexpr double kNoiseMargin = 10;
  // A sketched norm is within a few percent of the true one, unless the sketch has failed.
  constexpr double kSketchMargin = 1.1;
  constexpr double kFewDigits = 1e-2;
  thresholds_.resize(targets_.size());
  noise_.resize(targets_.size());
  for (std::size_t j = 0; j < targets_.size(); ++j) {
    const double inflation =
        accuracy.distortion.empty() ? 1 : kSketchMargin * std::max(accuracy.distortion[j], 1.0);
    const double floor = std::max(kFloor * accuracy.epsilon * accuracy.sizes[j], accuracy.least);
    const double wish =
        wishes_.empty() ? HUGE_VAL : std::max(wishes_[j], kAboveRounding * epsilon_ * rhsNorms_[j]);
    thresholds_[j] =
        std::max(std::min(targets_[j], wish) / (calibration_[j] * margin_ * inflation), floor);
    if (looksSoon_) thresholds_[j] = std::max(thresholds_[j], kFewDigits * start_[j]);
    rounding_[j] =
        std::max(rounding_[j],
                 accuracy.epsilon * std::max(rhsNorms_[j], calibration_[j] * accuracy.sizes[j]));
    noise_[j] = kNoiseMargin * accuracy.singleEpsilon * accuracy.sizes[j];
  }
}

bool Targets::areAtRoundingLevel(const std::vector<double>& norms) const {
  const std::vector<int> open = openColumns(norms);
  return std::all_of(open.begin(), open.end(),
                     [&](int j) { return norms[j] <= kRoundings * rounding_[j]; });
}

double Targets::distance(std::vector<double> estimates) const {
  std::transform(estimates.begin(), estimates.end(), thresholds_.begin(), estimates.begin(),
                 quotient);
  return std::log(std::max(largest(estimates), std::numeric_limits<double>::min()));
}

std::vector<double> Targets::aboveNoise(std::vector<double> norms) const {
  for (std::size_t j = 0; j < noise_.size(); ++j) norms[j] = std::max(norms[j], noise_[j]);
  return norms;
}

std::vector<double> Targets::calibrated(std::vector<double> estimates) const {
  for (std::size_t j = 0; j < estimates.size(); ++j) estimates[j] *= calibration_[j];
  return estimates;
}

std::vector<double> Targets::relative(std::vector<double> norms) const {
  for (std::size_t j = 0; j < norms.size(); ++j) {
    const bool isRaised = scalesFollow_ && tolerances_[j] > 0 &&
                          targets_[j] > std::max(tolerances_[j] * scales_[j], absolute_);
    norms[j] = quotient(norms[j], isRaised ? targets_[j] / tolerances_[j] : scales_[j]);
  }
  return norms;
}

double Targets::achieved(const std::vector<double>& norms) const {
  const std::vector<double> quotients = relative(norms);
  return frobenius_ ? euclidean(quotients) : largest(quotients);
}

}  // namespace bgcrodr::detail
