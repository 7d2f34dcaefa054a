#include <algorithm>
#include <climits>

#include "io/Formats.hpp"
#include "io/Lines.hpp"

namespace bgcrodr::io {
namespace {

struct Banner {
  bool isCoordinate;
  int numbersPerValue;  // 0 for a pattern.
  Symmetry symmetry;
};

int choice(const Lines& lines, std::string_view word, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), detail::lowerCase(word));
  if (found == names.end()) {
    lines.fail("the banner has " + (word.empty() ? "nothing" : excerpt(word)) +
               " where it needs one of: " + detail::join(names, ", "));
  }
  return static_cast<int>(found - names.begin());
}

Banner readBanner(Lines& lines) {
  std::string_view line = lines.require("the banner");
  takeWord(line);
  choice(lines, takeWord(line), {"matrix"});
  const bool coordinate = choice(lines, takeWord(line), {"array", "coordinate"}) == 1;
  const int field =
      choice(lines, takeWord(line), {"pattern", "real", "complex", "integer", "double"});
  const int symmetry =
      choice(lines, takeWord(line), {"general", "symmetric", "skew-symmetric", "hermitian"});
  if (field == 0 && !coordinate) lines.fail("an array cannot be a pattern");
  return {coordinate, field > 2 ? 1 : field, static_cast<Symmetry>(symmetry)};
}

// The first row of column `col` that an array stores, counting from 1.
std::int64_t firstStoredRow(Symmetry symmetry, std::int64_t col) {
  if (symmetry == Symmetry::General) return 1;
  return symmetry == Symmetry::SkewSymmetric ? col + 1 : col;
}

Header readSize(Lines& lines, const Banner& banner) {
  const std::vector<std::string_view> words = wordsOf(lines.require("the size line"));
  if (words.size() != (banner.isCoordinate ? 3U : 2U)) {
    lines.fail(banner.isCoordinate ? "the size line needs rows, columns and entries"
                                   : "the size line of an array needs rows and columns");
  }
  Header header{lines.integer(words[0]), lines.integer(words[1]), 0, banner.numbersPerValue == 2,
                banner.symmetry};
  const std::int64_t rows = std::clamp<std::int64_t>(header.rows, 0, INT_MAX);
  const std::int64_t cols = std::clamp<std::int64_t>(header.cols, 0, INT_MAX);
  if (banner.isCoordinate) {
    header.stored = lines.integer(words[2]);
  } else if (banner.symmetry == Symmetry::General) {
    header.stored = rows * cols;
  } else {
    header.stored = rows * (rows + (banner.symmetry == Symmetry::SkewSymmetric ? -1 : 1)) / 2;
  }
  return header;
}

std::complex<double> readValue(const Lines& lines, std::string_view rest, int numbers) {
  const double real = numbers > 0 ? lines.takeNumber(rest) : 1.0;
  const double imaginary = numbers > 1 ? lines.takeNumber(rest) : 0.0;
  const std::string_view extra = takeWord(rest);
  if (!extra.empty() && extra[0] != '%') {
    lines.fail(excerpt(extra) + " is more than the banner announces for an entry");
  }
  return {real, imaginary};
}

}  // namespace

bool isMatrixMarket(const Content& content) {
  std::string_view line = Lines(content).next().value_or("");
  const std::string word = detail::lowerCase(takeWord(line).substr(0, 16));
  return word == "%%matrixmarket" || word == "%matrixmarket";
}

Parsed parseMatrixMarket(const Content& content) {
  Lines lines(content);
  const Banner banner = readBanner(lines);
  lines.skipComments("%");
  const Header header = readSize(lines, banner);
  // A small file is read to its end, for the message that says how many entries it has.
  Entries entries(header, std::max<std::size_t>(lines.bytesLeft() / 2 + 1, 1000), lines.place());

  std::int64_t col = 1;
  std::int64_t row = firstStoredRow(banner.symmetry, col);
  for (std::int64_t e = 0; e < header.stored; ++e) {
    std::optional<std::string_view> line = lines.next();
    if (!line) {
      lines.fail("too few entries: the file ends after " + std::to_string(e) + " of " +
                 std::to_string(header.stored));
    }
    if (banner.isCoordinate) {
      row = lines.takeInteger(*line);
      col = lines.takeInteger(*line);
    } else if (row > header.rows) {
      row = firstStoredRow(banner.symmetry, ++col);
    }
    const std::complex<double> value = readValue(lines, *line, banner.numbersPerValue);
    if (banner.isCoordinate || value != 0.0) entries.add(row, col, value, lines.place());
    ++row;
  }
  if (lines.next()) {
    lines.fail("too many entries: the header announces " + std::to_string(header.stored));
  }
  return {std::move(entries), std::nullopt};
}

}  // namespace bgcrodr::io
