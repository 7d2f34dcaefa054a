// Entries as MATLAB, Octave, EpetraExt and PETSc's MATLAB viewer write them, and Matrix Market
// files that have lost their banner.
#include <algorithm>

#include "io/Formats.hpp"
#include "io/Lines.hpp"

namespace bgcrodr::io {
namespace {

struct Triplet {
  std::int64_t row;
  std::int64_t col;
  std::complex<double> value;
};

// PETSc wraps its entries in statements.
std::optional<std::string> nextTriplet(Lines& lines) {
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::string_view text = detail::trim(*line);
    if (text.rfind("zzz = ", 0) == 0 || text == "];" ||
        text.find("= spconvert(zzz)") != std::string::npos)
      continue;
    std::string words(text);
    const bool hasBlanks = wordsOf(words).size() >= 3 && words.find(", ") == std::string::npos;
    if (!hasBlanks) std::replace(words.begin(), words.end(), ',', ' ');
    return words;
  }
  return std::nullopt;
}

Triplet parse(const Lines& lines, const std::string& line, std::size_t width) {
  const std::vector<std::string_view> words = wordsOf(line);
  if (words.size() != width) {
    lines.fail("this line has " + std::to_string(words.size()) + " numbers, but an entry has " +
               std::to_string(width));
  }
  return {lines.integer(words[0]),
          lines.integer(words[1]),
          {width > 2 ? lines.number(words[2]) : 1, width > 3 ? lines.number(words[3]) : 0}};
}

bool isTriplet(const std::string& line) {
  const std::vector<std::string_view> words = wordsOf(line);
  return words.size() >= 3 && words.size() <= 4 &&
         std::all_of(words.begin(), words.end(), detail::parseNumber);
}

}  // namespace

std::optional<Parsed> parseTriplets(const Content& content, bool isSquare) {
  Lines lines(content, "%#");
  const std::string top = nextTriplet(lines).value_or("");
  if (!isTriplet(top)) return std::nullopt;
  const Lines afterTop = lines;
  const Triplet first = parse(lines, top, wordsOf(top).size());

  Header header;
  std::size_t width = wordsOf(top).size();
  while (const std::optional<std::string> line = nextTriplet(lines)) {
    if (header.stored++ == 0) width = std::clamp<std::size_t>(wordsOf(*line).size(), 2, 4);
    const Triplet entry = parse(lines, *line, width);
    header.rows = std::max(header.rows, entry.row);
    header.cols = std::max(header.cols, entry.col);
  }
  // An entry in the last row and column does not come first, but a line of sizes does.
  const double count = first.value.real();
  const bool hasSizes = wordsOf(top).size() == 3 && header.stored > 0 && first.row >= header.rows &&
                        first.col >= header.cols && count >= 1 && count == std::floor(count);
  if (hasSizes && count != static_cast<double>(header.stored)) {
    afterTop.fail("this line of sizes announces " + detail::formatNumber(count) + " entries, but " +
                  std::to_string(header.stored) + " follow; if it is an entry, move it down");
  }
  header.rows = std::max(header.rows, first.row);
  header.cols = std::max(header.cols, first.col);
  if (isSquare && !hasSizes) header.rows = header.cols = std::max(header.rows, header.cols);
  header.isComplex = width == 4;
  header.stored += hasSizes ? 0 : 1;

  Entries entries(header, content.bytes().size(), afterTop.place());
  if (!hasSizes)
    entries.add(first.row, first.col, parse(afterTop, top, width).value, afterTop.place());
  lines = afterTop;
  while (const std::optional<std::string> line = nextTriplet(lines)) {
    const Triplet entry = parse(lines, *line, width);
    entries.add(entry.row, entry.col, entry.value, lines.place());
  }
  if (isSquare && entries.isTriangular()) content.note(kOneTriangle);
  return Parsed{std::move(entries), std::nullopt};
}

}  // namespace bgcrodr::io
