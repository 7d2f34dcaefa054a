#include "driver/Inputs.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <utility>

#include "bgcrodr/support/Text.hpp"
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

// A folder's files by their labels, "7" for A_7.mtx.gz and "" for A.mtx, in numerical order.
std::map<std::string, SystemFiles> filesByLabel(const fs::path& folder) {
  const std::map<char, std::string SystemFiles::*> roles = {{'A', &SystemFiles::matrix},
                                                            {'B', &SystemFiles::rhs},
                                                            {'b', &SystemFiles::rhs},
                                                            {'X', &SystemFiles::guess}};
  std::map<std::string, SystemFiles> found;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    const std::string ending = entry.path().extension();
    const bool isPart =
        name.size() > 2 && roles.count(name[0]) > 0 && (name[1] == '_' || name[1] == '.');
    if (!isPart || ending == ".tmp" || ending == ".info" || io::continuesHypreFile(entry.path()))
      continue;
    const std::string label = name.substr(1, name.find('.') - 1);
    std::string& slot = found[sortKey(label) + ' ' + label].*roles.at(name[0]);
    if (!slot.empty())
      throw io::InputError({entry.path()}, "this and " + slot + " are for the same system");
    slot = entry.path();
  }
  return found;
}

// Empty if there is none.
std::string nullSpaceIn(const fs::path& folder) {
  std::string found;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string ending = entry.path().extension();
    if (entry.path().filename().string().rfind("null_space.", 0) != 0 || ending == ".tmp" ||
        ending == ".info" || io::continuesHypreFile(entry.path()))
      continue;
    if (!found.empty())
      throw io::InputError({entry.path()}, "this and " + found + " are both null spaces");
    found = entry.path();
  }
  return found;
}

// From lines NAME=VALUE. Names of later releases are passed over.
DumpedPreconditioner readPreconditioner(const fs::path& path) {
  DumpedPreconditioner found;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    const std::size_t equals = std::min(line.find('='), line.size());
    const std::string_view name = detail::trim(std::string_view(line).substr(0, equals));
    const std::string value(detail::trim(line.substr(std::min(equals + 1, line.size()))));
    if (name == "type") found.type = value;
    if (name != "unknowns per node") continue;
    const double count = detail::parseNumber(value).value_or(0);
    if (!(count >= 1 && count <= INT_MAX && count == std::floor(count)))
      throw io::InputError({path}, "the unknowns per node are " + io::excerpt(value) +
                                       ", not a whole number from 1");
    found.unknownsPerNode = static_cast<int>(count);
  }
  return found;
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

Inputs::Inputs(std::vector<std::string> matrices, std::vector<std::string> rhs,
               std::vector<std::string> guesses, io::ReadOptions options)
    : options_(std::move(options)) {
  for (auto* paths : {&matrices, &rhs, &guesses}) {
    std::for_each(paths->begin(), paths->end(), requireReadable);
    if (!paths->empty())
      paths->erase(std::remove_if(paths->begin() + 1, paths->end(), io::continuesHypreFile),
                   paths->end());
  }
  for (const std::string& path : matrices)
    fs::is_directory(path) ? addFolder(path) : addFile({path, "", ""});
  if (systems_.size() == 1 && rhs.size() > 1) systems_.resize(rhs.size(), SystemFiles(systems_[0]));
  distribute("--rhs", rhs, &SystemFiles::rhs, systems_);
  distribute("--x0", guesses, &SystemFiles::guess, systems_);
}

void Inputs::useNullSpace(const std::string& path) {
  requireReadable(path);
  for (SystemFiles& files : systems_) files.nullSpace = path;
}

// A pipe cannot be looked into and read again, so it counts as one system.
void Inputs::addFile(const SystemFiles& files) {
  const bool mayHoldSeveral = fs::is_regular_file(files.matrix) && io::mayHoldSeveral(files.matrix);
  const std::size_t count = mayHoldSeveral ? open(files.matrix).size() : 1;
  for (std::size_t part = 0; part < count; ++part)
    systems_.push_back({files.matrix, files.rhs, files.guess, part, files.nullSpace});
}

