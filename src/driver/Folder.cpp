#include "driver/Folder.hpp"

#include <algorithm>
#include <map>
#include <regex>
#include <utility>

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

struct Part {
  std::string SystemFiles::*role;
  std::string label;  ///< The same for A_7.mtx.gz and b007.npy, and empty for A.mtx.
};

bool isAside(const fs::path& file) {
  return file.extension() == ".tmp" || file.extension() == ".info" || io::continuesHypreFile(file);
}

std::string stemOf(const fs::path& file) {
  const std::string name = file.filename();
  return name.substr(0, name.find('.'));
}

std::optional<Part> asPart(const fs::path& file) {
  static const std::regex kName("(?:(A)|(B|b|rhs|RHS|Rhs)|X)(?:_(.*)|-?([0-9]+))?");
  const std::string stem = stemOf(file);
  std::smatch match;
  if (isAside(file) || fs::is_directory(file)) return std::nullopt;
  if (stem == "null_space") return Part{&SystemFiles::nullSpace, ""};
  if (!std::regex_match(stem, match, kName)) return std::nullopt;
  return Part{match[1].matched   ? &SystemFiles::matrix
              : match[2].matched ? &SystemFiles::rhs
                                 : &SystemFiles::guess,
              sortKey(match.str(3) + match.str(4))};
}

using Labelled = std::map<std::string, SystemFiles>;

Labelled filesByLabel(const fs::path& folder) {
  Labelled found;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::optional<Part> part = asPart(entry.path());
    if (!part) continue;
    std::string& slot = found[part->label].*part->role;
    if (!slot.empty())
      throw io::InputError({entry.path()}, "this and " + slot + " are for the same system");
    slot = entry.path();
  }
  return found;
}

bool hasAny(const Labelled& found, std::string SystemFiles::*role) {
  return std::any_of(found.begin(), found.end(),
                     [&](const auto& entry) { return !(entry.second.*role).empty(); });
}

std::string strangerLike(const fs::path& folder, const std::string& matrix) {
  const auto number = [](const fs::path& file) {
    const std::string stem = stemOf(file);
    return sortKey(stem.substr(stem.find_last_not_of("0123456789") + 1));
  };
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const fs::path& file = entry.path();
    const bool isKnown = asPart(file) || isAside(file) || solutionNumber(file);
    if (!isKnown && entry.is_regular_file() && !number(file).empty() &&
        number(file) == number(matrix))
      return file;
  }
  return {};
}

}  // namespace

// A right-hand side without a matrix of its own goes with the last one before it. A matrix or a
// right-hand side without a label serves all systems, if none of its kind has one.
Folder listFolder(const fs::path& folder) {
  Labelled found = filesByLabel(folder);
  if (!hasAny(found, &SystemFiles::matrix))
    throw io::InputError({folder}, "the folder holds no file A_*");
  SystemFiles bare = found[""];
  found.erase("");
  const bool hasMatrices = hasAny(found, &SystemFiles::matrix);
  const bool hasRhs = hasAny(found, &SystemFiles::rhs);
  Folder listed;
  if (!hasMatrices && !hasRhs) listed.systems.push_back(std::exchange(bare, {}));
  std::string matrix = hasMatrices ? "" : std::exchange(bare.matrix, {});
  const std::string rhs = hasRhs ? "" : std::exchange(bare.rhs, {});
  listed.unused = {bare.matrix, bare.rhs, bare.guess};
  for (const auto& [label, files] : found) {
    if (!files.matrix.empty()) matrix = files.matrix;
    if (matrix.empty() || (files.matrix.empty() && files.rhs.empty())) {
      listed.unused.insert(listed.unused.end(), {files.rhs, files.guess});
    } else {
      listed.systems.push_back({matrix, hasRhs ? files.rhs : rhs, files.guess, 0, bare.nullSpace});
    }
  }
  listed.unused.erase(std::remove(listed.unused.begin(), listed.unused.end(), ""),
                      listed.unused.end());
  listed.stranger = strangerLike(folder, listed.systems.at(0).matrix);
  return listed;
}

bool isPartOfSequence(const fs::path& file) {
  return asPart(file) || file.filename() == "preconditioner.txt";
}

std::optional<std::size_t> solutionNumber(const fs::path& file) {
  static const std::regex kName(R"(x_(0|[1-9][0-9]{0,8})\.mtx)");
  const std::string name = file.filename();
  std::smatch match;
  return std::regex_match(name, match, kName) ? std::optional(std::stoul(match[1])) : std::nullopt;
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

}  // namespace bgcrodr::driver
