#include <algorithm>

#include "io/Formats.hpp"
#include "io/Lines.hpp"

namespace bgcrodr::io {
namespace {

// A comma is the decimal mark where semicolons or tabs part the cells, as spreadsheets have it in
// many languages.
std::vector<std::string> cellsOf(std::string_view line, bool hasDecimalCommas = false) {
  const auto has = [&](std::string_view part) { return line.find(part) != std::string::npos; };
  const bool bySemicolons = hasDecimalCommas || has(";");
  const bool decimalComma = bySemicolons || (has("\t") && !has(",\t") && !has("\t,") && !has("."));
  const char separator = bySemicolons ? ';' : has(",") && !decimalComma ? ',' : ' ';
  std::vector<std::string> cells;
  if (separator == ' ') {
    for (const std::string_view word : wordsOf(line)) cells.emplace_back(word);
  }
  for (std::size_t first = 0; separator != ' ' && first < line.size();) {
    const std::size_t end = std::min(line.find(separator, first), line.size());
    cells.emplace_back(detail::trim(line.substr(first, end - first)));
    first = end + 1;
  }
  for (std::string& cell : cells) {
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"') {
      cell = cell.substr(1, cell.size() - 2);
    }
    std::string number = cell;
    if (decimalComma) std::replace(number.begin(), number.end(), ',', '.');
    if (detail::parseNumber(number)) cell = number;
  }
  return cells;
}

bool isNumber(const std::string& cell) { return detail::parseNumber(cell).has_value(); }

// Skips comments, and what spreadsheets add: rows of empty cells, and a line that names the
// separator. Their error values, such as #N/A, are no comments.
std::optional<std::string_view> nextRow(Lines& lines) {
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::string_view text = detail::trim(*line);
    for (const std::string_view error :
         {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"}) {
      if (text.rfind(error, 0) == 0) lines.fail(excerpt(error) + " is not a number");
    }
    const bool isEmpty = text.find_first_not_of(",; \t") == std::string_view::npos;
    if (!isEmpty && text[0] != '#' && text.rfind("sep=", 0) != 0) return line;
  }
  return std::nullopt;
}

using Cells = std::vector<std::string>;

// What stands above the numbers: titles, headings and units.
struct Preamble {
  bool hasDecimalCommas = false;  ///< In a single column.
  bool hasIndex = false;          ///< The first column labels the rows, as pandas and R write it.
  std::vector<std::pair<Lines, Cells>> skipped;
};

bool namesIndex(const std::string& cell) {
  const Cells names = {"", "index", "unnamed: 0", "id", "row", "node", "dof"};
  return std::count(names.begin(), names.end(), detail::lowerCase(cell)) > 0;
}

// Returns the first row of numbers.
std::optional<std::string_view> skipPreamble(Lines& lines, Preamble& preamble) {
  constexpr std::size_t kLongest = 100;
  std::optional<std::string_view> line = nextRow(lines);
  for (; line && preamble.skipped.size() < kLongest; line = nextRow(lines)) {
    const Cells cells = cellsOf(*line, preamble.hasDecimalCommas);
    const bool hasHeading = !preamble.skipped.empty();
    // R's write.table gives the labels, which it quotes, no heading.
    const bool isLabelled = hasHeading &&
                            cells.size() == preamble.skipped.back().second.size() + 1 &&
                            detail::trim(*line)[0] == '"' && line->back() != '"';
    const bool skipsLabel =
        (preamble.hasIndex || isLabelled) && cells.size() > 1 && !cells[0].empty();
    if (std::all_of(cells.begin() + (skipsLabel ? 1 : 0), cells.end(), isNumber)) {
      preamble.hasIndex = skipsLabel;
      break;
    }
    preamble.hasIndex = preamble.hasIndex || (cells.size() > 1 && namesIndex(cells[0]));
    preamble.skipped.emplace_back(lines, cells);
  }
  return line;
}

struct Grid {
  std::int64_t rows() const { return static_cast<std::int64_t>(numbers.size()) / width; }
  // Whether `count` numbers, `step` apart, count up from `first`.
  bool counts(double first, std::int64_t count, std::int64_t step) const {
    for (std::int64_t i = 0; i < count; ++i) {
      if (numbers[i * step] != first + static_cast<double>(i)) return false;
    }
    return true;
  }

