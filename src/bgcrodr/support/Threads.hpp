// The threads of our own kernels. Work is cut by the count alone, so a count repeats bit for bit.
#pragma once

#include <cstdint>
#include <functional>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// The kernels use so many threads while this lives. The newest one counts.
class Threads {
 public:
  explicit Threads(int count);
  Threads(const Threads&) = delete;
  Threads& operator=(const Threads&) = delete;
  ~Threads();

  static int count();

 private:
  int outer_;
};

/// Up to `wanted`, the processors that this rank may run on, each divided among the ranks that
/// share it; at least 1, and 1 without OpenMP. Collective.
int availableThreads(const Communicator& comm, int wanted);

/// Into how many parts to cut a loop that touches so many numbers.
int partsFor(double numbers);

/// Calls body(member, members) on up to `count` threads that run at the same time, each with the
/// caller's floating-point modes.
void onTeam(int count, const std::function<void(int, int)>& body);

/// Calls body(part, first, end) for nearly equal parts of [0, total) that start at multiples of
/// `quantum`, on a team.
void inParts(int parts, int total, int quantum, const std::function<void(int, int, int)>& body);

}  // namespace bgcrodr::detail
