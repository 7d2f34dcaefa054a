#include "driver/Outputs.hpp"

#include <array>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "bgcrodr/support/AtomicFile.hpp"
#include "io/Content.hpp"
#include "io/InputError.hpp"

namespace bgcrodr::driver {
namespace {

namespace fs = std::filesystem;

bool holdsKind(const std::string& path, OutputKind kind) {
  std::ifstream file(path, std::ios::binary);
  if (kind == OutputKind::Record) return nlohmann::json::parse(file, nullptr, false).is_object();
  std::string head(4096, '\0');
  file.read(head.data(), static_cast<std::streamsize>(head.size()));
  if (kind == OutputKind::Space) return io::startsWith(head, "BGCRODR\n");
  if (kind == OutputKind::Table) return head.find("blas_kernel") < head.find('\n');
  return head.find(std::string("\n% ") + kSolutionMark) != std::string::npos;
}

fs::path placeOf(const std::string& path) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(path), ignored);
}

}  // namespace

void checkOutputs(const std::vector<OutputFile>& outputs, const std::vector<std::string>& inputs) {
  constexpr std::array<const char*, 4> kKinds = {"JSON object", "recycle space",
                                                 "table of bgcrodr-perf", "solution of bgcrodr"};
  std::set<fs::path> read;
  for (const std::string& input : inputs) {
    if (!input.empty()) read.insert(placeOf(input));
  }
  std::set<fs::path> written;
  for (const OutputFile& output : outputs) {
    if (output.path.empty() || detail::isStream(output.path)) continue;
    const auto refuse = [&](const std::string& what) {
      throw io::InputError({output.path}, output.flag + " would replace " + what);
    };
    if (read.count(placeOf(output.path)) > 0) refuse("this input");
    if (!written.insert(placeOf(output.path)).second) refuse("another output");
    if (fs::is_regular_file(output.path) && !fs::is_empty(output.path) &&
        !holdsKind(output.path, output.kind)) {
      refuse(std::string("this file, which is no ") + kKinds.at(static_cast<int>(output.kind)) +
             "; give another name, or remove it");
    }
    detail::AtomicFile{output.path};
  }
}

void createFolder(const std::string& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw io::InputError({folder}, "cannot create the folder: " + error.message());
}

bool isToBeWritten(const std::string& path, bool isLast, const detail::Communicator& comm) {
  return !path.empty() && (isLast || comm.all(!detail::isStream(path)));
}

}  // namespace bgcrodr::driver
