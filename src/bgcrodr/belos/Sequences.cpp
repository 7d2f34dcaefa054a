#include "bgcrodr/belos/Sequences.hpp"

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cmath>
#include <list>
#include <map>
#include <mutex>
#include <numeric>
#include <typeindex>
#include <vector>

#include "bgcrodr/Sequences.hpp"
#include "bgcrodr/belos/SingleUse.hpp"
#include "bgcrodr/policy/Sizes.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Module.hpp"

namespace bgcrodr::detail {
namespace {

struct Entry {
  std::string name;
  std::type_index type;
  std::vector<int> processes;
  std::shared_ptr<void> solver;
  bool renews = true;
};

bool answersTo(const Entry& entry, const std::string& name) {
  return entry.name == name || (name == kAutomaticName && entry.name.rfind(name + " ", 0) == 0);
}

struct AutomaticNames {
  struct Name {
    std::string kind;
    std::vector<double> sample;  // Of its last matrix.
    std::string text;
  };
  std::mutex mutex;
  std::list<Name> names;  // The one that was used last comes first.
  std::int64_t count = 0;
};

struct Registry {
  std::mutex mutex;
  std::list<Entry> entries;
  std::map<std::vector<int>, AutomaticNames> automatic;  // For each set of processes.
  bool watchesMpi = false;
  std::map<std::int64_t, int> singleUses;  // For each number of rows: the solvers in a row.
  bool hasWarnedOfSingleUses = false;
};

// Never destroyed, since Kokkos and MPI may be finalized after the static objects are.
Registry& registry() {
  static auto* const instance = new Registry;
  return *instance;
}

// Vectors are freed outside the lock.
void releaseIf(const std::function<bool(const Entry&)>& matches) {
  std::list<Entry> released;
  const std::lock_guard lock(registry().mutex);
  std::list<Entry>& entries = registry().entries;
  for (auto entry = entries.begin(); entry != entries.end();) {
    const auto current = entry++;
    if (matches(*current)) released.splice(released.end(), entries, current);
  }
}

void releaseAll() {
  releaseIf([](const Entry& /*entry*/) { return true; });
}

// MPI_Finalize deletes the attributes of MPI_COMM_SELF before anything else.
void watchFinalization(Registry& all) {
  int hasMpi = 0;
  MPI_Initialized(&hasMpi);
  if (hasMpi != 0 && !std::exchange(all.watchesMpi, true)) {
    int key = 0;
    MPI_Comm_create_keyval(
        MPI_COMM_NULL_COPY_FN,
        [](MPI_Comm, int, void*, void*) -> int {
          releaseAll();
          return MPI_SUCCESS;
        },
        &key, nullptr);
    MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
  }
  // Kokkos runs its hooks last in, first out. A vector type may have added one when it was first
  // cloned, so each sequence adds its own.
  if (Kokkos::is_initialized()) Kokkos::push_finalize_hook(releaseAll);
}

// Applications duplicate and free communicators, so a handle says nothing.
std::vector<int> processesOf(MPI_Comm handle) {
  const Communicator comm(handle);
  if (comm.size() == 1) return {};
  MPI_Group own{};
  MPI_Group world{};
  MPI_Comm_group(comm.raw(), &own);
  MPI_Comm_group(MPI_COMM_WORLD, &world);
  std::vector<int> ranks(comm.size());
  std::iota(ranks.begin(), ranks.end(), 0);
  std::vector<int> processes(ranks.size());
  MPI_Group_translate_ranks(own, comm.size(), ranks.data(), world, processes.data());
  MPI_Group_free(&own);
  MPI_Group_free(&world);
  return processes;
}

// The mean relative difference of the entries that are not both 0, from 0 to 1.
double distance(const std::vector<double>& a, const std::vector<double>& b,
                const Communicator& comm) {
  double differences = 0;
  int entries = 0;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    const double size = std::abs(a[i]) + std::abs(b[i]);
    if (size == 0 || !std::isfinite(size)) continue;
    differences += std::abs(a[i] - b[i]) / size;
    ++entries;
  }
  const auto [total, count] = comm.sums(differences, entries);
  return count > 0 ? total / count : 0;
}

}  // namespace

