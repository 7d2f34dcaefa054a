#include "io/Read.hpp"

#include <zlib.h>

#include <utility>

#include "bgcrodr/support/Text.hpp"
#include "io/Archive.hpp"
#include "io/Formats.hpp"

namespace bgcrodr::io {
namespace {

// A format that announces itself, other than PETSc's binary one.
std::optional<Parsed> parseMarked(Content& content) {
  if (isNumPy(content)) return parseNumPy(content);
  if (startsWith(content.bytes(), "MATLAB ") &&
      content.bytes().substr(0, 512).find('\0') != std::string::npos) {
    throw InputError({content.path()},
                     "binary .mat files are not read; write text, with MATLAB's "
                     "[i, j, v] = find(A); writematrix([i j v], 'A.txt')");
  }
  content.decodeText();
  if (detail::trim(content.bytes()).empty())
    throw InputError({content.path(), 1}, "the file is empty");
  if (isMatrixMarket(content)) return parseMatrixMarket(content);
  for (const auto parse : {parsePetscText, parseDealII, parseHypre}) {
    if (std::optional<Parsed> parsed = parse(content)) return parsed;
  }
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

DenseMatrix vectorsOf(const Parsed& parsed, int rows, std::optional<int> cols) {
  return toVectors(parsed.rhs ? *parsed.rhs : parsed.entries, rows, cols);
}

MatrixFile toMatrixFile(Parsed parsed) {
  const Header& header = parsed.entries.header();
  if (header.rows != header.cols) {
    throw InputError(parsed.entries.place(),
                     "the matrix is rectangular, " + std::to_string(header.rows) + " x " +
                         std::to_string(header.cols) + ", but must be square");
  }
  MatrixFile file{std::move(parsed.entries).toSparse(), std::nullopt, std::nullopt,
                  parsed.petscScalar};
  if (parsed.rhs) file.rhs = toVectors(*parsed.rhs, file.matrix.rows, std::nullopt);
  if (parsed.preconditioning) file.preconditioning = std::move(*parsed.preconditioning).toSparse();
  return file;
}

MatrixFile readText(Content content) {
  std::optional<Parsed> parsed = parseMarked(content);
  if (!parsed) parsed = parseTriplets(content, true);
  if (parsed) return toMatrixFile(std::move(*parsed));
  throw InputError(
      {content.path(), 1},
      "unknown format: not Matrix Market, lines of \"row column value\", "
      "Harwell-Boeing, Rutherford-Boeing, NumPy, an archive, or a dump of PETSc, hypre or deal.II");
}

template <class Reader>
auto only(const Content& content, const std::vector<Reader>& readers) {
  if (readers.size() == 1) return readers[0]();
  throw InputError({content.path()}, "the file holds " + std::to_string(readers.size()) +
                                         " systems, where one is needed");
}

MatrixFile readPlain(const Content& content, const ReadOptions& options) {
  return isPetsc(content) ? toMatrixFile(only(content, listPetsc(content, options)))
                          : readText(content);
}

// Text that is no table of the right length may be a Matrix Market file without its banner.
Parsed parseUnmarkedVectors(const Content& content, int rows) {
  Parsed table = parseTable(content, rows);
  const Header& header = table.entries.header();
  if (header.rows == rows || header.rows == 1 || header.cols != 3) return table;
  try {
    std::optional<Parsed> sparse = parseTriplets(content, false);
    if (sparse && sparse->entries.header().rows == rows) return std::move(*sparse);
  } catch (const InputError&) {
    // The table's length is the likelier fault.
  }
  return table;
}

DenseMatrix readPlainVectors(Content content, int rows, std::optional<int> cols,
                             const ReadOptions& options) {
  std::optional<Parsed> parsed =
      isPetsc(content) ? only(content, listPetsc(content, options)) : parseMarked(content);
  if (!parsed) parsed = parseUnmarkedVectors(content, rows);
  return vectorsOf(*parsed, rows, cols);
}

}  // namespace

bool mayHoldSeveral(const std::string& path) {
  std::string head(10, '\0');
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file || gzread(file.get(), head.data(), head.size()) <= 0) return false;
  return isCompressed(head + ' ') || (head[0] == 0 && isPetsc({path, head}));
}

std::vector<std::function<MatrixFile()>> listMatrices(Content content, const ReadOptions& options) {
  if (isArchive(content)) {
    return {[content, options] {
      if (const Members arrays = unpackArrays(content); !arrays.empty())
        return toMatrixFile(parseNumPyArchive(content, arrays));
      const Archived problem = unpackProblem(content);
      MatrixFile file = readPlain(problem.matrix, options);
      if (problem.rhs)
        file.rhs = readPlainVectors(*problem.rhs, file.matrix.rows, std::nullopt, options);
      return file;
    }};
  }
  if (!isPetsc(content)) return {[content = std::move(content)] { return readText(content); }};
  std::vector<std::function<MatrixFile()>> readers;
  for (const auto& parse : listPetsc(content, options))
    readers.emplace_back([parse] { return toMatrixFile(parse()); });
  return readers;
}

MatrixFile readMatrix(const Content& content, const ReadOptions& options) {
  return only(content, listMatrices(content, options));
}

DenseMatrix readVectors(Content content, int rows, std::optional<int> cols,
                        const ReadOptions& options) {
  if (!isArchive(content)) return readPlainVectors(std::move(content), rows, cols, options);
  if (const Members arrays = unpackArrays(content); !arrays.empty())
    return vectorsOf(parseNumPyArchive(content, arrays), rows, cols);
  const Archived problem = unpackProblem(content);
  if (problem.rhs) problem.matrix.note("the matrix is not used");
  return readPlainVectors(problem.rhs.value_or(problem.matrix), rows, cols, options);
}

}  // namespace bgcrodr::io
