// How the files of a folder make up a sequence.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace bgcrodr::driver {

/// Empty where there is none.
struct SystemFiles {
  std::string matrix;
  std::string rhs;
  std::string guess;
  std::size_t part = 0;  ///< Which of the systems in the matrix file.
  std::string nullSpace = {};
};

struct Folder {
  std::vector<SystemFiles> systems;  ///< In numerical order.
  std::vector<std::string> unused;   ///< Named like a part of a system, but of none.
  std::string stranger;              ///< A file of no known role, numbered like the first matrix.
};

/// Pairs A_7 with B_7, b_07, b7 or rhs_7, and with X_7. Throws InputError.
Folder listFolder(const std::filesystem::path& folder);

/// Whether `listFolder` would take this file for a part of a sequence.
bool isPartOfSequence(const std::filesystem::path& file);

/// N for the solution x_N.mtx.
std::optional<std::size_t> solutionNumber(const std::filesystem::path& file);

/// A warning if the files are in a shell's order, A_10 before A_2; otherwise empty.
std::string orderWarning(const std::vector<std::string>& files);

}  // namespace bgcrodr::driver
