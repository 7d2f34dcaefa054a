#pragma once

#include <array>
#include <utility>
#include <vector>

#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

/// Norms per column.
struct Residuals {
  std::vector<double> plain;           ///< Of b - A x, in the Norm of the round.
  std::vector<double> preconditioned;  ///< After the left preconditioner, if there is one.
};

/// How far a cycle's estimates can be trusted.
struct Accuracy {
  std::vector<double> sizes;       ///< |r| + |A| |update|, to which rounding errors are relative.
  std::vector<double> distortion;  ///< True norms over sketched ones; empty without a sketch.
  double epsilon;                  ///< The scalar's.
  double least;                    ///< Its least normal number.
  double singleEpsilon;            ///< That of a basis in less precision, or 0.
};

/// The true residual norms that a group must reach, and the thresholds on a cycle's estimates that
/// stand in for them between two recomputations.
class Targets {
 public:
  Targets() = default;
  /// `tolerances` has one entry per column of the group.
  Targets(const Options& options, Scaling scaling, const std::vector<double>& tolerances,
          const std::vector<double>& rhsNorms, const std::vector<double>& initialNorms,
          double epsilon);
  /// Targets for the same columns in another norm, in which b has the `rhsNorms`. Rounding may
  /// raise them up to the `ceilings`.
  Targets inAnotherNorm(std::vector<double> targets, std::vector<double> ceilings,
                        std::vector<double> rhsNorms) const;

  double target(int column) const { return targets_[column]; }
  /// The target over |b|, and over the residual of the guess; infinite if that does not count.
  std::array<double, 2> relativeTolerances(int column) const { return relative_[column]; }
  bool countsGuess() const;
  /// Per column, the factor by which a norm is above its target.
  std::vector<double> excess(std::vector<double> norms) const;

  /// Whether these norms would do, if they turned out to be rounding errors.
  bool roundingMayExcuse(const std::vector<double>& norms) const {
    return passes(norms, ceilings_);
  }
  /// Raises the targets to the level of these errors in the residuals, as far as they may be.
  void allowRounding(std::vector<double> errors);
  double allowanceForRounding(int column) const;
  /// Takes over what rounding has made of a copy.
  void takeBounds(const Targets& copy) { targets_ = copy.targets_; }
  /// Whether our own guess, which has turned the norms `before` into those `after`, has met a
  /// target and yet is no answer: in a time loop, its errors would add up unseen. A scale that the
  /// user has named accepts it, and so does rounding.
  bool wantStepAfter(const std::vector<double>& before, const std::vector<double>& after) const;

  bool areMetBy(const std::vector<double>& norms) const { return passes(norms, targets_); }
  /// Per column, the decimal digits that a norm is above its target; at most those of a double.
  std::vector<double> digitsToGo(std::vector<double> norms) const;
  /// The columns that still need work; all of them if none does.
  std::vector<int> openColumns(const std::vector<double>& norms) const;

  /// Learns how true norms relate to preconditioned ones.
  void calibrate(const Residuals& residuals);
  /// Asks for as much more as these true norms lie above what the estimates suggested.
  void recalibrate(const std::vector<double>& norms, const std::vector<double>& estimates);
  /// Asks for more, after the estimates promised too much.
  void tighten(double factor) { margin_ *= factor; }
  void relax() { margin_ = 1; }
  /// After a residual gap, the next look comes after a few digits, since more may not be had.
  void lookAgainSoon(bool on) { looksSoon_ = on; }
  /// Asks the next cycle for these true norms, where they are below the targets. A miss is no
  /// failure. An empty list asks for nothing.
  void wishFor(std::vector<double> norms) { wishes_ = std::move(norms); }
  void setThresholds(const Accuracy& accuracy);
  const std::vector<double>& thresholds() const { return thresholds_; }
  bool areSuggestedBy(const std::vector<double>& estimates) const {
    return passes(estimates, thresholds_);
  }
  /// The logarithm of the factor by which the worst estimate is above its threshold.
  double distance(std::vector<double> estimates) const;

  /// Whether the rounding errors of the cycles so far, or of b itself, account for the open ones of
  /// these residuals.
  bool areAtRoundingLevel(const std::vector<double>& norms) const;

  /// Whether noise hides a threshold, so that these cycles cannot be the last.
  bool isBelowFloatAccuracy() const { return aboveNoise(thresholds_) != thresholds_; }
  bool areExhaustedBy(const std::vector<double>& estimates) const {
    return isBelowFloatAccuracy() && passes(estimates, aboveNoise(thresholds_));
  }
  std::vector<double> aboveNoise(std::vector<double> norms) const;

  /// The true norms that the estimates suggest.
  std::vector<double> calibrated(std::vector<double> estimates) const;
  /// Norms over their scales.
  std::vector<double> relative(std::vector<double> norms) const;
  /// The least tolerance that the norms meet.
  double achieved(const std::vector<double>& norms) const;

 private:
  bool passes(const std::vector<double>& norms, const std::vector<double>& bounds) const;

  bool frobenius_ = false;
  double epsilon_ = 0;
  double absolute_ = 0;
  std::vector<double> tolerances_;
  std::vector<double> scales_;
  bool isNamed_ = true;
  bool scalesFollow_ = false;  ///< They rise with targets that rounding has raised.
  std::vector<double> targets_;
  std::vector<double> ceilings_;
  std::vector<double> wishes_;
  std::vector<std::array<double, 2>> relative_;
  std::vector<double> calibration_;
  double margin_ = 1;
  std::vector<double> rhsNorms_;
  std::vector<double> rounding_;  ///< The largest error so far in a true residual.
  bool looksSoon_ = false;
  std::vector<double> start_;  ///< The preconditioned norms at the last `calibrate`.
  std::vector<double> thresholds_;
  std::vector<double>
      noise_;  ///< Where the estimates of a single-precision basis drown in rounding errors.
};

}  // namespace bgcrodr::detail
