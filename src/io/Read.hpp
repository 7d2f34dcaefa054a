// Reading matrices and vectors of any supported format, told from the content.
#pragma once

#include <optional>

#include "io/Content.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::io {

struct MatrixFile {
  SparseMatrix matrix;
  std::optional<DenseMatrix> rhs;
};

/// A square matrix. Throws InputError.
MatrixFile readMatrix(Content content);

/// Vectors of length `rows`, and `cols` of them if that is given. Throws InputError.
DenseMatrix readVectors(Content content, int rows, std::optional<int> cols = std::nullopt);

}  // namespace bgcrodr::io
