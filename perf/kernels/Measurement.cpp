#include "kernels/Measurement.hpp"

#include <iostream>

#include "Timing.hpp"

namespace bgcrodr::perf {

std::pair<Json, Json> Measurement::run(Subject& subject) {
  constexpr double kTolerance = 1e-9;
  Json block = runMode(subject, Mode::Block);
  const std::vector<double> together = subject.takeResult();
  Json columns = runMode(subject, Mode::Columns);
  const std::vector<double> apart = subject.takeResult();

  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < apart.size(); ++i) {
    const double gap = std::abs(together[i] - apart[i]);
    difference = std::max(difference, std::isnan(gap) ? HUGE_VAL : gap);
    size = std::max(size, std::abs(apart[i]));
  }
  difference = comm_.max(difference);
  size = comm_.max(size);
  if (difference > kTolerance * size) {
    throw std::runtime_error("a block's result differs from that of its columns by " +
                             brief(difference));
  }
  block["relative_difference"] = size > 0 ? difference / size : 0;
  return {block, columns};
}

Json Measurement::runMode(Subject& subject, Mode mode) {
  std::vector<double> times(repetitions_);
  counters_.prepare();
  subject.run(mode);
  comm_.barrier();
  counters_.start();
  for (double& time : times) time = secondsOf([&] { subject.run(mode); });
  // A node's counters must see all of its ranks finish, but a simulation should not see them wait.
  if (!counters_.isSimulated()) comm_.barrier();
  Json row = describe(counters_.stop());
  row["mode"] = mode == Mode::Block ? "block" : "columns";
  if (counters_.isSimulated()) return row;
  for (double& time : times) time = comm_.max(time);
  const Statistics seconds(times);
  return with(row, {{"mean_seconds", seconds.mean},
                    {"median_seconds", seconds.median},
                    {"stddev_seconds", seconds.deviation},
                    {"min_seconds", seconds.least},
                    {"max_seconds", seconds.most}});
}

// Per repetition, over all ranks.
Json Measurement::describe(const Counts& counts) {
  bool complete = true;
  const auto total = [&](const std::optional<double>& count) -> Json {
    const double sum = comm_.sum(count.value_or(0)) / repetitions_;
    if (comm_.all(count.has_value())) return sum;
    complete = false;
    return {};
  };
  const auto hitRatio = [](const Json& misses, const Json& accesses) -> Json {
    if (misses.is_null() || accesses.is_null() || accesses == 0) return {};
    return std::max(0.0, 1 - misses.get<double>() / accesses.get<double>());
  };
  Json row = {{"l2_misses", total(counts.l2Misses)},
              {"l3_misses", total(counts.l3Misses)},
              {"bytes_read", total(counts.bytesRead)}};
  const Json l2Accesses = total(counts.l2Accesses);
  const Json l3Accesses = total(counts.l3Accesses);
  row["l2_hit_ratio"] = hitRatio(row.at("l2_misses"), l2Accesses);
  row["l3_hit_ratio"] = hitRatio(row.at("l3_misses"), l3Accesses);
  if (!complete && counters_.source() != "none" && !std::exchange(hasWarned_, true) &&
      comm_.rank() == 0) {
    std::cerr << "bgcrodr-perf: " << counters_.source() << " cannot read every counter on this "
              << "processor, so some cells stay empty. --counters valgrind simulates them all\n";
  }
  return row;
}

}  // namespace bgcrodr::perf
