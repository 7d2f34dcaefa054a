// When the recycle space is updated or dropped, and how much of it is handed on.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/Report.hpp"
#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/policy/Backoff.hpp"
#include "bgcrodr/policy/Experience.hpp"
#include "bgcrodr/policy/Tally.hpp"

namespace bgcrodr::detail {

/// Whether random vectors should fill the block now.
bool wantsEnlargement(const Options& options, const Experience& experience);

/// The operator on a random combination of U, against A U = C D. Both are relative to what that
/// relation predicts.
struct Probe {
  double error = 0;
  double roundingError = 0;
  double alignment = 1;  ///< The cosine of the angle to the prediction.
  double stretch = 0;    ///< Of the combination, over the norm of the operator.
};

enum class SpaceFate { Keep, Rebuild, Drop };
SpaceFate judgeSpace(const Probe& probe);
const char* describe(SpaceFate fate);

/// Learns from solves with and without an inherited space whether it saves work.
struct Payback {
  /// How many of its `room` vectors a solve of so many applies hands on.
  int handedOn(const Options& options, const Tally& tally, std::int64_t applies,
               int capacity) const;
  /// Returns false if the space that was handed on should be dropped after all.
  bool endSolve(const Tally& tally);

  double coldWork = 0;  ///< Per digit, in the last solve without a space. 0 if there was none.
  bool operatorChanges = true;
  Backoff backoff;
};

/// After a failure the space may hold a null vector, or worse. A user who sets k and stops solves
/// early means to go on with it.
bool dropsSpaceAfter(Reason reason, const Options& options);

/// The first vectors of U were ones that the operator shrinks, by `before`. They may be stale if it
/// now stretches all of them much more.
bool haveGrown(const std::vector<double>& before, const std::vector<double>& now);
/// They are, if it treats all of them like any other vector. That tells it from a change of scale.
bool areTypical(const std::vector<double>& now, double typicalStretch);

/// An update costs as much as several steps, and changes little in a mature space that works well.
class UpdatePace {
 public:
  /// A space is mature once it has been through a whole group, with an operator much like this one.
  void begin(bool isMature) {
    isMature_ = isMature;
    if (!isMature) skipped_ = 0;
  }
  /// After a cycle with this gain. A user who sets k gets Algorithm 1 as it stands.
  bool wantsUpdate(const Options& options, double gain);

 private:
  bool isMature_ = false;
  int skipped_ = 0;
};

/// Whether a space still works for the operator as well as when it was last updated.
bool isStillMature(const Probe& probe);

}  // namespace bgcrodr::detail
