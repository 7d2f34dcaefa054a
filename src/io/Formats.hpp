// The readers of each format. All of them throw InputError.
#pragma once

#include "io/Content.hpp"
#include "io/Entries.hpp"

namespace bgcrodr::io {

bool isPetsc(const Content& content);
/// Vectors without a matrix before them are the columns of the result.
Parsed parsePetsc(const Content& content);

// These take decoded text.
bool isMatrixMarket(const Content& content);
Parsed parseMatrixMarket(const Content& content);

bool isHarwellBoeing(const Content& content);
Parsed parseHarwellBoeing(const Content& content);

/// Columns of numbers, as plain text or CSV.
Parsed parseTable(const Content& content);

}  // namespace bgcrodr::io
