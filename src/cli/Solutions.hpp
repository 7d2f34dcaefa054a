#pragma once

#include <string>
#include <vector>

#include "driver/Folder.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::cli {

/// The folder of --out. Its files x_0.mtx, x_1.mtx, ... are always those of one run.
class Solutions {
 public:
  /// Throws if a file with such a name is an input, or is no solution of ours.
  Solutions(std::string folder, const std::vector<std::string>& inputs);

  /// Returns the path. The first call removes the solutions of an earlier run.
  std::string write(std::size_t index, const driver::SystemFiles& files, const io::DenseMatrix& x);

 private:
  std::string folder_;
  std::vector<std::string> earlier_;
};

}  // namespace bgcrodr::cli
