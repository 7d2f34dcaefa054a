#include "Csv.hpp"

namespace bgcrodr::perf {
namespace {

using driver::Json;

// A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe
// leads.
bool needsApostrophe(const std::string& text) { return text.find_first_of("=+-@'\t\r") == 0; }

std::string cellText(const Json& cell) {
  if (cell.is_null()) return "";
  if (!cell.is_string()) return cell.dump() == "null" ? "" : cell.dump();
  const auto& text = cell.get_ref<const std::string&>();
  std::string quoted = needsApostrophe(text) ? "\"'" : "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

Json cellValue(const std::string& text, bool quoted) {
  if (quoted) return text.substr(text.rfind('\'', 0) == 0 ? 1 : 0);
  if (text.empty()) return {};
  Json value = Json::parse(text, nullptr, false);
  return value.is_discarded() ? Json(text) : value;
}

}  // namespace

std::string csvLine(const std::vector<Json>& cells) {
  std::string line;
  for (const Json& cell : cells) line += cellText(cell) + ',';
  line.back() = '\n';
  return line;
}

std::vector<std::vector<Json>> parseCsv(const std::string& text) {
  std::vector<std::vector<Json>> rows(1);
  std::string cell;
  bool inQuotes = false;
  bool quoted = false;
  for (const char c : text) {
    if (c == '"') {
      if (!inQuotes && quoted) cell += c;
      inQuotes = !inQuotes;
      quoted = true;
    } else if (!inQuotes && (c == ',' || c == '\n')) {
      rows.back().push_back(cellValue(cell, quoted));
      cell.clear();
      quoted = false;
      if (c == '\n') rows.emplace_back();
    } else if (inQuotes || c != '\r') {
      cell += c;
    }
  }
  rows.pop_back();
  return rows;
}

}  // namespace bgcrodr::perf
