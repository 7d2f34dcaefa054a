#include "bgcrodr/support/Text.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <sstream>

namespace bgcrodr::detail {
namespace {

std::size_t editDistance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

// Whether each word of `brief` has the first three letters of the same word of `full`.
bool abbreviates(const std::string& brief, const std::string& full) {
  std::istringstream briefWords(brief);
  std::istringstream fullWords(full);
  std::string a;
  std::string b;
  while (briefWords >> a) {
    if (!(fullWords >> b) || a.compare(0, 3, b, 0, 3) != 0) return false;
  }
  return !(fullWords >> b);
}

}  // namespace

bool resembles(std::string_view word, std::string_view name) {
  std::string typed = lowerCase(word);
  std::replace(typed.begin(), typed.end(), '_', ' ');
  const std::string known = lowerCase(name);
  return editDistance(typed, known) <= std::max<std::size_t>(2, known.size() / 5) ||
         (typed.size() > 3 && known.find(typed) != std::string::npos) || abbreviates(typed, known);
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) {
    if (&word != words.data()) text += separator;
    text += word;
  }
  return text;
}

std::string nearest(std::string_view word, const std::vector<std::string>& candidates) {
  const std::string lower = lowerCase(word);
  // A fragment of a long name, such as "Tolerance", is nearer to it than to any short name.
  const auto distance = [&](const std::string& candidate) {
    const std::string name = lowerCase(candidate);
    const std::size_t edits = editDistance(lower, name);
    return lower.size() > 3 && name.find(lower) != std::string::npos
               ? std::min<std::size_t>(edits, 1)
               : 2 * edits;
  };
  return *std::min_element(
      candidates.begin(), candidates.end(),
      [&](const std::string& a, const std::string& b) { return distance(a) < distance(b); });
}

std::optional<double> parseNumber(std::string_view text) {
  std::string digits = lowerCase(text);
  // Typeset text has U+2212 or a dash for a minus, and spaces that do not break.
  for (const auto& [typeset, plain] :
       {std::pair("\u2212", "-"), std::pair("\u2013", "-"), std::pair("\u00a0", " ")}) {
    for (std::size_t at = 0; (at = digits.find(typeset, at)) != std::string::npos;) {
      digits.replace(at, std::string_view(typeset).size(), plain);
    }
  }
  digits = std::string(trim(digits));
  if (digits.size() > 1 && digits[0] == '+' && digits[1] != '-') digits.erase(0, 1);
  std::replace(digits.begin(), digits.end(), 'd', 'e');
  double value = 0;  // Out of range, it becomes 0 or infinite.
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = fast_float::from_chars(digits.data(), end, value);
  return stop == end && error != std::errc::invalid_argument ? std::optional(value) : std::nullopt;
}

std::string formatNumber(double value) {
  std::array<char, 32> text{};
  char* last = text.data() + text.size();
  const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
  return {text.data(), whole ? std::to_chars(text.data(), last, value, std::chars_format::fixed).ptr
                             : std::to_chars(text.data(), last, value).ptr};
}

}  // namespace bgcrodr::detail
