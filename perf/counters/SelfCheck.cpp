#include "counters/SelfCheck.hpp"

#include <cmath>

#include "Experiments.hpp"
#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"
#include "kernels/Measurement.hpp"

namespace bgcrodr::perf {
namespace {

struct Expectation {
  const char* column;
  double value;
  double scale;  // The value if every line counted.
};

// Reads one byte of every line. Valgrind leaves out a read whose value is not used.
Json countReads(Counters& counters, long bytes, int passes, const Comm& comm) {
  const std::vector<char> buffer(bytes, 1);
  const volatile char* first = buffer.data();
  volatile long used = 0;
  return Measurement(counters, 1, comm).run([&] {
    long sum = 0;
    for (int pass = 0; pass < passes; ++pass) {
      for (long i = 0; i < bytes; i += kLineBytes) sum += first[i];
    }
    used = sum;
  });
}

// A cache keeps a part of what streams through it, and a prefetcher reads a little too far.
const char* verdictOn(const Json& counted, const Expectation& expected) {
  constexpr double kTolerance = 0.25;
  if (counted.is_null()) return "unavailable";
  return std::abs(counted.get<double>() - expected.value) <= kTolerance * expected.scale ? "right"
                                                                                         : "wrong";
}

std::string lineFor(const Json& row) {
  const Json& counted = row.at("counted");
  return detail::describeBytes(row.at("buffer_bytes")) + " buffer, " +
         row.at("count").get<std::string>() + ": expected " + brief(row.at("expected")) +
         (counted.is_null() ? "" : ", counted " + brief(counted)) + ", " +
         row.at("verdict").get<std::string>();
}

}  // namespace

std::vector<Json> selfCheck(Counters& counters, CheckBuffers buffers, const Comm& comm) {
  std::vector<Json> rows;
  for (const long bytes : {buffers.smallBytes, buffers.largeBytes}) {
    const int passes = static_cast<int>(buffers.largeBytes / bytes);
    const Json counts = countReads(counters, bytes, passes, comm);
    const double traffic = comm.sum(static_cast<double>(bytes) * passes);
    const double lines = traffic / kLineBytes;
    const double share = bytes == buffers.largeBytes ? 1 : 0;
    for (const Expectation& expected :
         {Expectation{"l2_misses", share * lines, lines},
          Expectation{"l3_misses", share * lines, lines},
          Expectation{"bytes_read", share * traffic, traffic},
          share == 0 ? Expectation{"l2_hit_ratio", 1, 1} : Expectation{"l3_hit_ratio", 0, 1}}) {
      const Json& counted = counts.at(expected.column);
      rows.push_back({{"counter_source", counters.source()},
                      {"buffer_bytes", bytes},
                      {"count", expected.column},
                      {"expected", expected.value},
                      {"counted", counted},
                      {"verdict", verdictOn(counted, expected)},
                      {"counter_notes", counted.is_null() ? counts.at("counter_notes") : Json()}});
    }
  }
  return rows;
}

int checkCounters(const Arguments& arguments, const Comm& comm) {
  const std::unique_ptr<Counters> counters = openCounters(arguments.counters, comm);
  Results results({arguments.output.csv, arguments.output.json, true},
                  {"counter_source", "buffer_bytes", "count", "expected", "counted", "verdict",
                   "counter_notes"},
                  comm);
  if (counters->source() == "none") {
    results.say("there are no counters to check");
    return 1;
  }
  // The ranks of a node share its memory, and may share its L3 or not.
  const double room = 0.5 * detail::freeMemory() / comm.sumOnNode(1);
  const double large =
      std::min((arguments.quick ? 2.0 : 8.0) * static_cast<double>(l3Bytes()), room);
  const std::vector<Json> rows =
      selfCheck(*counters, {l2Bytes() / 4, static_cast<long>(large)}, comm);
  results.add(rows);
  results.save();
  for (const Json& row : rows) results.say(lineFor(row));
  const bool isTrusted = results.find({{"verdict", "wrong"}}) == nullptr &&
                         results.find({{"verdict", "right"}}) != nullptr;
  results.say(counters->source() +
              (isTrusted ? ": the counts that it gives are right" : ": DO NOT TRUST these counts"));
  return isTrusted ? 0 : 1;
}

}  // namespace bgcrodr::perf
