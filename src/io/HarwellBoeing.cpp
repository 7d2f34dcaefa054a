// Harwell-Boeing and Rutherford-Boeing files.
#include <algorithm>
#include <climits>

#include "io/Formats.hpp"
#include "io/FortranFormat.hpp"

namespace bgcrodr::io {
namespace {

using Fields = std::vector<FortranField>;

bool isCountLine(std::string_view line) {
  const std::size_t words = wordsOf(line.substr(0, 200)).size();
  return words >= 4 && words <= 5 && line.find_first_not_of("0123456789 \t") == std::string::npos;
}

bool isTypeLine(std::string_view line) {
  const std::string type = detail::lowerCase(takeWord(line).substr(0, 4));
  const auto among = [](char c, std::string_view set) { return set.find(c) != std::string::npos; };
  return type.size() == 3 && among(type[0], "rcpiq") && among(type[1], "suhzr") &&
         among(type[2], "ae");
}

// Moves past the title, which may be blank, to the line of counts. Returns it and the type line.
std::optional<std::pair<std::string_view, std::string_view>> findHeader(Lines& lines) {
  std::string_view previous = lines.next().value_or("");
  for (int attempt = 0; attempt < 2; ++attempt) {
    const std::string_view line = lines.next().value_or("");
    if (isCountLine(previous) && isTypeLine(line)) return std::pair(previous, line);
    previous = line;
  }
  return std::nullopt;
}

Header readType(const Lines& lines, std::string_view line, const std::string& type) {
  const std::vector<std::string_view> words = wordsOf(line);
  if (words.size() < 4) lines.fail("the type line needs rows, columns and entries");
  if (type[2] == 'e') lines.fail("elemental matrices are not supported; assemble the matrix first");
  const std::size_t symmetry = std::string_view("uszh").find(type[1]);
  return {lines.integer(words[1]), lines.integer(words[2]), lines.integer(words[3]), type[0] == 'c',
          symmetry == std::string::npos ? Symmetry::General : static_cast<Symmetry>(symmetry)};
}

// The outermost parentheses of the line.
std::vector<Fields> readFormats(Lines& lines, std::size_t needed) {
  const std::string_view line = lines.require("the formats");
  std::vector<Fields> formats;
  for (std::size_t i = 0, first = 0, depth = 0; i < line.size(); ++i) {
    if (line[i] == '(' && depth++ == 0) first = i;
    if (line[i] == ')' && depth > 0 && --depth == 0) {
      formats.push_back(parseFortranFormat(line.substr(first, i + 1 - first), lines));
    }
  }
  if (formats.size() < needed) lines.fail("this line needs " + std::to_string(needed) + " formats");
  return formats;
}

std::complex<double> readValue(FortranReader& reader, bool isComplex) {
  const double real = reader.next();
  return {real, isComplex ? reader.next() : 0.0};
}

std::vector<std::int64_t> readPointers(Lines& lines, const Fields& format, const Header& header) {
  FortranReader reader(lines, format, header.cols + 1, "the column pointers");
  std::vector<std::int64_t> pointers = {reader.nextInteger()};
  if (pointers[0] != 1) lines.fail("the first column pointer is not 1; indices are 1-based");
  for (std::int64_t j = 0; j < header.cols; ++j) {
    pointers.push_back(reader.nextInteger());
    if (pointers[j + 1] < pointers[j]) lines.fail("the column pointers decrease");
  }
  if (pointers.back() != header.stored + 1) {
    lines.fail("the last column pointer does not match the " + std::to_string(header.stored) +
               " entries that the header announces");
  }
  return pointers;
}

// Compressed columns. Without `valueFormat` all values are 1.
void readSparse(Lines& lines, const std::vector<Fields>& formats, const Fields* valueFormat,
                Entries& entries) {
  const Header& header = entries.header();
  const std::vector<std::int64_t> pointers = readPointers(lines, formats[0], header);
  FortranReader indices(lines, formats[1], header.stored, "the row indices");
  std::vector<std::int64_t> rows(header.stored);
  for (std::int64_t& row : rows) {
    row = indices.nextInteger();
    if (row < 1 || row > header.rows) {
      lines.fail("the row index " + std::to_string(row) + " is outside 1 to " +
                 std::to_string(header.rows));
    }
  }
  FortranReader values(lines, valueFormat != nullptr ? *valueFormat : Fields(),
                       header.stored * (header.isComplex ? 2 : 1), "the values");
  for (std::int64_t j = 0; j < header.cols; ++j) {
    for (std::int64_t e = pointers[j] - 1; e < pointers[j + 1] - 1; ++e) {
      const auto value = valueFormat != nullptr ? readValue(values, header.isComplex) : 1.0;
      entries.add(rows[e], j + 1, value, lines.place());
    }
  }
}

void readDense(Lines& lines, const Fields& format, Entries& entries) {
  const Header& header = entries.header();
  FortranReader values(lines, format, header.stored * (header.isComplex ? 2 : 1),
                       "the right-hand sides");
  for (std::int64_t e = 0; e < header.stored; ++e) {
    const std::complex<double> value = readValue(values, header.isComplex);
    entries.add(e % header.rows + 1, e / header.rows + 1, value, lines.place());
  }
}

struct RhsHeader {
  bool isSparse;
  Entries entries;
};

std::optional<RhsHeader> readRhsHeader(Lines& lines, const Header& matrix) {
  const std::string_view line = lines.require("the right-hand sides' header");
  const std::size_t digits = std::min(line.find_first_of("0123456789"), line.size());
  const std::string type = detail::lowerCase(detail::trim(line.substr(0, digits)));
  const std::vector<std::string_view> counts = wordsOf(line.substr(digits));
  const bool sparse = !type.empty() && type[0] == 'm';
  if (type.empty() || (!sparse && type[0] != 'f') || counts.size() < (sparse ? 2U : 1U)) {
    lines.fail("this line needs F or M and the number of right-hand sides");
  }
  const std::int64_t cols = lines.integer(counts[0]);
  if (cols == 0) return std::nullopt;
  const std::int64_t stored =
      sparse ? lines.integer(counts[1]) : matrix.rows * std::clamp<std::int64_t>(cols, 0, INT_MAX);
  return RhsHeader{sparse, Entries({matrix.rows, cols, stored, matrix.isComplex, Symmetry::General},
                                   lines.bytesLeft(), lines.place())};
}

}  // namespace

bool isHarwellBoeing(const Content& content) {
  Lines lines(content);
  return findHeader(lines).has_value();
}

Parsed parseHarwellBoeing(const Content& content) {
  Lines lines(content);
  auto [countLine, typeLine] = findHeader(lines).value();
  const std::vector<std::string_view> counts = wordsOf(countLine);
  const bool hasRhs = counts.size() == 5 && lines.integer(counts[4]) > 0;
  const std::string type = detail::lowerCase(wordsOf(typeLine)[0]);
  const bool isPattern = type[0] == 'p' || type[0] == 'q';

  Parsed result{Entries(readType(lines, typeLine, type), lines.bytesLeft(), lines.place()), {}};
  const std::vector<Fields> formats = readFormats(lines, (isPattern ? 2 : 3) + (hasRhs ? 1 : 0));
  auto rhs = hasRhs ? readRhsHeader(lines, result.entries.header()) : std::nullopt;
  readSparse(lines, formats, isPattern ? nullptr : &formats[2], result.entries);
  if (rhs && rhs->isSparse) readSparse(lines, formats, &formats.back(), rhs->entries);
  if (rhs && !rhs->isSparse) readDense(lines, formats.back(), rhs->entries);
  if (rhs) result.rhs = std::move(rhs->entries);
  if (lines.next()) {
    content.note("what stands from line " + std::to_string(lines.place().line) +
                 " on, such as guesses or solutions, is not used");
  }
  return result;
}

}  // namespace bgcrodr::io
