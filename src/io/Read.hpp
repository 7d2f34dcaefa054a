// Reading matrices and vectors of any supported format, told from the content. All of these throw
// InputError, and leave notes with the content.
#pragma once

#include <functional>
#include <optional>

#include "io/Content.hpp"
#include "io/Matrices.hpp"

namespace bgcrodr::io {

/// What a PETSc file does not say about itself.
struct ReadOptions {
  std::string
      petscScalar;  ///< One of `petscScalars()`, or empty to tell it from the file's length.
  bool takesAllVectors = false;  ///< After a matrix, not only the first is a right-hand side.
  std::string petscScalarOfMatrix = {};  ///< Decides for its vectors, where two scalars fit.
};

std::vector<std::string> petscScalars();

struct MatrixFile {
  SparseMatrix matrix;
  std::optional<DenseMatrix> rhs;
  std::optional<SparseMatrix> preconditioning;
  std::string petscScalar;  ///< Empty for other formats.
};

/// Only a PETSc file can hold several systems. This reads no more than its first bytes.
bool mayHoldSeveral(const std::string& path);

/// Whether this is the file of a later rank, which is read along with that of hypre's first rank.
bool continuesHypreFile(const std::string& path);

/// A reader for each square matrix in the file.
std::vector<std::function<MatrixFile()>> listMatrices(Content content,
                                                      const ReadOptions& options = {});

/// For a file with one matrix.
MatrixFile readMatrix(const Content& content, const ReadOptions& options = {});

/// Vectors of length `rows`, and `cols` of them if that is given.
DenseMatrix readVectors(Content content, int rows, std::optional<int> cols = std::nullopt,
                        const ReadOptions& options = {});

}  // namespace bgcrodr::io
