#include "bgcrodr/support/SolveInHand.hpp"

#include <atomic>
#include <utility>

namespace bgcrodr::detail {
namespace {

thread_local SolveInHand* innermostSolve = nullptr;
std::atomic<std::uint64_t> solvesBegun{0};

}  // namespace

SolveInHand::SolveInHand() : outer_(std::exchange(innermostSolve, this)), number_(++solvesBegun) {}

SolveInHand::~SolveInHand() { innermostSolve = outer_; }

std::uint64_t SolveInHand::number() {
  return innermostSolve != nullptr ? innermostSolve->number_ : 0;
}

const SecondsBySpender& SolveInHand::seconds() {
  turnTo(spender_);
  return seconds_;
}

Spender SolveInHand::turnTo(Spender spender) {
  const auto now = std::chrono::steady_clock::now();
  seconds_[static_cast<int>(spender_)] +=
      std::chrono::duration<double>(now - std::exchange(since_, now)).count();
  return std::exchange(spender_, spender);
}

Spending::Spending(Spender spender)
    : outer_(innermostSolve != nullptr ? innermostSolve->turnTo(spender) : spender) {}

Spending::~Spending() {
  if (innermostSolve != nullptr) innermostSolve->turnTo(outer_);
}

}  // namespace bgcrodr::detail
