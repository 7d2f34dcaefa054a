// Which files make up each system of a sequence.
#pragma once

#include <string>
#include <vector>

#include "io/Matrices.hpp"

namespace bgcrodr::driver {

/// Empty where there is none.
struct SystemFiles {
  std::string matrix;
  std::string rhs;
  std::string guess;
};

/// A folder among `matrices` stands for its files A_*, in numerical order, with their B_* or b_*.
/// Throws if a file is missing or the counts do not match.
std::vector<SystemFiles> listSystems(const std::vector<std::string>& matrices,
                                     const std::vector<std::string>& rhs,
                                     const std::vector<std::string>& guesses);

/// A warning if the files are in a shell's order, A_10 before A_2; otherwise empty.
std::string orderWarning(const std::vector<std::string>& files);

io::System readSystem(const SystemFiles& files);

}  // namespace bgcrodr::driver
