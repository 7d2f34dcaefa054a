// What MatView and VecView print by default.
#include "io/Dump.hpp"
#include "io/Formats.hpp"

namespace bgcrodr::io {
namespace {

bool startsObject(std::string_view line) {
  return startsWith(line, "Mat Object:") || startsWith(line, "Vec Object:") ||
         startsWith(line, "Matrix Object:") || startsWith(line, "Vector Object:");
}

// "1.5", "1.5 + 2. i" or "1.5 - 2.i"
std::complex<double> takeValue(const Lines& lines, std::string_view& text) {
  const double real = lines.takeNumber(text);
  std::string_view rest = text;
  const std::string_view sign = takeWord(rest);
  if (sign != "+" && sign != "-") return real;
  const std::size_t unit = rest.find('i');
  if (unit == std::string_view::npos) lines.fail("an imaginary part lacks its i");
  text = rest.substr(unit + 1);
  return {real, (sign == "-" ? -1 : 1) * lines.number(detail::trim(rest.substr(0, unit)))};
}

class TextObject {
 public:
  explicit TextObject(bool isMatrix) : isMatrix_(isMatrix) {}
  bool isMatrix() const { return isMatrix_; }

  void read(std::string_view line, const Lines& lines) {
    if (startsWith(line, "type:")) {
      if (line.find("sbaij") != std::string_view::npos) dump_.header.symmetry = Symmetry::Symmetric;
    } else if (startsWith(line, "row ")) {
      readSparseRow(line.substr(4), lines);
    } else if (!startsWith(line, "Process [")) {
      for (std::int64_t col = 0; !detail::trim(line).empty(); ++col)
        dump_.add(rows_, col, takeValue(lines, line), lines);
      ++rows_;
    }
  }

  Entries toEntries(const std::string& path) {
    if (isSparse_) dump_.header.rows = rows_;
    if (isSparse_) dump_.header.cols = std::max(dump_.header.cols, rows_);
    return dump_.toEntries(path);
  }

 private:
  // "7: (6, -1.)  (7, 4.)". Symmetric storage may print both triangles of a diagonal block.
  void readSparseRow(std::string_view line, const Lines& lines) {
    const std::string plain = blanked(line, ":(),");
    std::string_view rest = plain;
    if (lines.takeInteger(rest) != rows_)
      lines.fail("row " + std::to_string(rows_) + " was expected");
    while (!detail::trim(rest).empty()) {
      const std::int64_t col = lines.takeInteger(rest);
      const std::complex<double> value = takeValue(lines, rest);
      if (dump_.header.symmetry == Symmetry::General || col >= rows_)
        dump_.add(rows_, col, value, lines);
    }
    isSparse_ = true;
    ++rows_;
  }

  bool isMatrix_;
  bool isSparse_ = false;
  std::int64_t rows_ = 0;
  Dump dump_;
};

}  // namespace

std::optional<Parsed> parsePetscText(const Content& content) {
  Lines lines(content);
  const std::string_view top = detail::trim(Lines(lines).next().value_or(""));
  if (!startsObject(top) && !startsWith(top, "row 0:")) return std::nullopt;
  std::vector<TextObject> objects;
  if (!startsObject(top)) objects.emplace_back(true);
  while (const std::optional<std::string_view> line = lines.next()) {
    const std::string_view text = detail::trim(*line);
    if (!startsObject(text)) {
      objects.back().read(text, lines);
    } else if (objects.emplace_back(text[0] == 'M'); objects.size() > 1) {
      if (objects.size() > 2 || !objects[0].isMatrix() || objects[1].isMatrix())
        lines.fail(
            "PETSc's ASCII view is read for one object, or a matrix and a vector; use its binary "
            "viewer");
    }
  }
  content.note("PETSc's ASCII view rounds the entries, by default to six digits");
  Parsed parsed{objects[0].toEntries(content.path()), std::nullopt};
  if (objects.size() > 1) parsed.rhs = objects[1].toEntries(content.path());
  return parsed;
}

}  // namespace bgcrodr::io
