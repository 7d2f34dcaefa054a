// A stopwatch, and Teuchos timers without Teuchos's headers.
#pragma once

#include <chrono>
#include <memory>
#include <string>

namespace bgcrodr::detail {

template <class Work>
double secondsOf(Work&& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

class Timer {
 public:
  explicit Timer(const std::string& name);

  /// The timer runs as long as the result lives.
  [[nodiscard]] std::shared_ptr<void> run() const;

 private:
  struct Counter;
  std::shared_ptr<Counter> counter_;
};

struct Timers {
  explicit Timers(const std::string& label)
      : solve(label + ": BlockGCRODRSolMgr total solve time"),
        operators(label + ": BlockGCRODR operator and preconditioners"),
        orthogonalization(label + ": BlockGCRODR orthogonalization"),
        restart(label + ": BlockGCRODR restart and recycle space") {}

  Timer solve;
  Timer operators;
  Timer orthogonalization;
  Timer restart;
};

}  // namespace bgcrodr::detail
