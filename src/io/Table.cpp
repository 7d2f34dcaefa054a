#include <algorithm>

#include "io/Formats.hpp"
#include "io/Lines.hpp"

namespace bgcrodr::io {
namespace {

// A comma is the decimal mark where semicolons or tabs part the cells, as spreadsheets have it in
// many languages.
std::vector<std::string> cellsOf(std::string_view line) {
  const auto has = [&](std::string_view part) { return line.find(part) != std::string::npos; };
  const bool decimalComma = has(";") || (has("\t") && !has(",\t") && !has("\t,") && !has("."));
  const char separator = has(";") ? ';' : has(",") && !decimalComma ? ',' : ' ';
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
    if (decimalComma) std::replace(cell.begin(), cell.end(), ',', '.');
  }
  return cells;
}

bool isHeading(const std::vector<std::string>& cells) {
  return std::none_of(cells.begin(), cells.end(), [](const std::string& cell) {
    return cell.empty() || detail::parseNumber(cell) || cell.find_first_of("0123456789+-.") == 0;
  });
}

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

}  // namespace

Parsed parseTable(const Content& content) {
  Lines lines(content, "%");
  std::vector<double> numbers;
  std::size_t width = 0;
  std::optional<std::string_view> line = nextRow(lines);
  if (line && isHeading(cellsOf(*line))) line = nextRow(lines);
  for (; line; line = nextRow(lines)) {
    const std::vector<std::string> row = cellsOf(*line);
    if (width > 0 && row.size() != width) {
      lines.fail("this line has " + std::to_string(row.size()) +
                 " numbers, but earlier ones have " + std::to_string(width));
    }
    width = row.size();
    for (const std::string& cell : row) numbers.push_back(lines.number(cell));
  }
  if (numbers.empty()) lines.fail("the file holds no numbers");

  const auto count = static_cast<std::int64_t>(numbers.size());
  const auto cols = static_cast<std::int64_t>(width);
  Entries entries({count / cols, cols, count}, numbers.size(), lines.place());
  for (std::int64_t e = 0; e < count; ++e) {
    entries.add(e / cols + 1, e % cols + 1, numbers[e], lines.place());
  }
  return {std::move(entries), std::nullopt};
}

}  // namespace bgcrodr::io
