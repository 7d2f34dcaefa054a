#pragma once

#include <optional>

#include "bgcrodr/policy/Recovery.hpp"

namespace bgcrodr::detail {

/// The ladder of attempts at a group: how it starts again after an attempt has failed, and when the
/// failure stands.
class Attempts {
 public:
  void beginGroup(const Options& options);
  /// Each round of a group climbs the ladder anew, but goes without its aids only once.
  void beginRound() { rung_ = 0; }
  /// Nothing if the outcome stands. If the retry cannot be made, the same `end` gets the next one.
  std::optional<Retry> next(const AttemptEnd& end, const Diagnosis& diagnosis);
  /// The retry is being made.
  void begin(Retry retry);
  void endGroup(bool isSolved) { failedGroups_ = isSolved ? 0 : failedGroups_ + 1; }

  /// Whether the group in hand has needed more than one attempt.
  bool hasRetried() const { return hasRetried_; }
  /// Whether the null vectors of the matrix are removed from what the preconditioner gives. That is
  /// tried after a failure, and stays for as long as it works.
  bool removesNullVectors() const { return removesNullVectors_; }

  template <class Visit>
  void forEachLearnt(Visit visit) {
    visit("removes null vectors", removesNullVectors_);
  }

 private:
  bool reaches(Retry retry);
  bool isWorthASearch() const;

  bool followsNullVectors_ = false;
  int rung_ = 0;  ///< The first that the round has not passed.
  bool hasRetried_ = false;
  bool hasGoneWithoutAids_ = false;
  bool removesNullVectors_ = false;
  int failedGroups_ = 0;  ///< In a row.
};

}  // namespace bgcrodr::detail
