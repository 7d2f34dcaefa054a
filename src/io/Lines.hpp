// Lines, words and numbers of a text, with errors that say where.
#pragma once

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bgcrodr/support/Text.hpp"
#include "io/Content.hpp"
#include "io/InputError.hpp"

namespace bgcrodr::io {

inline bool isBlank(char c) { return c == ' ' || c == '\t' || c == '\r'; }

/// Removes the first word from `text` and returns it; empty if there is none.
inline std::string_view takeWord(std::string_view& text) {
  std::size_t first = 0;
  while (first < text.size() && isBlank(text[first])) ++first;
  std::size_t end = first;
  while (end < text.size() && !isBlank(text[end])) ++end;
  const std::string_view word(text.data() + first, end - first);
  text.remove_prefix(end);
  return word;
}

inline std::vector<std::string_view> wordsOf(std::string_view text) {
  std::vector<std::string_view> words;
  for (auto word = takeWord(text); !word.empty(); word = takeWord(text)) words.push_back(word);
  return words;
}

class Lines {
 public:
  /// Blank lines are skipped, and so are those that start with one of the `comments` characters.
  explicit Lines(const Content& content, std::string_view comments = "")
      : rest_(content.bytes()), comments_(comments), place_{content.path(), 0} {}

  void skipComments(std::string_view comments) { comments_ = comments; }

  /// The next line, without its ending; nothing at the end of the text.
  std::optional<std::string_view> next() {
    while (!rest_.empty()) {
      std::string_view line = rest_.substr(0, rest_.find('\n'));
      rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
      ++place_.line;
      while (!line.empty() && isBlank(line.back())) line.remove_suffix(1);
      if (line.empty()) continue;
      std::size_t first = 0;
      while (isBlank(line[first])) ++first;
      if (std::count(comments_.begin(), comments_.end(), line[first]) == 0) return line;
    }
    return std::nullopt;
  }

  std::string_view require(const std::string& what) {
    const std::optional<std::string_view> line = next();
    if (!line) fail("the file ends before " + what);
    return *line;
  }

  std::size_t bytesLeft() const { return rest_.size(); }
  const Place& place() const { return place_; }
  [[noreturn]] void fail(const std::string& cause) const { throw InputError(place_, cause); }

  double number(std::string_view word) const {
    double value = 0;
    std::string_view rest = word;
    return takePlain(rest, value) && rest.empty() ? value : unusualNumber(word);
  }

  /// Also takes "3.0" and "3e2", as some exporters write indices.
  std::int64_t integer(std::string_view word) const {
    std::int64_t value = 0;
    std::string_view rest = word;
    if (takePlain(rest, value) && rest.empty()) return value;
    const double real = unusualNumber(word);
    if (real != std::floor(real)) fail(excerpt(word) + " is not an integer");
    if (std::abs(real) > 0x1p62) fail(excerpt(word) + " is too large");
    return static_cast<std::int64_t>(real);
  }

  /// Each removes the first word from `text`. The usual word is read in one go.
  double takeNumber(std::string_view& text) const {
    double value = 0;
    return takePlain(text, value) ? value : number(takeWord(text));
  }
  std::int64_t takeInteger(std::string_view& text) const {
    std::int64_t value = 0;
    return takePlain(text, value) ? value : integer(takeWord(text));
  }

 private:
  static auto fromChars(const char* first, const char* end, double& value) {
    return fast_float::from_chars(first, end, value);
  }
  static auto fromChars(const char* first, const char* end, std::int64_t& value) {
    return std::from_chars(first, end, value);
  }

  template <class T>
  static bool takePlain(std::string_view& text, T& value) {
    const char* first = text.data();
    const char* end = first + text.size();
    while (first != end && isBlank(*first)) ++first;
    const auto [stop, error] = fromChars(first, end, value);
    if (error != std::errc() || (stop != end && !isBlank(*stop)) || !std::isfinite(value))
      return false;
    text.remove_prefix(stop - text.data());
    return true;
  }

  double unusualNumber(std::string_view word) const {
    if (word.empty()) fail("a number is missing");
    const std::optional<double> value = detail::parseNumber(word);
    if (!value) fail(excerpt(word) + " is not a number");
    if (!std::isfinite(*value)) fail(excerpt(word) + " is not a finite number (NaN or Inf)");
    return *value;
  }

  std::string_view rest_;
  std::string_view comments_;
  Place place_;
};

}  // namespace bgcrodr::io
