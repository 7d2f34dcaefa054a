#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::perf {

/// This rank's share. What could not be read is empty.
struct Counts {
  std::optional<double> l2Misses;
  std::optional<double> l2Accesses;
  std::optional<double> l3Misses;
  std::optional<double> l3Accesses;
  std::optional<double> bytesRead;
};

class Counters {
 public:
  virtual ~Counters() = default;

  virtual std::string source() const = 0;
  /// A simulation makes times meaningless.
  virtual bool isSimulated() const { return false; }

  /// Comes before the warm-up.
  virtual void prepare() {}
  virtual void start() = 0;
  virtual Counts stop() = 0;
};

/// Each throws std::runtime_error with the reason and the remedy if its source cannot be used.
std::unique_ptr<Counters> openPcm(bool isFirstOnNode);
std::unique_ptr<Counters> openPerfEvent();
std::unique_ptr<Counters> openCallgrind();

/// Runs this program under Valgrind and exits, unless it is there already or cannot be.
void restartUnderCallgrind(char** argv);

/// The first source that works on all ranks, among those that `choice` allows: "auto", "pcm",
/// "perf_event", "valgrind" or "none". Prints why the others do not.
std::unique_ptr<Counters> openCounters(const std::string& choice, const detail::Communicator& comm);

}  // namespace bgcrodr::perf
