// Matrix Market files with round-trip digits. A file appears whole or not at all.
#pragma once

#include <string>

#include "io/Matrices.hpp"

namespace bgcrodr::io {

void writeMatrixMarket(const std::string& path, const SparseMatrix& matrix);
void writeMatrixMarket(const std::string& path, const DenseMatrix& matrix);

}  // namespace bgcrodr::io
