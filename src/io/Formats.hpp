// The readers of each format. All of them throw InputError.
#pragma once

#include <functional>

#include "io/Content.hpp"
#include "io/Entries.hpp"
#include "io/Read.hpp"

namespace bgcrodr::io {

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

/// Columns of numbers, as plain text or CSV, for vectors of length `rows`.
Parsed parseTable(const Content& content, int rows);

}  // namespace bgcrodr::io
