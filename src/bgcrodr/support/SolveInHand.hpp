// What an operator can learn about the solve that calls it, however many of the user's own
// operators lie between the two.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>

namespace bgcrodr::detail {

/// Who spends the time of a solve. The first three are the Factors, when they run their own apply.
enum class Spender { RightPreconditioner, Matrix, LeftPreconditioner, PartOfCopy, Solver };
using SecondsBySpender = std::array<double, 5>;

/// Lives during a solve. The innermost one of a thread counts.
class SolveInHand {
 public:
  SolveInHand();
  SolveInHand(const SolveInHand&) = delete;
  SolveInHand& operator=(const SolveInHand&) = delete;
  ~SolveInHand();

  /// Each solve of a process has another. It is 0 outside any solve.
  static std::uint64_t number();
  /// So far. They are only reported, and decide nothing.
  const SecondsBySpender& seconds();

 private:
  friend class Spending;
  /// Returns the last one.
  Spender turnTo(Spender spender);

  SolveInHand* outer_;
  std::uint64_t number_;
  Spender spender_ = Spender::Solver;
  std::chrono::steady_clock::time_point since_ = std::chrono::steady_clock::now();
  SecondsBySpender seconds_{};
};

/// While this lives, the time of the solve in hand goes to one spender.
class Spending {
 public:
  explicit Spending(Spender spender);
  Spending(const Spending&) = delete;
  Spending& operator=(const Spending&) = delete;
  ~Spending();

 private:
  Spender outer_;
};

}  // namespace bgcrodr::detail
