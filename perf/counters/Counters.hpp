#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>

#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::perf {

inline constexpr int kLineBytes = 64;

struct Count {
  static Count of(double value) { return {value, ""}; }
  static Count missing(std::string reason) { return {std::nullopt, std::move(reason)}; }

  std::optional<double> value;
  std::string reason;  ///< Why there is no value.
};

/// One of something for each kind of cache event.
template <class T>
struct PerEvent {
  T l2Misses;
  T l2Accesses;
  T l3Misses;
  T l3Accesses;

  template <class Function>
  auto map(Function f) const -> PerEvent<decltype(f(l2Misses))> {
    return {f(l2Misses), f(l2Accesses), f(l3Misses), f(l3Accesses)};
  }
};

/// This rank's share.
struct Counts {
  static Counts all(const Count& count) { return {{count, count, count, count}, count}; }

  PerEvent<Count> events;
  Count bytesRead;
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
std::unique_ptr<Counters> openPcm();
std::unique_ptr<Counters> openCallgrind();

/// Runs this program under Valgrind and exits, unless it is there already or cannot be.
void restartUnderCallgrind(char** argv);

/// Valgrind's "size,ways,line" for the cache nearest to one of so many bytes.
std::string simulatedCache(long bytes);

/// The size of the first core's cache of that level, if Linux knows one.
std::optional<long> cacheBytes(int level);
/// The same, or else a typical size.
inline long l2Bytes() { return cacheBytes(2).value_or(1L << 20); }
inline long l3Bytes() { return cacheBytes(3).value_or(1L << 25); }

/// For a source that counts a whole machine: one rank per node opens it, and the others add zeros.
std::unique_ptr<Counters> oncePerNode(bool isFirstOnNode, const std::string& source,
                                      const std::function<std::unique_ptr<Counters>()>& open);

/// The first source that works on all ranks, among those that `choice` allows: "auto", "pcm",
/// "perf_event", "valgrind" or "none". Prints why the others do not.
std::unique_ptr<Counters> openCounters(const std::string& choice, const detail::Communicator& comm);

/// The sum over the ranks. If any lacks the count, all get the first such rank's reason.
Count total(const Count& count, const detail::Communicator& comm);

}  // namespace bgcrodr::perf
