#include "bgcrodr/support/Threads.hpp"

#include <pthread.h>
#include <sched.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <cfenv>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

#include "bgcrodr/support/FloatingModes.hpp"

namespace bgcrodr::detail {
namespace {

thread_local int newestCount = 1;

// After a fork, the OpenMP runtime would wait for ever for threads that only the parent has.
bool hasLostTeam = false;
void watchForks() {
  [[maybe_unused]] static const int kStatus =
      pthread_atfork(nullptr, nullptr, [] { hasLostTeam = true; });
}

#ifdef _OPENMP
constexpr bool kHasThreads = true;
int threadNumber() { return omp_get_thread_num(); }
int teamSize() { return omp_get_num_threads(); }
int largestUsefulTeam() {
  constexpr int kHarmless = 16;
  return std::max({omp_get_max_threads(), omp_get_num_places(), kHarmless});
}
#else
constexpr bool kHasThreads = false;
int threadNumber() { return 0; }
int teamSize() { return 1; }
int largestUsefulTeam() { return 1; }
#endif

// With OMP_PROC_BIND or OMP_PLACES each thread is bound to its own place, so a team is asked.
std::vector<std::uint64_t> ownProcessors([[maybe_unused]] int wanted) {
  std::vector<std::uint64_t> processors;
#ifdef __linux__
  cpu_set_t all;
  CPU_ZERO(&all);
  std::mutex mutex;
  const auto addOwn = [&](int /*member*/, int /*members*/) {
    cpu_set_t own;
    const std::lock_guard lock(mutex);
    if (sched_getaffinity(0, sizeof(own), &own) == 0) CPU_OR(&all, &all, &own);
  };
  addOwn(0, 1);
  if (CPU_COUNT(&all) < wanted) onTeam(std::min(wanted, largestUsefulTeam()), addOwn);
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &all)) processors.push_back(cpu);
  }
#else
  for (unsigned cpu = 0; cpu < std::thread::hardware_concurrency(); ++cpu)
    processors.push_back(cpu);
#endif
  return processors;
}

}  // namespace

Threads::Threads(int count) : outer_(std::exchange(newestCount, count)) {}
Threads::~Threads() { newestCount = outer_; }
int Threads::count() { return newestCount; }

int availableThreads(const Communicator& comm, int wanted) {
  const std::vector<std::uint64_t> own = ownProcessors(wanted);
  const std::vector<std::uint64_t> onNode = comm.gatherOnNode(own);
  double share = 0;
  for (const std::uint64_t cpu : own)
    share += 1.0 / static_cast<double>(std::count(onNode.begin(), onNode.end(), cpu));
  return kHasThreads ? std::clamp(static_cast<int>(share + 1e-9), 1, wanted) : 1;
}

int partsFor(double numbers) {
  constexpr double kWorthAThread = 20000;
  return static_cast<int>(std::clamp<double>(numbers / kWorthAThread, 1, newestCount));
}

// The runtime may grant fewer threads than are asked for, as inside another parallel region.
void onTeam(int count, const std::function<void(int, int)>& body) {
  if (hasLostTeam) return body(0, 1);
  watchForks();
  std::fenv_t modes;
  std::fegetenv(&modes);
  std::vector<std::exception_ptr> errors(count);
  const ProgramModes inherited;
#ifdef _OPENMP
#pragma omp parallel num_threads(count)
#endif
  {
    const int member = threadNumber();
    std::fenv_t own;
    std::fegetenv(&own);
    std::fesetenv(&modes);
    try {
      body(member, teamSize());
    } catch (...) {
      errors[member] = std::current_exception();
    }
    std::fesetenv(&own);
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

void inParts(int parts, int total, int quantum, const std::function<void(int, int, int)>& body) {
  if (parts == 1) return body(0, 0, total);
  const std::int64_t quanta = (std::int64_t{total} + quantum - 1) / quantum;
  const auto start = [&](int part) {
    return static_cast<int>(std::min<std::int64_t>(quanta * part / parts * quantum, total));
  };
  onTeam(parts, [&](int member, int members) {
    for (int part = member; part < parts; part += members) body(part, start(part), start(part + 1));
  });
}

}  // namespace bgcrodr::detail
