// Which files make up each system of a sequence, and reading them.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "driver/Folder.hpp"
#include "io/Matrices.hpp"
#include "io/Read.hpp"

namespace bgcrodr::driver {

/// What a dump has recorded of the application's preconditioner.
struct DumpedPreconditioner {
  std::string type;  ///< Empty if nothing is recorded.
  int unknownsPerNode = 0;
};

/// A sequence in files. It holds one system at a time, and reads a matrix that stays only once.
class Inputs {
 public:
  /// A folder among `matrices` stands for its systems. Throws if a file is missing, if the counts
  /// do not match, or if only some systems have a right-hand side.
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
  void addFolder(const std::string& path, bool takesRhs);
  bool hasRhs(const SystemFiles& files);
  void requireAllOrNoRhs();
  const std::vector<std::function<io::MatrixFile()>>& open(const std::string& path);
  io::DenseMatrix readVectors(const std::string& path, std::optional<int> cols);

  io::ReadOptions options_;
  io::ReadOptions vectorOptions_;
  std::vector<SystemFiles> systems_;
  std::vector<std::string> notes_;
  std::optional<io::Content> content_;  ///< Of the matrix file that is open.
  std::vector<std::function<io::MatrixFile()>> readers_;
  std::optional<SystemFiles> held_;
  std::optional<io::DenseMatrix> ownRhs_;
  std::optional<bool> takesOnes_;  ///< For b. Only the reading tells whether a file has its own.
  io::System system_;
  DumpedPreconditioner dumped_;
};

}  // namespace bgcrodr::driver
