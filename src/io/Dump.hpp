// What the readers of other packages' debugging output share: entries counted from 0, whose number
// is known only at the end.
#pragma once

#include <algorithm>
#include <complex>
#include <vector>

#include "io/Entries.hpp"
#include "io/Lines.hpp"

namespace bgcrodr::io {

class Dump {
 public:
  void add(std::int64_t row, std::int64_t col, std::complex<double> value, const Lines& lines) {
    if (row < 0 || col < 0) lines.fail("an index lies below the first row or column");
    items_.push_back({row, col, value, lines.place().line});
    header.rows = std::max(header.rows, std::min(row, kBeyond) + 1);
    header.cols = std::max(header.cols, std::min(col, kBeyond) + 1);
    header.isComplex = header.isComplex || value.imag() != 0;
  }
  void makeSquare() { header.rows = header.cols = std::max(header.rows, header.cols); }

  Entries toEntries(const std::string& path) {
    header.stored = static_cast<std::int64_t>(items_.size());
    Entries entries(header, items_.size(), {path});
    Place place{path};
    for (const Item& item : items_) {
      place.line = item.line;
      entries.add(item.row + 1, item.col + 1, item.value, place);
    }
    return entries;
  }

  Header header;

 private:
  static constexpr std::int64_t kBeyond = std::int64_t{1} << 40;  ///< Any size that is accepted.
  struct Item {
    std::int64_t row;
    std::int64_t col;
    std::complex<double> value;
    std::int64_t line;
  };
  std::vector<Item> items_;
};

/// The text with blanks in place of these characters.
inline std::string blanked(std::string_view text, std::string_view characters) {
  std::string result(text);
  for (char& c : result) c = characters.find(c) == std::string_view::npos ? c : ' ';
  return result;
}

}  // namespace bgcrodr::io
