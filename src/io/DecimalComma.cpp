// A line such as 1,5 is one number with a decimal comma, or two whole numbers.
#include "io/Formats.hpp"
#include "io/Lines.hpp"

namespace bgcrodr::io {
namespace {

struct CommaNumber {
  std::string_view whole;     ///< Without its sign.
  std::string_view fraction;  ///< Empty without a comma.
  bool isQuoted;
  bool isNegative;

  bool hasPoint() const { return whole.find('.') != std::string::npos; }
  /// As 1,234 in English.
  bool mayGroupThousands() const {
    return fraction.empty() || (fraction.size() == 3 && whole.size() <= 3 && whole != "0");
  }
  /// No program writes two cells as 0,05 or -0,5.
  bool isOneCell() const {
    return isQuoted || fraction.empty() || (fraction.size() > 1 && fraction[0] == '0') ||
           (isNegative && whole == "0");
  }
};

// Points may group the thousands, as in 1.234,5.
std::optional<CommaNumber> asCommaNumber(std::string_view line) {
  constexpr std::string_view kDigits = "0123456789";
  line = detail::trim(line);
  const bool isQuoted = line.size() > 2 && line.front() == '"' && line.back() == '"';
  if (isQuoted) line = line.substr(1, line.size() - 2);
  const bool isNegative = startsWith(line, "-");
  if (isNegative || startsWith(line, "+")) line.remove_prefix(1);
  const auto take = [&](std::size_t first) {
    const std::string_view digits =
        line.substr(first, line.find_first_not_of(kDigits, first) - first);
    line.remove_prefix(first + digits.size());
    return digits;
  };
  const std::string_view all = line;
  if (take(0).empty()) return std::nullopt;
  while (startsWith(line, ".")) {
    if (take(1).size() != 3) return std::nullopt;
  }
  CommaNumber number{all.substr(0, all.size() - line.size()), {}, isQuoted, isNegative};
  if (startsWith(line, ",") && (number.fraction = take(1)).empty()) return std::nullopt;
  if (!line.empty() && !detail::parseNumber("1" + std::string(line))) return std::nullopt;
  return number;
}

bool holdsOnlyNumbers(std::string_view line) {
  return line.find_first_of("0123456789") != std::string::npos && line[0] != ',' &&
         line.find_first_not_of("0123456789+-.,;eEdD\" \t") == std::string::npos;
}

bool headsTwoColumns(std::string_view heading) {
  return heading.find(',') != std::string::npos && heading.find(", ") == std::string::npos;
}

}  // namespace

bool isColumnWithDecimalCommas(const Content& content) {
  Lines lines(content, "%#");
  std::string_view heading;
  std::optional<std::pair<Lines, std::string_view>> firstComma;
  bool hasNumbers = false;
  bool isOneCell = false;
  bool hasPoints = false;
  bool mayGroupThousands = true;
  while (const std::optional<std::string_view> line = lines.next()) {
    if (line->find_first_not_of(",; \t") == std::string::npos) continue;
    const std::optional<CommaNumber> number = asCommaNumber(*line);
    if (!number && (hasNumbers || holdsOnlyNumbers(*line))) return false;
    if (!number) {
      heading = *line;
      continue;
    }
    hasNumbers = true;
    if (!firstComma && !number->fraction.empty()) firstComma.emplace(lines, *line);
    isOneCell = isOneCell || number->isOneCell();
    hasPoints = hasPoints || number->hasPoint();
    mayGroupThousands = mayGroupThousands && number->mayGroupThousands();
  }
  if (!firstComma || (headsTwoColumns(heading) && !isOneCell)) return false;
  const bool headsOneColumn = !heading.empty() && wordsOf(heading).size() == 1;
  if ((isOneCell || headsOneColumn) && !hasPoints && !mayGroupThousands) return true;
  firstComma->first.fail("the comma in " + excerpt(firstComma->second) +
                         " is ambiguous: it may be a decimal comma, or part two columns; write "
                         "decimal points, or part the columns by semicolons");
}

}  // namespace bgcrodr::io
