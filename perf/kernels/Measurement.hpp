#pragma once

#include <set>

#include "Results.hpp"
#include "counters/Counters.hpp"
#include "kernels/Subject.hpp"

namespace bgcrodr::perf {

/// Times and counts. Collective.
class Measurement {
 public:
  Measurement(Counters& counters, int repetitions, const detail::Communicator& comm)
      : counters_(counters), repetitions_(repetitions), comm_(comm) {}

  /// The rows of a prepared case, for the block and for its columns one at a time. Throws if their
  /// results differ.
  std::pair<Json, Json> run(Subject& subject);

  /// The counts and times per repetition of `work`, after one warm-up.
  Json run(const std::function<void()>& work);

 private:
  Json describe(const Counts& counts);

  Counters& counters_;
  int repetitions_;
  detail::Communicator comm_;
  std::set<std::string> told_;
};

}  // namespace bgcrodr::perf
