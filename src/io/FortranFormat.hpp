#pragma once

#include <string_view>
#include <vector>

#include "io/Lines.hpp"

namespace bgcrodr::io {

struct FortranField {
  int offset;
  int width;
  int decimals;  ///< Where the point is, in a number that has none.
  int scale;     ///< The P factor, for a number without exponent.
};

/// The fields of one line under a format such as "(1P,4D20.12)" or "(5(1X,E15.8))".
std::vector<FortranField> parseFortranFormat(std::string_view format, const Lines& lines);

/// Reads `count` numbers that start on a fresh line.
class FortranReader {
 public:
  FortranReader(Lines& lines, std::vector<FortranField> fields, std::int64_t count,
                std::string what)
      : lines_(lines), fields_(std::move(fields)), left_(count), what_(std::move(what)) {}

  double next();
  std::int64_t nextInteger();
  bool isAtLineEnd() const { return used_ == line_.size(); }

 private:
  void readLine();
  bool readAsWords(std::string_view text, std::size_t count);

  Lines& lines_;
  std::vector<FortranField> fields_;
  std::int64_t left_;
  std::string what_;
  std::vector<double> line_;
  std::size_t used_ = 0;
};

}  // namespace bgcrodr::io
