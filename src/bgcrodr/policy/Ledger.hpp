#pragma once

#include <optional>
#include <string>

namespace bgcrodr::detail {

/// The account of an aid, such as the guess or a copy: the work that it has saved against the work
/// that it has cost. After a loss that its recent savings do not cover, the aid rests for a few
/// solves, and is then tried again. The rests grow until its debt is repaid.
class Ledger {
 public:
  void save(double work) { gain_ = gain_.value_or(0) + work; }
  void spend(double work) { save(-work); }
  /// The aid has gone wrong, and wasted this work. It rests until the solve ends, at least.
  void fail(double work) {
    spend(work);
    hasFailed_ = true;
  }
  /// Settles what has been booked in a solve of so much work.
  void endSolve(double work);

  bool isResting() const { return restLeft() > 0; }
  /// The solves that it will sit out, the one in hand included.
  double restLeft() const;

  /// A checkpoint keeps these numbers. Its names have 24 characters at most.
  template <class Visit>
  void forEachLearnt(const std::string& aid, Visit visit) {
    visit(aid + " rest", rest_);
    visit(aid + " rest left", restLeft_);
    visit(aid + " savings", savings_);
    visit(aid + " debt", debt_);
  }

 private:
  std::optional<double> gain_;  ///< In the solve in hand, if anything has been booked.
  bool hasFailed_ = false;      ///< Likewise.
  double savings_ = 0;
  double debt_ = 0;
  double rest_ = 0;  ///< The length of the last rest; 0 once the debt is repaid.
  double restLeft_ = 0;
};

}  // namespace bgcrodr::detail
