#include "io/Read.hpp"

#include <utility>

#include "bgcrodr/support/Text.hpp"
#include "io/Formats.hpp"

namespace bgcrodr::io {
namespace {

std::optional<Parsed> parseKnownFormat(Content& content) {
  if (isPetsc(content)) return parsePetsc(content);
  content.decodeText();
  if (detail::trim(content.bytes()).empty())
    throw InputError({content.path(), 1}, "the file is empty");
  if (isMatrixMarket(content)) return parseMatrixMarket(content);
  if (isHarwellBoeing(content)) return parseHarwellBoeing(content);
  return std::nullopt;
}

DenseMatrix toVectors(const Entries& entries, int rows, std::optional<int> cols) {
  const Header& header = entries.header();
  const bool isRow = header.rows == 1 && header.cols == rows;  // One vector, written across.
  if (header.rows != rows && !isRow) {
    throw InputError(entries.place(), "size mismatch: the vectors have " +
                                          std::to_string(header.rows) +
                                          " rows, but the matrix has " + std::to_string(rows));
  }
  DenseMatrix vectors = entries.toDense();
  if (isRow) std::swap(vectors.rows, vectors.cols);
  if (cols && vectors.cols != *cols) {
    throw InputError(entries.place(), "size mismatch: there are " + std::to_string(vectors.cols) +
                                          " columns, but the right-hand side has " +
                                          std::to_string(*cols));
  }
  return vectors;
}

}  // namespace

MatrixFile readMatrix(Content content) {
  std::optional<Parsed> parsed = parseKnownFormat(content);
  if (!parsed) {
    throw InputError({content.path(), 1},
                     "unknown format: not Matrix Market (whose banner starts with %%MatrixMarket), "
                     "Harwell-Boeing, Rutherford-Boeing or PETSc binary");
  }
  const Header& header = parsed->entries.header();
  if (header.rows != header.cols) {
    throw InputError(parsed->entries.place(),
                     "the matrix is rectangular, " + std::to_string(header.rows) + " x " +
                         std::to_string(header.cols) + ", but must be square");
  }
  MatrixFile file{std::move(parsed->entries).toSparse(), std::nullopt};
  if (parsed->rhs) file.rhs = toVectors(*parsed->rhs, file.matrix.rows, std::nullopt);
  return file;
}

DenseMatrix readVectors(Content content, int rows, std::optional<int> cols) {
  std::optional<Parsed> parsed = parseKnownFormat(content);
  if (!parsed) parsed = parseTable(content);
  return toVectors(parsed->rhs ? *parsed->rhs : parsed->entries, rows, cols);
}

}  // namespace bgcrodr::io
