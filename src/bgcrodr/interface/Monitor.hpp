#pragma once

#include <vector>

namespace bgcrodr::detail {

enum class Advice {
  GoOn,
  Accept,  ///< Recompute the residual, and end the group if it meets the tolerance.
  Stop,
};

/// The parts of a solve that are timed.
enum class Phase { Operators, Orthogonalization, Restart };

/// Status tests, output and timers. As it stands it has none, and follows the estimates.
class Monitor {
 public:
  virtual ~Monitor() = default;

  /// `history` grows with the group's steps: per column, the estimates over their scales.
  virtual void beginGroup(const std::vector<std::vector<double>>& /*history*/) {}
  /// At the start of a cycle and after each step.
  virtual Advice check(bool estimatesPass) { return estimatesPass ? Advice::Accept : Advice::GoOn; }
  /// Whether a residual that meets the tolerance needs `Accept` as well.
  virtual bool mustAccept() const { return false; }

  virtual void start(Phase /*phase*/) {}
  virtual void stop(Phase /*phase*/) {}
};

/// Times a phase for as long as it lives.
class Timing {
 public:
  Timing(Monitor& monitor, Phase phase) : monitor_(monitor), phase_(phase) { monitor.start(phase); }
  Timing(const Timing&) = delete;
  Timing& operator=(const Timing&) = delete;
  ~Timing() { monitor_.stop(phase_); }

 private:
  Monitor& monitor_;
  Phase phase_;
};

}  // namespace bgcrodr::detail
