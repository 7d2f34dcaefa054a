// HYPRE_IJMatrixPrint and HYPRE_IJVectorPrint. Each rank writes a file NAME.00000, NAME.00001, ...,
// whose first line has its first and last row, and for a matrix also its first and last column.
#include <filesystem>
#include <iomanip>
#include <sstream>

#include "io/Dump.hpp"
#include "io/Formats.hpp"

namespace bgcrodr::io {
namespace {

struct Bounds {
  std::int64_t first;
  std::int64_t last;
  bool isMatrix;
};

bool isIndex(std::string_view word) {
  word.remove_prefix(startsWith(word, "-") ? 1 : 0);
  return !word.empty() && word.size() < 15 && word.find_first_not_of("0123456789") == word.npos;
}

// A table of two columns, or of complex triplets, may start alike, but goes on differently.
std::optional<Bounds> boundsOf(const Content& content) {
  Lines lines(content);
  const std::vector<std::string_view> top = wordsOf(lines.next().value_or(""));
  if ((top.size() != 2 && top.size() != 4) || !std::all_of(top.begin(), top.end(), isIndex))
    return std::nullopt;
  const Bounds bounds{lines.integer(top[0]), lines.integer(top[1]), top.size() == 4};
  if (bounds.first < 0 || bounds.last < bounds.first - 1) return std::nullopt;
  std::optional<std::string_view> line = lines.next();
  if (!line) return bounds.last < bounds.first ? std::optional(bounds) : std::nullopt;
  if (bounds.isMatrix) {
    const std::vector<std::string_view> words = wordsOf(*line);
    return words.size() == 3 || (words.size() == 5 && words[3] == ",") ? std::optional(bounds)
                                                                       : std::nullopt;
  }
  std::int64_t row = bounds.first;
  while (line && takeWord(*line) == std::to_string(row++)) line = lines.next();
  return !line && row == bounds.last + 1 ? std::optional(bounds) : std::nullopt;
}

// The file of the rank that is `step` further on, if there is one.
std::optional<Content> neighbour(const std::string& path, int step) {
  const std::size_t dot = path.size() - std::min<std::size_t>(path.size(), 6);
  if (path.size() < 6 || path[dot] != '.' || !isIndex(path.substr(dot + 1))) return std::nullopt;
  std::ostringstream other;
  other << path.substr(0, dot + 1) << std::setw(5) << std::setfill('0')
        << std::stoi(path.substr(dot + 1)) + step;
  if (!std::filesystem::is_regular_file(other.str())) return std::nullopt;
  Content content = Content::ofFile(other.str());
  content.decodeText();
  return content;
}

bool follows(const std::optional<Bounds>& later, const std::optional<Bounds>& earlier) {
  return later && earlier && later->isMatrix == earlier->isMatrix &&
         later->first == earlier->last + 1;
}

void addPart(const Content& content, const Bounds& bounds, std::int64_t base, Dump& dump) {
  Lines lines(content);
  lines.next();
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::string plain = blanked(*line, ",");
    const bool isComplex = plain != *line;
    std::string_view rest = plain;
    const std::int64_t row = lines.takeInteger(rest);
    if (row < bounds.first || row > bounds.last)
      lines.fail("the row is outside hypre's first line");
    std::int64_t col = bounds.isMatrix ? lines.takeInteger(rest) - base : 0;
    do {
      const double real = lines.takeNumber(rest);
      dump.add(row - base, col++, {real, isComplex ? lines.takeNumber(rest) : 0}, lines);
    } while (!bounds.isMatrix && !detail::trim(rest).empty());
    if (!detail::trim(rest).empty())
      lines.fail("an entry of hypre's has a row, a column and a value");
  }
}

}  // namespace

bool continuesHypreFile(const std::string& path) {
  const std::optional<Content> earlier = neighbour(path, -1);
  return earlier && follows(boundsOf(neighbour(path, 0).value_or(*earlier)), boundsOf(*earlier));
}

std::optional<Parsed> parseHypre(const Content& content) {
  std::optional<Bounds> bounds = boundsOf(content);
  if (!bounds) return std::nullopt;
  const std::int64_t base = bounds->first;
  if (base > 1) {
    throw InputError({content.path(), 1},
                     "this is a later part of hypre's IJ files; name the one that ends in .00000");
  }
  Dump dump;
  addPart(content, *bounds, base, dump);
  for (auto part = neighbour(content.path(), 1); part && follows(boundsOf(*part), bounds);
       part = neighbour(std::string(part->path()), 1)) {
    addPart(*part, *(bounds = boundsOf(*part)), base, dump);
    content.note("it goes on in " + part->path());
  }
  dump.header.rows = bounds->last + 1 - base;
  if (bounds->isMatrix && dump.header.cols > dump.header.rows) {
    throw InputError({content.path()},
                     "hypre's IJ matrix has " + std::to_string(dump.header.rows) +
                         " rows but more columns; the file of a further rank is missing");
  }
  if (bounds->isMatrix) dump.makeSquare();
  return Parsed{dump.toEntries(content.path()), std::nullopt};
}

}  // namespace bgcrodr::io
