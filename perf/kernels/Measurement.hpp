#pragma once

#include "Results.hpp"
#include "counters/Counters.hpp"
#include "kernels/Subject.hpp"

namespace bgcrodr::perf {

/// Times and counts one prepared case in both modes. Collective.
class Measurement {
 public:
  Measurement(Counters& counters, int repetitions, const detail::Communicator& comm)
      : counters_(counters), repetitions_(repetitions), comm_(comm) {}

  /// The rows for the block and for its columns one at a time. Throws if their results differ.
  std::pair<Json, Json> run(Subject& subject);

 private:
  Json runMode(Subject& subject, Mode mode);
  Json describe(const Counts& counts);

  Counters& counters_;
  int repetitions_;
  detail::Communicator comm_;
  bool hasWarned_ = false;
};

}  // namespace bgcrodr::perf
