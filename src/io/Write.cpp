#include "io/Write.hpp"

#include "bgcrodr/support/AtomicFile.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::io {
namespace {

std::string header(const char* storage, const Values& values, int rows, int cols,
                   const std::string& comment = "") {
  return std::string("%%MatrixMarket matrix ") + storage +
         (values.isComplex ? " complex" : " real") + " general\n" +
         (comment.empty() ? "" : "% " + comment + '\n') + std::to_string(rows) + ' ' +
         std::to_string(cols);
}

void writeValue(detail::AtomicFile& file, std::string line, const Values& values, std::size_t at) {
  line += detail::formatNumber(values.real[at]);
  if (values.isComplex) line += ' ' + detail::formatNumber(values.imaginary[at]);
  line += '\n';
  file.write(line);
}

}  // namespace

void writeMatrixMarket(const std::string& path, const SparseMatrix& matrix) {
  detail::AtomicFile file(path);
  file.write(header("coordinate", matrix.values, matrix.rows, matrix.cols) + ' ' +
             std::to_string(matrix.indices.size()) + '\n');
  for (int i = 0; i < matrix.rows; ++i) {
    const std::string row = std::to_string(i + 1) + ' ';
    for (std::int64_t e = matrix.starts[i]; e < matrix.starts[i + 1]; ++e) {
      writeValue(file, row + std::to_string(matrix.indices[e] + 1) + ' ', matrix.values, e);
    }
  }
  file.commit();
}

void writeMatrixMarket(const std::string& path, const DenseMatrix& matrix,
                       const std::string& comment) {
  detail::AtomicFile file(path);
  file.write(header("array", matrix.values, matrix.rows, matrix.cols, comment) + '\n');
  for (std::size_t at = 0; at < matrix.values.size(); ++at) writeValue(file, "", matrix.values, at);
  file.commit();
}

}  // namespace bgcrodr::io
