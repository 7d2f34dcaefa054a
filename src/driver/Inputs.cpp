#include "driver/Inputs.hpp"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#include "bgcrodr/support/Text.hpp"
#include "io/InputError.hpp"
#include "io/Read.hpp"

namespace bgcrodr::driver {
namespace {

namespace fs = std::filesystem;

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
    : options_(std::move(options)), vectorOptions_(options_) {
  for (auto* paths : {&matrices, &rhs, &guesses}) {
    std::for_each(paths->begin(), paths->end(), requireReadable);
    if (!paths->empty())
      paths->erase(std::remove_if(paths->begin() + 1, paths->end(), io::continuesHypreFile),
                   paths->end());
  }
  for (const std::string& path : matrices)
    fs::is_directory(path) ? addFolder(path, rhs.empty()) : addFile({path, "", ""});
  if (systems_.size() == 1 && rhs.size() > 1) systems_.resize(rhs.size(), SystemFiles(systems_[0]));
  distribute("--rhs", rhs, &SystemFiles::rhs, systems_);
  distribute("--x0", guesses, &SystemFiles::guess, systems_);
  requireAllOrNoRhs();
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

void Inputs::addFolder(const std::string& path, bool takesRhs) {
  const Folder folder = listFolder(path);
  if (dumped_.type.empty()) dumped_ = readPreconditioner(fs::path(path) / "preconditioner.txt");
  for (const std::string& file : folder.unused)
    notes_.push_back(file + ": it goes with no system, and is not used");
  const std::size_t first = systems_.size();
  for (const SystemFiles& files : folder.systems) addFile(files);
  if (!takesRhs || folder.stranger.empty() || hasRhs(systems_[first])) return;
  throw io::InputError({folder.stranger},
                       "this may be the right-hand side that " + systems_[first].matrix +
                           " lacks; give it by --rhs, or name the matrices to solve for all ones");
}

bool Inputs::hasRhs(const SystemFiles& files) {
  if (!files.rhs.empty()) return true;
  return fs::is_regular_file(files.matrix) && open(files.matrix).at(files.part)().rhs;
}

void Inputs::requireAllOrNoRhs() {
  const auto given = std::find_if(systems_.begin(), systems_.end(),
                                  [](const SystemFiles& files) { return !files.rhs.empty(); });
  if (given == systems_.end()) return;
  for (const SystemFiles& files : systems_) {
    if (hasRhs(files)) continue;
    throw io::InputError(
        {files.matrix},
        "it has no right-hand side, although there are others, such as " + given->rhs);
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
    vectorOptions_.petscScalarOfMatrix = file.petscScalar;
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
  const bool takesOnes = files.rhs.empty() && !ownRhs_;
  if (takesOnes != takesOnes_.value_or(takesOnes)) {
    throw io::InputError(
        {files.matrix}, takesOnes
                            ? "it has no right-hand side, although the systems before it have"
                            : "it has a right-hand side, although the systems before it have none");
  }
  takesOnes_ = takesOnes;
  if (!files.rhs.empty()) {
    system_.rhs = readVectors(files.rhs, std::nullopt);
  } else if (ownRhs_) {
    system_.rhs = *ownRhs_;
  } else {
    system_.rhs = io::DenseMatrix(system_.matrix.rows, 1);
    system_.rhs.values.real.assign(system_.matrix.rows, 1.0);
    notes_.push_back(files.matrix + ": there is no right-hand side, so b is all ones");
  }
  system_.guess.reset();
  if (!files.guess.empty()) system_.guess = readVectors(files.guess, system_.rhs.cols);
  return system_;
}

io::DenseMatrix Inputs::readVectors(const std::string& path, std::optional<int> cols) {
  const io::Content content = io::Content::ofFile(path);
  io::DenseMatrix vectors = io::readVectors(content, system_.matrix.rows, cols, vectorOptions_);
  notes_.insert(notes_.end(), content.notes().begin(), content.notes().end());
  return vectors;
}

std::vector<std::string> Inputs::takeNotes() { return std::exchange(notes_, {}); }

}  // namespace bgcrodr::driver
