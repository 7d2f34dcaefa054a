#include <algorithm>
#include <array>
#include <climits>

#include "io/Formats.hpp"
#include "io/Lines.hpp"

namespace bgcrodr::io {
namespace {

struct Banner {
  bool isVector = false;
  bool isCoordinate = true;
  int numbersPerValue = 1;  // 0 for a pattern.
  std::optional<Symmetry> symmetry;
};

std::optional<int> find(const std::string& word, const std::vector<std::string>& names) {
  const auto found = std::find(names.begin(), names.end(), word);
  return found != names.end() ? std::optional(static_cast<int>(found - names.begin()))
                              : std::nullopt;
}

// Some writers leave words out. The lines that follow then tell the storage and the field.
Banner readBanner(Lines& lines) {
  const std::vector<std::string> objects = {"matrix", "vector"};
  const std::vector<std::string> storages = {"array", "coordinate"};
  const std::vector<std::string> fields = {
      "pattern", "real", "complex", "integer", "double", "unsigned-integer", "float"};
  const std::vector<std::string> symmetries = {"general", "symmetric", "skew-symmetric",
                                               "hermitian"};
  std::string_view line = lines.require("the banner");
  takeWord(line);
  std::optional<int> storage;
  std::optional<int> field;
  Banner banner;
  for (const std::string_view typed : wordsOf(line)) {
    const std::string word = detail::lowerCase(typed);
    if (word[0] == '%' || (storage && field && banner.symmetry)) break;
    if (const auto object = find(word, objects)) {
      banner.isVector = *object == 1;
    } else if (!storage && find(word, storages)) {
      storage = find(word, storages);
    } else if (!field && find(word, fields)) {
      field = find(word, fields);
    } else if (const auto symmetry = find(word, symmetries); symmetry && !banner.symmetry) {
      banner.symmetry = static_cast<Symmetry>(*symmetry);
    } else {
      lines.fail("the banner has " + excerpt(typed) + " where it needs one of: " +
                 detail::join(!storage ? storages
                              : !field ? fields
                                       : symmetries,
                              ", "));
    }
  }
  lines.skipComments("%");
  Lines ahead = lines;
  const int sizes = static_cast<int>(wordsOf(ahead.next().value_or("")).size());
  const int words = static_cast<int>(wordsOf(ahead.next().value_or("")).size());
  banner.isCoordinate = storage ? *storage == 1 : sizes > (banner.isVector ? 1 : 2);
  banner.isVector = banner.isVector && sizes >= 1 && sizes <= (banner.isCoordinate ? 2 : 1);
  const int indices = !banner.isCoordinate ? 0 : banner.isVector ? 1 : 2;
  banner.numbersPerValue = !field ? std::clamp(words - indices, banner.isCoordinate ? 0 : 1, 2)
                           : *field > 2 ? 1
                                        : *field;
  if (banner.numbersPerValue == 0 && !banner.isCoordinate)
    lines.fail("an array cannot be a pattern");
  return banner;
}

// The first row of column `col` that an array stores, counting from 1.
std::int64_t firstStoredRow(Symmetry symmetry, std::int64_t col) {
  if (symmetry == Symmetry::General) return 1;
  return symmetry == Symmetry::SkewSymmetric ? col + 1 : col;
}

// Lis gives a vector's length alone, and lists all its entries.
Header readSize(const Lines& lines, std::vector<std::string_view> words, const Banner& banner) {
  if (banner.isVector && banner.isCoordinate) words = {words.front(), words.back()};
  if (banner.isVector) words.insert(words.begin() + 1, "1");
  if (words.size() != (banner.isCoordinate ? 3U : 2U)) {
    lines.fail(banner.isCoordinate ? "the size line needs rows, columns and entries"
                                   : "the size line of an array needs rows and columns");
  }
  Header header{lines.integer(words[0]), lines.integer(words[1]), 0, banner.numbersPerValue == 2,
                banner.symmetry.value_or(Symmetry::General)};
  const std::int64_t rows = std::clamp<std::int64_t>(header.rows, 0, INT_MAX);
  const std::int64_t cols = std::clamp<std::int64_t>(header.cols, 0, INT_MAX);
  if (banner.isCoordinate) {
    header.stored = lines.integer(words[2]);
  } else if (header.symmetry == Symmetry::General) {
    header.stored = rows * cols;
  } else {
    header.stored = rows * (rows + (header.symmetry == Symmetry::SkewSymmetric ? -1 : 1)) / 2;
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

Entries readEntries(Lines& lines, const Banner& banner, const Header& header) {
  // A small file is read to its end, for the message that says how many entries it has.
  Entries entries(header, std::max<std::size_t>(lines.bytesLeft() / 2 + 1, 1000), lines.place());

  std::int64_t col = 1;
  std::int64_t row = firstStoredRow(header.symmetry, col);
  for (std::int64_t e = 0; e < header.stored; ++e) {
    std::optional<std::string_view> line = lines.next();
    if (!line) {
      lines.fail("too few entries: the file ends after " + std::to_string(e) + " of " +
                 std::to_string(header.stored));
    }
    if (banner.isCoordinate) {
      row = lines.takeInteger(*line);
      col = banner.isVector ? 1 : lines.takeInteger(*line);
    } else if (row > header.rows) {
      row = firstStoredRow(header.symmetry, ++col);
    }
    const std::complex<double> value = readValue(lines, *line, banner.numbersPerValue);
    if (banner.isCoordinate || value != 0.0) entries.add(row, col, value, lines.place());
    ++row;
  }
  return entries;
}

// Lis ends the size line with two flags, which say whether b and x follow the matrix.
std::array<bool, 2> takeLisFlags(const Lines& lines, std::vector<std::string_view>& sizes) {
  if (sizes.size() != 5) return {};
  const std::array<bool, 2> flags = {lines.integer(sizes[3]) != 0, lines.integer(sizes[4]) != 0};
  sizes.resize(3);
  return flags;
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
  std::vector<std::string_view> sizes = wordsOf(lines.require("the size line"));
  const auto [hasRhs, hasSolution] = takeLisFlags(lines, sizes);
  const Header header = readSize(lines, sizes, banner);
  Parsed parsed{readEntries(lines, banner, header), std::nullopt};
  const auto readVector = [&] {
    return readEntries(lines, {true, true, header.isComplex ? 2 : 1, Symmetry::General},
                       {header.rows, 1, header.rows, header.isComplex});
  };
  if (hasRhs) parsed.rhs = readVector();
  if (hasSolution) {
    readVector();
    content.note("the vector x after the matrix is not used");
  }
  if (lines.next()) {
    lines.fail("too many entries: the header announces " + std::to_string(header.stored));
  }
  if (!banner.symmetry && header.rows == header.cols && parsed.entries.isTriangular())
    content.note(kOneTriangle);
  return parsed;
}

}  // namespace bgcrodr::io
