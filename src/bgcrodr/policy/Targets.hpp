#pragma once

#include <utility>
#include <vector>

#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/cycle/Solution.hpp"

namespace bgcrodr::detail {

/// The true residual norms that a group must reach, and the thresholds on a cycle's estimates that
/// stand in for them between two recomputations.
class Targets {
 public:
  Targets() = default;
  /// `tolerances` has one entry per column of the group.
  Targets(const Options& options, Scaling scaling, const std::vector<double>& tolerances,
          const std::vector<double>& rhsNorms, const std::vector<double>& initialNorms);

  bool areMetBy(const std::vector<double>& norms) const { return passes(norms, targets_); }
  /// The columns that still need work; all of them if none does.
  std::vector<int> openColumns(const std::vector<double>& norms) const;

  /// Learns how true norms relate to preconditioned ones.
  void calibrate(const Residuals& residuals);
  /// Asks for more, after the estimates promised too much.
  void tighten(double factor) { margin_ *= factor; }
  /// `inflation` is what the estimates may fall short by, and `floors` is where they mean nothing.
  void setThresholds(const std::vector<double>& inflation, const std::vector<double>& floors);
  const std::vector<double>& thresholds() const { return thresholds_; }
  bool areSuggestedBy(const std::vector<double>& estimates) const {
    return passes(estimates, thresholds_);
  }
  /// How many more cycles with this gain it takes to meet the thresholds.
  double cyclesAhead(std::vector<double> estimates, double gain) const;

  /// With a reduced basis, the levels at which estimates drown in rounding errors. Zero otherwise.
  void setNoise(std::vector<double> noise) { noise_ = std::move(noise); }
  /// Whether noise hides a threshold, so that these cycles cannot be the last.
  bool isNoiseInTheWay() const { return aboveNoise(thresholds_) != thresholds_; }
  bool areExhaustedBy(const std::vector<double>& estimates) const {
    return isNoiseInTheWay() && passes(estimates, aboveNoise(thresholds_));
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
  std::vector<double> scales_;
  std::vector<double> targets_;
  std::vector<double> calibration_;
  double margin_ = 1;
  std::vector<double> thresholds_;
  std::vector<double> noise_;
};

}  // namespace bgcrodr::detail
