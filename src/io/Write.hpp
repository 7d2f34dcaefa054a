// Matrix Market files with round-trip digits. A file appears whole or not at all.
#pragma once

#include <string>

#include "io/Matrices.hpp"

namespace bgcrodr::io {

void writeMatrixMarket(const std::string& path, const SparseMatrix& matrix);
/// The comment is the second line.
void writeMatrixMarket(const std::string& path, const DenseMatrix& matrix,
                       const std::string& comment = "");

}  // namespace bgcrodr::io
