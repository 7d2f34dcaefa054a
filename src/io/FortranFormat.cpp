#include "io/FortranFormat.hpp"

#include <algorithm>
#include <cmath>

namespace bgcrodr::io {
namespace {

bool isDigit(char c) { return c >= '0' && c <= '9'; }

std::string withoutBlanks(std::string_view text) {
  std::string packed = detail::lowerCase(text);
  packed.erase(std::remove_if(packed.begin(), packed.end(), isBlank), packed.end());
  return packed;
}

class FormatParser {
 public:
  FormatParser(std::string_view format, const Lines& lines)
      : original_(format), text_(withoutBlanks(format)), lines_(lines) {}

  std::vector<FortranField> parse() {
    require(take('('));
    group(0);
    require(at_ == text_.size() && !fields_.empty());
    return fields_;
  }

 private:
  static constexpr int kLimit = 10000;  // On any count, and on the work of expanding a format.

  void require(bool condition) const {
    if (!condition) lines_.fail("cannot understand the Fortran format " + excerpt(original_));
  }

  bool take(char c) {
    const bool found = at_ < text_.size() && text_[at_] == c;
    at_ += found ? 1 : 0;
    return found;
  }

  int number(int otherwise) {
    if (at_ == text_.size() || !isDigit(text_[at_])) return otherwise;
    int value = 0;
    while (at_ < text_.size() && isDigit(text_[at_])) {
      value = 10 * value + (text_[at_++] - '0');
      require(value <= kLimit);
    }
    return value;
  }

  // Up to and including the closing parenthesis.
  void group(int depth) {  // NOLINT(misc-no-recursion)
    require(depth < 8);
    while (!take(')')) {
      require(at_ < text_.size() && ++work_ <= kLimit);
      if (take(',') || take(':')) continue;
      const int sign = take('-') ? -1 : 1;
      const int count = number(1);
      if (take('p')) {
        scale_ = sign * count;
      } else if (take('x')) {
        offset_ += count;
      } else {
        require(count > 0 && sign > 0);
        repeat(count, depth);
      }
    }
  }

  void repeat(int count, int depth) {  // NOLINT(misc-no-recursion)
    const std::size_t start = at_;
    for (int i = 0; i < count; ++i) {
      require(++work_ <= kLimit);
      at_ = start;
      take('(') ? group(depth + 1) : field();
    }
  }

  void field() {
    const bool integer = take('i');
    if (!integer && take('e')) {
      if (!take('s')) take('n');
    } else {
      require(integer || take('d') || take('f') || take('g'));
    }
    const int width = number(0);
    const int decimals = take('.') ? number(0) : 0;
    if (take('e')) number(0);
    require(width > 0);
    fields_.push_back({offset_, width, integer ? 0 : decimals, integer ? 0 : scale_});
    offset_ += width;
  }

  std::string_view original_;
  std::string text_;
  const Lines& lines_;
  std::size_t at_ = 0;
  int work_ = 0;
  int offset_ = 0;
  int scale_ = 0;
  std::vector<FortranField> fields_;
};

// Fortran's rules: blanks do not count, and the exponent's letter is optional before a sign.
std::optional<double> parseField(std::string_view text, const FortranField& field) {
  const std::string packed = withoutBlanks(text);
  const std::size_t mark = packed.find_first_of("edq+-", 1);
  const std::string mantissa = packed.substr(0, mark);
  double exponent = -field.scale;
  if (mark != std::string::npos) {
    const bool hasLetter = packed[mark] != '+' && packed[mark] != '-';
    const std::string digits = packed.substr(mark + (hasLetter ? 1 : 0));
    const std::optional<double> given = detail::parseNumber(digits);
    if (!given || digits.find_first_not_of("0123456789", 1) != std::string::npos)
      return std::nullopt;
    exponent = *given;
  }
  if (mantissa.find('.') == std::string::npos) exponent -= field.decimals;
  return detail::parseNumber(exponent == 0 ? mantissa
                                           : mantissa + "e" + detail::formatNumber(exponent));
}

// SciPy writes fields too narrow for a minus sign. A sign after a whole exponent starts a number.
std::vector<std::string_view> partedAtSigns(const std::vector<std::string_view>& words) {
  std::vector<std::string_view> parts;
  for (std::string_view word : words) {
    while (!word.empty()) {
      const std::size_t letter = word.find_first_of("eEdD");
      if (letter == std::string_view::npos) return {};
      parts.push_back(word.substr(0, word.find_first_of("+-", letter + 2)));
      word.remove_prefix(parts.back().size());
    }
  }
  return parts;
}

}  // namespace

std::vector<FortranField> parseFortranFormat(std::string_view format, const Lines& lines) {
  return FormatParser(format, lines).parse();
}

double FortranReader::next() {
  if (isAtLineEnd()) readLine();
  const double value = line_[used_++];
  if (!std::isfinite(value)) lines_.fail("NaN or Inf among " + what_);
  return value;
}

std::int64_t FortranReader::nextInteger() {
  const double value = next();
  if (value != std::floor(value) || std::abs(value) > 0x1p53) {
    lines_.fail(detail::formatNumber(value) + " cannot be one of " + what_);
  }
  return static_cast<std::int64_t>(value);
}

// Editors and some writers do not keep the widths, so separate words are taken as they stand.
bool FortranReader::readAsWords(std::string_view text, std::size_t count) {
  std::vector<std::string_view> words = wordsOf(text);
  if (words.size() != count) words = partedAtSigns(words);
  if (words.size() != count) return false;
  for (std::size_t i = 0; i < count; ++i) {
    const std::optional<double> value = parseField(words[i], fields_[i]);
    if (!value) return false;
    line_[i] = *value;
  }
  return true;
}

void FortranReader::readLine() {
  const std::string_view text = lines_.require("all of " + what_ + " are read");
  const auto count = static_cast<std::size_t>(
      std::clamp<std::int64_t>(left_, 1, static_cast<std::int64_t>(fields_.size())));
  left_ -= static_cast<std::int64_t>(count);
  line_.resize(count);
  used_ = 0;
  if (readAsWords(text, count)) return;
  for (std::size_t i = 0; i < count; ++i) {
    const auto offset = static_cast<std::size_t>(fields_[i].offset);
    const std::string_view word =
        detail::trim(text.substr(std::min(offset, text.size()), fields_[i].width));
    if (word.empty()) lines_.fail("too few numbers on this line of " + what_);
    const std::optional<double> value = parseField(word, fields_[i]);
    line_[i] = value ? *value : lines_.number(word);
  }
}

}  // namespace bgcrodr::io
