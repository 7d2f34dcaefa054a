// Valgrind's cache simulation. It has two levels, which are given the sizes of L2 and L3.
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <vector>

#include "counters/Counters.hpp"

// Valgrind needs a power of two of sets, and takes any number of ways.
std::string bgcrodr::perf::simulatedCache(long bytes) {
  constexpr long kMostWays = 16;
  long sets = 64;
  while (sets * kMostWays * kLineBytes < bytes) sets *= 2;
  const long ways = std::max(1L, (bytes / kLineBytes + sets / 2) / sets);
  return std::to_string(sets * ways * kLineBytes) + ',' + std::to_string(ways) + ',' +
         std::to_string(kLineBytes);
}

#if __has_include(<valgrind/callgrind.h>)
#include <valgrind/callgrind.h>

namespace bgcrodr::perf {
namespace {

constexpr const char* kFolderVariable = "BGCRODR_CALLGRIND_FOLDER";
constexpr int kNotStarted = 127;

std::map<std::string, double> readTotals(const std::string& path) {
  std::ifstream dump(path);
  std::istringstream names;
  std::map<std::string, double> totals;
  for (std::string line; std::getline(dump, line);) {
    if (line.rfind("events:", 0) == 0) names.str(line.substr(7));
    if (line.rfind("totals:", 0) != 0) continue;
    std::istringstream values(line.substr(7));
    for (std::string name; names >> name;) values >> totals[name];
  }
  return totals;
}

class CallgrindCounters final : public Counters {
 public:
  explicit CallgrindCounters(std::string folder) : folder_(std::move(folder)) {}

  std::string source() const override { return "valgrind (simulated)"; }
  bool isSimulated() const override { return true; }

  // Set-up runs without the simulation, and the warm-up without counting.
  void prepare() override { CALLGRIND_START_INSTRUMENTATION; }
  void start() override { CALLGRIND_TOGGLE_COLLECT; }

  Counts stop() override {
    CALLGRIND_TOGGLE_COLLECT;
    CALLGRIND_DUMP_STATS;
    CALLGRIND_STOP_INSTRUMENTATION;
    const std::string path = folder_ + "/dump." + std::to_string(++dumps_);
    std::map<std::string, double> totals = readTotals(path);
    std::filesystem::remove(path);
    if (totals["Dr"] == 0) return Counts::all(Count::missing("Valgrind wrote no counts"));
    const double l2Misses = totals["D1mr"] + totals["D1mw"];
    const double l3Misses = totals["DLmr"] + totals["DLmw"];
    const PerEvent<double> events{l2Misses, totals["Dr"] + totals["Dw"], l3Misses, l2Misses};
    return {events.map(Count::of), Count::of(kLineBytes * l3Misses)};
  }

 private:
  std::string folder_;
  int dumps_ = 0;
};

}  // namespace

void restartUnderCallgrind(char** argv) {
  if (std::getenv(kFolderVariable) != nullptr) return;
  std::string folder = std::filesystem::temp_directory_path() / "bgcrodr-callgrind-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) return;
  std::vector<std::string> words = {"valgrind",
                                    "--tool=callgrind",
                                    "--quiet",
                                    "--log-file=" + folder + "/log",
                                    "--cache-sim=yes",
                                    "--instr-atstart=no",
                                    "--collect-atstart=no",
                                    "--D1=" + simulatedCache(l2Bytes()),
                                    "--LL=" + simulatedCache(l3Bytes()),
                                    "--callgrind-out-file=" + folder + "/dump",
                                    std::filesystem::read_symlink("/proc/self/exe")};
  for (char** argument = argv + 1; *argument != nullptr; ++argument) words.emplace_back(*argument);
  std::vector<char*> pointers(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
  setenv(kFolderVariable, folder.c_str(), 1);
  setenv("HWLOC_COMPONENTS", "-x86", 0);  // It would print that it cannot work under Valgrind.
  const pid_t child = fork();
  if (child == 0) {
    execvp(pointers[0], pointers.data());
    _exit(kNotStarted);
  }
  int status = 0;
  const bool waited = child > 0 && waitpid(child, &status, 0) == child;
  std::filesystem::remove_all(folder);  // Valgrind writes there to the very end.
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  if (waited && code != kNotStarted) std::exit(code);
  unsetenv(kFolderVariable);
}

std::unique_ptr<Counters> openCallgrind() {
  const char* folder = std::getenv(kFolderVariable);
  if (folder == nullptr || RUNNING_ON_VALGRIND == 0) {
    throw std::runtime_error("valgrind could not be started; install it");
  }
  return std::make_unique<CallgrindCounters>(folder);
}

}  // namespace bgcrodr::perf
#else
void bgcrodr::perf::restartUnderCallgrind(char** /*argv*/) {}

std::unique_ptr<bgcrodr::perf::Counters> bgcrodr::perf::openCallgrind() {
  throw std::runtime_error("this build had no Valgrind headers; install valgrind and build again");
}
#endif
