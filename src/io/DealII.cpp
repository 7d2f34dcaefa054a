// What deal.II's matrices print, "(i,j) value", and its Trilinos vectors, "[i]: value".
#include "io/Dump.hpp"
#include "io/Formats.hpp"

namespace bgcrodr::io {

std::optional<Parsed> parseDealII(const Content& content) {
  Lines lines(content);
  const std::string_view top = detail::trim(Lines(lines).next().value_or(""));
  const bool isMatrix = startsWith(top, "(") && top.find(')') < top.size() - 1;
  if (startsWith(top, "size:")) {
    lines.next();
  } else if (!isMatrix && !startsWith(top, "[0]:")) {
    return std::nullopt;
  }
  Dump dump;
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::string plain = blanked(*line, "()[]:,");
    const bool isComplex = line->back() == ')';  // As (real,imaginary).
    if (wordsOf(plain).size() != (isMatrix ? 3U : 2U) + (isComplex ? 1U : 0U))
      lines.fail(std::string("an entry of deal.II's is ") +
                 (isMatrix ? "(i,j) value" : "[i]: value"));
    std::string_view rest = plain;
    const std::int64_t row = lines.takeInteger(rest);
    const std::int64_t col = isMatrix ? lines.takeInteger(rest) : 0;
    const double real = lines.takeNumber(rest);
    dump.add(row, col, {real, isComplex ? lines.takeNumber(rest) : 0}, lines);
  }
  if (isMatrix) dump.makeSquare();
  return Parsed{dump.toEntries(content.path()), std::nullopt};
}

}  // namespace bgcrodr::io
