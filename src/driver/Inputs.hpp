// Which files make up each system of a sequence, and reading them.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/Matrices.hpp"
#include "io/Read.hpp"

namespace bgcrodr::driver {

/// Empty where there is none.
struct SystemFiles {
  std::string matrix;
  std::string rhs;
  std::string guess;
  std::size_t part = 0;  ///< Which of the systems in the matrix file.
  std::string nullSpace = {};
};

/// What a dump has recorded of the application's preconditioner.
struct DumpedPreconditioner {
  std::string type;  ///< Empty if nothing is recorded.
  int unknownsPerNode = 0;
};

/// A sequence in files. It holds one system at a time, and reads a matrix that stays only once.
class Inputs {
 public:
  /// A folder among `matrices` stands for its files A_*, B_* or b_*, and X_*, in numerical order.
  /// Throws if a file is missing or the counts do not match.
  Inputs(std::vector<std::string> matrices, std::vector<std::string> rhs,
         std::vector<std::string> guesses, io::ReadOptions options = {});

  /// For all systems, in place of a folder's null_space.*.
  void useNullSpace(const std::string& path);

  const std::vector<SystemFiles>& systems() const { return systems_; }
  const DumpedPreconditioner& dumpedPreconditioner() const { return dumped_; }
  /// Valid until the next call.
  const io::System& read(std::size_t index);
  /// What was skipped or assumed since the last call.
  std::vector<std::string> takeNotes();

 private:
  void addFile(const SystemFiles& files);
  void addFolder(const std::string& folder);
  const std::vector<std::function<io::MatrixFile()>>& open(const std::string& path);
  io::DenseMatrix readVectors(const std::string& path, std::optional<int> cols);

  io::ReadOptions options_;
  std::vector<SystemFiles> systems_;
  std::vector<std::string> notes_;
  std::optional<io::Content> content_;  ///< Of the matrix file that is open.
  std::vector<std::function<io::MatrixFile()>> readers_;
  std::optional<SystemFiles> held_;
  std::optional<io::DenseMatrix> ownRhs_;
  io::System system_;
  DumpedPreconditioner dumped_;
};

/// A warning if the files are in a shell's order, A_10 before A_2; otherwise empty.
std::string orderWarning(const std::vector<std::string>& files);

}  // namespace bgcrodr::driver
