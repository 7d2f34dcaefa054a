#include "kernels/Measurement.hpp"

#include <iostream>
#include <map>

#include "Timing.hpp"

namespace bgcrodr::perf {
namespace {

Count hitRatio(const Count& misses, const Count& accesses) {
  if (!misses.value) return misses;
  if (!accesses.value) return accesses;
  if (*accesses.value == 0) return Count::missing("the cache had no accesses");
  return Count::of(std::max(0.0, 1 - *misses.value / *accesses.value));
}

}  // namespace

std::pair<Json, Json> Measurement::run(Subject& subject) {
  constexpr double kTolerance = 1e-9;
  Json block = with(run([&] { subject.run(Mode::Block); }), {{"mode", "block"}});
  const std::vector<double> together = subject.takeResult();
  const Json columns = with(run([&] { subject.run(Mode::Columns); }), {{"mode", "columns"}});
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

// A node's counters must see all the work of its ranks, and a sample of them takes long. But a
// simulation should not see them wait.
Json Measurement::run(const std::function<void()>& work) {
  std::vector<double> times(repetitions_);
  counters_.prepare();
  work();
  comm_.barrier();
  counters_.start();
  if (!counters_.isSimulated()) comm_.barrier();
  for (double& time : times) time = secondsOf(work);
  if (!counters_.isSimulated()) comm_.barrier();
  Json row = describe(counters_.stop());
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
  const PerEvent<Count> events =
      counts.events.map([&](const Count& count) { return total(count, comm_); });
  Json row;
  std::map<std::string, std::string> emptyCells;  // By reason.
  const auto enter = [&](const std::string& column, const Count& count, double divisor) {
    row[column] = count.value ? Json(*count.value / divisor) : Json();
    if (!count.value)
      emptyCells[count.reason] += (emptyCells[count.reason].empty() ? "" : ", ") + column;
  };
  enter("l2_misses", events.l2Misses, repetitions_);
  enter("l3_misses", events.l3Misses, repetitions_);
  enter("l2_hit_ratio", hitRatio(events.l2Misses, events.l2Accesses), 1);
  enter("l3_hit_ratio", hitRatio(events.l3Misses, events.l3Accesses), 1);
  enter("bytes_read", total(counts.bytesRead, comm_), repetitions_);

  std::string notes;
  for (const auto& [reason, columns] : emptyCells) {
    notes.append(notes.empty() ? "" : ". ").append(columns).append(": ").append(reason);
  }
  row["counter_notes"] = notes.empty() ? Json() : Json(notes);
  if (!notes.empty() && told_.insert(notes).second && counters_.source() != "none" &&
      comm_.rank() == 0) {
    std::cerr << "bgcrodr-perf: left empty: " << notes << '\n';
  }
  return row;
}

}  // namespace bgcrodr::perf
