#pragma once

#include <optional>
#include <vector>

#include "bgcrodr/policy/Outcome.hpp"
#include "bgcrodr/policy/Progress.hpp"
#include "bgcrodr/policy/Targets.hpp"
#include "bgcrodr/recycle/Recycler.hpp"

namespace bgcrodr::detail {

/// A recomputed residual that is not good enough.
struct Shortfall {
  Pause pause;
  bool drifted;  ///< It lies far above its estimate: A [U W] = [C W F] G has decayed.
  /// The least true norms, without it and with it.
  std::vector<double> before;
  std::vector<double> after;
};

/// Answers shortfalls with ever safer means: full precision, exact inner products, no inherited
/// space. Names the failure when none is left.
template <class Scalar>
class Recovery {
 public:
  Recovery(Columns<Scalar>& columns, Recycler<Scalar>& recycler, Targets& targets,
           Progress& progress)
      : columns_(columns), recycler_(recycler), targets_(targets), progress_(progress) {}

  /// Gives up, or changes something so that the solve can go on.
  std::optional<Outcome> answer(const Shortfall& shortfall);
  /// The operator is singular on the search space.
  void answerSingularity();

 private:
  void reconsiderPrecision(const Shortfall& shortfall);
  bool hasGained(const Shortfall& shortfall, double ratio) const;
  bool fallBackToExact();

  Columns<Scalar>& columns_;
  Recycler<Scalar>& recycler_;
  Targets& targets_;
  Progress& progress_;
  int strikes_ = 0;  ///< Recomputations in a row that belied the estimates and showed no gain.
  bool metSingularity_ = false;
  bool metRounding_ = false;
};

}  // namespace bgcrodr::detail