  std::vector<double> numbers;
  std::int64_t width = 0;
};

Grid readGrid(Lines& lines, std::optional<std::string_view> line, const Preamble& preamble) {
  Grid grid;
  for (; line; line = nextRow(lines)) {
    Cells row = cellsOf(*line, preamble.hasDecimalCommas);
    if (preamble.hasIndex) row.erase(row.begin());
    const auto width = static_cast<std::int64_t>(row.size());
    if (width == 0 || (grid.width > 0 && width != grid.width)) {
      lines.fail("this line has " + std::to_string(width) + " numbers, but earlier ones have " +
                 std::to_string(grid.width));
    }
    grid.width = width;
    for (const std::string& cell : row) grid.numbers.push_back(lines.number(cell));
  }
  return grid;
}

// A row of numbers with a slip in it looks like a heading, until the length gives it away.
void rejectSpoiltRow(const Preamble& preamble) {
  if (preamble.skipped.empty() || preamble.hasIndex) return;
  const auto& [lines, cells] = preamble.skipped.back();
  const auto startsLikeNumber = [](const std::string& cell) {
    return cell.find_first_of("0123456789+-.") == 0;
  };
  if (std::none_of(cells.begin(), cells.end(), startsLikeNumber)) return;
  for (const std::string& cell : cells) lines.number(cell);
}

// "rows columns" and then one number per line: a Matrix Market array without its banner.
std::optional<Parsed> parseBareArray(const Content& content, int rows) {
  Lines lines(content, "%");
  const std::vector<std::string_view> sizes = wordsOf(lines.next().value_or(""));
  if (sizes.size() != 2 || sizes[0] != std::to_string(rows) ||
      sizes[1].find_first_not_of("0123456789") != std::string::npos)
    return std::nullopt;
  const std::string_view next = lines.next().value_or("");
  if (next.empty() || cellsOf(next).size() != 1) return std::nullopt;
  return parseMatrixMarket({content.path(), "%%MatrixMarket matrix array real general\n" +
                                                std::string(content.bytes())});
}

}  // namespace

Parsed parseTable(const Content& content, int rows) {
  if (std::optional<Parsed> array = parseBareArray(content, rows)) return std::move(*array);
  Lines lines(content, "%");
  Preamble preamble;
  preamble.hasDecimalCommas = isColumnWithDecimalCommas(content);
  if (preamble.hasDecimalCommas) content.note("the commas are read as decimal marks");
  const std::optional<std::string_view> line = skipPreamble(lines, preamble);
  Grid grid = readGrid(lines, line, preamble);
  if (grid.numbers.empty() || grid.rows() != rows) rejectSpoiltRow(preamble);
  if (grid.numbers.empty()) lines.fail("the file holds no numbers");

  if (preamble.skipped.empty() && grid.rows() == rows + 1 && grid.counts(0, grid.width, 1)) {
    content.note("the first row, 0, 1, ..., is read as the headings that pandas writes");
    grid.numbers.erase(grid.numbers.begin(), grid.numbers.begin() + grid.width);
  } else if (grid.width == 1 && grid.rows() == rows + 1 && grid.numbers[0] == rows) {
    content.note("the first number is read as the vector's length");
    grid.numbers.erase(grid.numbers.begin());
  }
  for (const auto& [where, cells] : preamble.skipped) {
    content.note("line " + std::to_string(where.place().line) + ", " +
                 excerpt(detail::join(cells, " ")) + ", is read as a heading");
  }
  if (preamble.hasIndex) {
    content.note("the first column is read as the rows' labels");
  } else if (grid.width > 1 && grid.rows() > 2 &&
             (grid.counts(0, grid.rows(), grid.width) || grid.counts(1, grid.rows(), grid.width))) {
    content.note(
        "the first column counts the rows, but is read as a vector; head it \"index\" if it is "
        "none");
  }

  const auto count = static_cast<std::int64_t>(grid.numbers.size());
  Entries entries({grid.rows(), grid.width, count}, grid.numbers.size(), lines.place());
  for (std::int64_t e = 0; e < count; ++e) {
    entries.add(e / grid.width + 1, e % grid.width + 1, grid.numbers[e], lines.place());
  }
  return {std::move(entries), std::nullopt};
}

}  // namespace bgcrodr::io