std::string automaticName(const std::string& kind, const std::vector<double>& sample,
                          MPI_Comm comm) {
  std::unique_lock lock(registry().mutex);
  AutomaticNames& known = registry().automatic[processesOf(comm)];
  lock.unlock();
  lock = std::unique_lock(known.mutex);  // Other ranks are waited for under this one alone.
  std::list<AutomaticNames::Name>& names = known.names;
  std::vector<decltype(names.begin())> alike;
  std::vector<double> distances;
  for (auto name = names.begin(); name != names.end(); ++name) {
    if (name->kind != kind) continue;
    alike.push_back(name);
    distances.push_back(distance(sample, name->sample, Communicator(comm)));
  }
  if (const std::size_t chosen = sequenceFor(distances); chosen < alike.size()) {
    names.splice(names.begin(), names, alike[chosen]);
  } else {
    names.push_front(
        {kind,
         {},
         std::string(kAutomaticName) + " " + std::to_string(++known.count) + ", " + kind});
  }
  names.front().sample = sample;
  std::string text = names.front().text;
  if (names.size() <= kAutomaticSequences) return text;
  const std::string oldest = names.back().text;
  names.pop_back();
  releaseSequenceOn(oldest, comm);
  return text;
}

std::shared_ptr<void> findSequence(const std::string& name, const std::type_info& type,
                                   MPI_Comm comm,
                                   const std::function<std::shared_ptr<void>()>& make) {
  const std::vector<int> processes = processesOf(comm);
  Registry& all = registry();
  const std::lock_guard lock(all.mutex);
  for (const Entry& entry : all.entries) {
    if (entry.name == name && entry.type == type && entry.processes == processes) {
      return entry.solver;
    }
  }
  const Entry& entry = all.entries.emplace_back(Entry{name, type, processes, make()});
  keepLoaded(&type);
  watchFinalization(all);
  return entry.solver;
}

// The sequence that has solved last comes first.
void noteRenewalAdvice(const void* sequence, bool renews) {
  const std::lock_guard lock(registry().mutex);
  std::list<Entry>& entries = registry().entries;
  const auto entry = std::find_if(entries.begin(), entries.end(),
                                  [&](const Entry& one) { return one.solver.get() == sequence; });
  if (entry == entries.end()) return;
  entry->renews = renews;
  entries.splice(entries.begin(), entries, entry);
}

void expectSingleUses() {
  const std::lock_guard lock(registry().mutex);
  registry().hasWarnedOfSingleUses = true;
}

SingleUseWatch::~SingleUseWatch() {
  if (solves_ == 0) return;
  const std::lock_guard lock(registry().mutex);
  isSingleUse_ ? void(++registry().singleUses[rows_]) : void(registry().singleUses.erase(rows_));
}

bool SingleUseWatch::isWarningDue(std::int64_t rows, bool startsCold) {
  constexpr int kSolversOfAHabit = 3;
  rows_ = rows;
  isSingleUse_ = ++solves_ == 1 && startsCold;
  if (!isSingleUse_) return false;
  Registry& all = registry();
  const std::lock_guard lock(all.mutex);
  return all.singleUses[rows] >= kSolversOfAHabit &&
         !std::exchange(all.hasWarnedOfSingleUses, true);
}

void releaseSequenceOn(const std::string& name, MPI_Comm comm) {
  const std::vector<int> processes = processesOf(comm);
  releaseIf([&](const Entry& entry) { return entry.name == name && entry.processes == processes; });
}

}  // namespace bgcrodr::detail

void bgcrodr::releaseSequence(const std::string& name) {
  detail::releaseIf([&](const detail::Entry& entry) { return detail::answersTo(entry, name); });
}

bool bgcrodr::shouldRenewPreconditioner(const std::string& name) {
  const std::lock_guard lock(detail::registry().mutex);
  for (const detail::Entry& entry : detail::registry().entries) {
    if (detail::answersTo(entry, name)) return entry.renews;
  }
  return true;
}
