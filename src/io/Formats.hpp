// The readers of each format. All of them throw InputError.
#pragma once

#include <cstring>
#include <functional>

#include "io/Archive.hpp"
#include "io/Content.hpp"
#include "io/Entries.hpp"
#include "io/Read.hpp"

namespace bgcrodr::io {

/// The double or float with these bits.
inline double floatingValue(std::uint64_t word, int bytes) {
  const auto half = static_cast<std::uint32_t>(word);
  double wide = 0;
  float narrow = 0;
  std::memcpy(&wide, &word, sizeof(wide));
  std::memcpy(&narrow, &half, sizeof(narrow));
  return bytes == 8 ? wide : narrow;
}

bool isNumPy(const Content& content);
Parsed parseNumPy(const Content& content);
/// A sparse matrix of SciPy, one array, or the arrays A and b.
Parsed parseNumPyArchive(const Content& archive, const Members& members);

bool isPetsc(const Content& content);
/// One reader per system. Vectors without any matrix are the columns of one result.
std::vector<std::function<Parsed()>> listPetsc(const Content& content, const ReadOptions& options);

inline constexpr const char* kOneTriangle =
    "the file names no symmetry and holds one triangle; it is read as a triangular matrix";

// These take decoded text.
bool isMatrixMarket(const Content& content);
Parsed parseMatrixMarket(const Content& content);

bool isHarwellBoeing(const Content& content);
Parsed parseHarwellBoeing(const Content& content);

/// Other packages' text dumps. Each gives nothing for a text that is not theirs.
std::optional<Parsed> parseHypre(const Content& content);
std::optional<Parsed> parsePetscText(const Content& content);
std::optional<Parsed> parseDealII(const Content& content);

/// Lines of "row column value", with or without a line of sizes. Nothing if the first is neither.
std::optional<Parsed> parseTriplets(const Content& content, bool isSquare);

/// Throws where the text could as well be two columns of whole numbers.
bool isColumnWithDecimalCommas(const Content& content);
/// Columns of numbers, as plain text or CSV, for vectors of length `rows`.
Parsed parseTable(const Content& content, int rows);

}  // namespace bgcrodr::io
