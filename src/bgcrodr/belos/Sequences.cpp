#include "bgcrodr/belos/Sequences.hpp"

#include <Kokkos_Core.hpp>
#include <list>
#include <mutex>
#include <numeric>
#include <typeindex>
#include <vector>

#include "bgcrodr/Sequences.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Module.hpp"

namespace bgcrodr::detail {
namespace {

struct Entry {
  std::string name;
  std::type_index type;
  std::vector<int> processes;
  std::shared_ptr<void> solver;
};

struct Registry {
  std::mutex mutex;
  std::list<Entry> entries;
  bool watchesMpi = false;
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

}  // namespace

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

void releaseSequenceOn(const std::string& name, MPI_Comm comm) {
  const std::vector<int> processes = processesOf(comm);
  releaseIf([&](const Entry& entry) { return entry.name == name && entry.processes == processes; });
}

}  // namespace bgcrodr::detail

void bgcrodr::releaseSequence(const std::string& name) {
  detail::releaseIf([&](const detail::Entry& entry) { return entry.name == name; });
}
