// Teuchos timers, without Teuchos's headers.
#pragma once

#include <memory>
#include <string>

namespace bgcrodr::detail {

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