// A right-hand side without a matrix of its own goes with the last one before it.
void Inputs::addFolder(const std::string& folder) {
  std::map<std::string, SystemFiles> found = filesByLabel(folder);
  const auto hasMatrix = [](const auto& entry) { return !entry.second.matrix.empty(); };
  if (std::none_of(found.begin(), found.end(), hasMatrix))
    throw io::InputError({folder}, "the folder holds no file A_*");
  const bool hasNumbered = std::any_of(std::next(found.begin(), static_cast<int>(found.count(" "))),
                                       found.end(), hasMatrix);
  const std::string nullSpace = nullSpaceIn(folder);
  if (dumped_.type.empty()) dumped_ = readPreconditioner(fs::path(folder) / "preconditioner.txt");
  std::string matrix;
  for (auto& [label, files] : found) {
    const bool isBare = label == " " && found.size() > 1;
    if (!files.matrix.empty() && !(isBare && hasNumbered)) matrix = files.matrix;
    if (isBare || matrix.empty() || (files.matrix.empty() && files.rhs.empty())) {
      for (const std::string& path : {files.matrix, files.rhs, files.guess}) {
        if (!path.empty() && path != matrix)
          notes_.push_back(path + ": it goes with no system, and is not used");
      }
    } else {
      addFile({matrix, files.rhs, files.guess, 0, nullSpace});
    }
  }
}

const std::vector<std::function<io::MatrixFile()>>& Inputs::open(const std::string& path) {
  if (content_ && content_->path() == path) return readers_;
  readers_.clear();
  content_.reset();
  const io::Content content = io::Content::ofFile(path);
  readers_ = io::listMatrices(content, options_);
  content_ = content;
  return readers_;
}

const io::System& Inputs::read(std::size_t index) {
  const SystemFiles& files = systems_.at(index);
  if (!held_ || held_->matrix != files.matrix || held_->part != files.part) {
    std::optional<io::DenseMatrix> nullSpace;
    if (held_ && held_->nullSpace == files.nullSpace) nullSpace = std::move(system_.nullSpace);
    held_.reset();
    system_ = {};
    if (open(files.matrix).size() > 1 && !fs::is_regular_file(files.matrix)) {
      throw io::InputError({files.matrix}, "several systems must come from a regular file");
    }
    io::MatrixFile file = readers_.at(files.part)();
    system_ = {std::move(file.matrix), {}, {}, std::move(file.preconditioning)};
    if (!files.nullSpace.empty() && (!nullSpace || nullSpace->rows != system_.matrix.rows))
      nullSpace = readVectors(files.nullSpace, std::nullopt);
    if (nullSpace && nullSpace->values.isComplex)
      throw io::InputError({files.nullSpace}, "a null space must be real");
    system_.nullSpace = std::move(nullSpace);
    ownRhs_ = std::move(file.rhs);
    held_ = files;
    if (files.part == 0)
      notes_.insert(notes_.end(), content_->notes().begin(), content_->notes().end());
    if (files.part + 1 == readers_.size()) {
      readers_.clear();
      content_.reset();
    }
  }
  if (!files.rhs.empty()) {
    system_.rhs = readVectors(files.rhs, std::nullopt);
  } else if (ownRhs_) {
    system_.rhs = *ownRhs_;
  } else {
    system_.rhs = io::DenseMatrix(system_.matrix.rows, 1);
    system_.rhs.values.real.assign(system_.matrix.rows, 1.0);
  }
  system_.guess.reset();
  if (!files.guess.empty()) system_.guess = readVectors(files.guess, system_.rhs.cols);
  return system_;
}

io::DenseMatrix Inputs::readVectors(const std::string& path, std::optional<int> cols) {
  const io::Content content = io::Content::ofFile(path);
  io::DenseMatrix vectors = io::readVectors(content, system_.matrix.rows, cols, options_);
  notes_.insert(notes_.end(), content.notes().begin(), content.notes().end());
  return vectors;
}

std::vector<std::string> Inputs::takeNotes() { return std::exchange(notes_, {}); }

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

}  // namespace bgcrodr::driver
