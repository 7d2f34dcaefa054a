#pragma once

#include <chrono>
#include <functional>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::driver {

/// Saves the results of a long run as they come, in at most a tenth of its time. While some are
/// unsaved, SIGTERM, SIGINT and SIGHUP wait for the next save; a second signal does not wait.
/// `offer` and `finish` are collective.
class Keeper {
 public:
  /// Its argument says whether the run ends after it.
  using Save = std::function<void(bool)>;

  explicit Keeper(const detail::Communicator& comm);

  /// There are new results.
  void hold();
  /// Saves if that is due.
  void offer(const Save& save);
  void finish(const Save& save);

 private:
  using Clock = std::chrono::steady_clock;

  void saveAndYield(const Save& save, bool isLast);

  detail::Communicator comm_;
  Clock::time_point due_;
  bool isHolding_ = false;
};

}  // namespace bgcrodr::driver
