#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/Matrices.hpp"

namespace bgcrodr::cli {

/// Writes a generated sequence and replaces nothing: a file that is there must be the one that
/// would be written. If not, it throws, and takes back what it has written.
class SequenceWriter {
 public:
  /// Throws if the folder holds parts or solutions of another sequence.
  SequenceWriter(const std::string& folder, int systems, bool hasNullSpace);

  void write(int index, const io::System& system);

 private:
  std::filesystem::path pathOf(char letter, std::size_t index) const;
  template <class Matrix>
  void put(const std::filesystem::path& path, const Matrix& matrix);

  std::filesystem::path folder_;
  std::vector<std::filesystem::path> written_;
};

}  // namespace bgcrodr::cli
