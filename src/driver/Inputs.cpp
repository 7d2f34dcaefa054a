#include "driver/Inputs.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "io/InputError.hpp"
#include "io/Read.hpp"

namespace bgcrodr::driver {
namespace {

namespace fs = std::filesystem;

// Pads every number with zeros, so that names compare in numerical order.
std::string sortKey(const std::string& name, std::size_t digits = 24) {
  std::string key;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t end = std::min(name.find_first_not_of("0123456789", at), name.size());
    if (end == at) {
      key += name[at++];
      continue;
    }
    key += digits == 0
               ? "#"
               : std::string(digits - std::min(digits, end - at), '0') + name.substr(at, end - at);
    at = end;
  }
  return key;
}

bool isBefore(const std::string& a, const std::string& b) { return sortKey(a) < sortKey(b); }

// "7" for A_7.mtx.gz.
std::string labelOf(const std::string& name) { return name.substr(2, name.find('.') - 2); }

void addFolder(const fs::path& folder, std::vector<SystemFiles>& systems) {
  std::vector<std::string> names;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() != ".tmp") names.push_back(entry.path().filename());
  }
  std::sort(names.begin(), names.end(), isBefore);
  const auto only = [&](const std::string& letters, const std::string& label) {
    std::string found;
    for (const std::string& name : names) {
      const bool matches = name.size() > 2 && letters.find(name[0]) != std::string::npos &&
                           name[1] == '_' && labelOf(name) == label;
      if (matches && !found.empty()) {
        throw io::InputError({folder / name}, "this and " + found + " are for the same system");
      }
      if (matches) found = folder / name;
    }
    return found;
  };
  const std::size_t before = systems.size();
  for (const std::string& name : names) {
    if (name.size() <= 2 || name.rfind("A_", 0) != 0) continue;
    systems.push_back({only("A", labelOf(name)), only("Bb", labelOf(name)), ""});
  }
  if (systems.size() == before) throw io::InputError({folder}, "the folder holds no file A_*");
}

void distribute(const char* flag, const std::vector<std::string>& files,
                std::string SystemFiles::*role, std::vector<SystemFiles>& systems) {
  if (files.size() > 1 && files.size() != systems.size()) {
    throw io::InputError({flag}, std::to_string(files.size()) + " files for " +
                                     std::to_string(systems.size()) +
                                     " systems; give one for all, or one per system");
  }
  for (std::size_t i = 0; i < systems.size() && !files.empty(); ++i) {
    systems[i].*role = files[i % files.size()];
  }
}

void requireReadable(const std::string& path) {
  if (access(path.c_str(), R_OK) == 0) return;
  throw io::InputError({path}, std::string("cannot read: ") + std::strerror(errno));
}

}  // namespace

std::vector<SystemFiles> listSystems(const std::vector<std::string>& matrices,
                                     const std::vector<std::string>& rhs,
                                     const std::vector<std::string>& guesses) {
  for (const auto* paths : {&matrices, &rhs, &guesses}) {
    std::for_each(paths->begin(), paths->end(), requireReadable);
  }
  std::vector<SystemFiles> systems;
  for (const std::string& path : matrices) {
    fs::is_directory(path) ? addFolder(path, systems) : systems.push_back({path, "", ""});
  }
  distribute("--rhs", rhs, &SystemFiles::rhs, systems);
  distribute("--x0", guesses, &SystemFiles::guess, systems);
  return systems;
}

std::string orderWarning(const std::vector<std::string>& files) {
  for (std::size_t i = 1; i < files.size(); ++i) {
    const std::string& earlier = files[i - 1];
    const std::string& later = files[i];
    if (sortKey(earlier, 0) != sortKey(later, 0) || earlier.size() <= later.size()) continue;
    if (!isBefore(later, earlier)) continue;
    return "warning: " + earlier + " comes before " + later +
           ", and order matters to recycling; pass their folder to have them in numerical order";
  }
  return {};
}

io::System readSystem(const SystemFiles& files) {
  io::MatrixFile file = io::readMatrix(io::Content::ofFile(files.matrix));
  io::System system{std::move(file.matrix), {}, {}};
  const int rows = system.matrix.rows;
  if (!files.rhs.empty()) {
    system.rhs = io::readVectors(io::Content::ofFile(files.rhs), rows);
  } else if (file.rhs) {
    system.rhs = std::move(*file.rhs);
  } else {
    system.rhs = io::DenseMatrix(rows, 1);
    system.rhs.values.real.assign(rows, 1.0);
  }
  if (!files.guess.empty()) {
    system.guess = io::readVectors(io::Content::ofFile(files.guess), rows, system.rhs.cols);
  }
  return system;
}

}  // namespace bgcrodr::driver
