#include "cli/Solutions.hpp"

#include <utility>

#include "bgcrodr/support/AtomicFile.hpp"
#include "driver/Outputs.hpp"
#include "io/InputError.hpp"
#include "io/Write.hpp"

namespace bgcrodr::cli {

Solutions::Solutions(std::string folder, const std::vector<std::string>& inputs)
    : folder_(std::move(folder)) {
  driver::createFolder(folder_);
  std::vector<driver::OutputFile> outputs;
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    if (!driver::solutionNumber(entry.path())) continue;
    earlier_.push_back(entry.path());
    outputs.push_back({"--out", entry.path(), driver::OutputKind::Solution});
  }
  driver::checkOutputs(outputs, inputs);
  detail::AtomicFile{folder_ + "/x_0.mtx"};
}

std::string Solutions::write(std::size_t index, const driver::SystemFiles& files,
                             const io::DenseMatrix& x) {
  std::string path = folder_ + "/x_" + std::to_string(index) + ".mtx";
  std::string whose = " the solution for " + io::printable(files.matrix);
  if (files.part > 0) whose += " (its system " + std::to_string(files.part) + ")";
  if (!files.rhs.empty()) whose += " and " + io::printable(files.rhs);
  io::writeMatrixMarket(path, x, driver::kSolutionMark + whose);
  for (const std::string& file : std::exchange(earlier_, {})) {
    if (driver::solutionNumber(file) != index) std::filesystem::remove(file);
  }
  return path;
}

}  // namespace bgcrodr::cli
