#include "bgcrodr/config/Conversions.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <iterator>

namespace bgcrodr::detail {
namespace {

template <class T>
Value asIs(const T& value) {
  return value;
}

template <class T>
Conversion<T> numberWithin(std::string accepts, double least, double most) {
  const auto read = [least, most](const std::string& text, T& value) {
    const std::optional<double> number = parseNumber(text);
    if (!number || !std::isfinite(*number) || *number < least || *number > most) return false;
    if (std::is_integral_v<T> && *number != std::floor(*number)) return false;
    value = static_cast<T>(*number);
    return true;
  };
  return {std::move(accepts), read, asIs<T>, {}};
}

std::vector<std::string> split(const std::string& text, const char* separators) {
  std::vector<std::string> words;
  for (std::size_t at = text.find_first_not_of(separators); at != std::string::npos;) {
    const std::size_t end = text.find_first_of(separators, at);
    words.push_back(text.substr(at, end - at));
    at = text.find_first_not_of(separators, end);
  }
  return words;
}

// A name stands for its number, with or without "Belos::".
bool readNameOrNumber(const Conversion<int>& names, int most, const std::string& text, int& value) {
  const std::string name = text.rfind("Belos::", 0) == 0 ? text.substr(7) : text;
  return names.read(name, value) || numberWithin<int>("", 0, most).read(text, value);
}

}  // namespace

Conversion<int> integerFrom(int least) {
  return numberWithin<int>("an integer from " + std::to_string(least), least, INT_MAX);
}

Conversion<double> nonNegativeNumber() {
  return numberWithin<double>("a number from 0", 0, HUGE_VAL);
}

Conversion<double> anyNumber() { return numberWithin<double>("a number", -HUGE_VAL, HUGE_VAL); }

Conversion<std::vector<double>> nonNegativeNumbers() {
  const auto read = [](const std::string& text, std::vector<double>& value) {
    std::vector<double> numbers;
    for (const std::string& word : split(text, "{}, \t")) {
      if (!nonNegativeNumber().read(word, numbers.emplace_back())) return false;
    }
    value = numbers;
    return true;
  };
  return {"a list of numbers from 0, such as {1e-8, 1e-4}", read, asIs<std::vector<double>>, {}};
}

Conversion<bool> flag() {
  const Conversion<bool> words = oneOf<bool>({{"true", true},
                                              {"false", false},
                                              {"1", true},
                                              {"0", false},
                                              {"yes", true},
                                              {"no", false},
                                              {"on", true},
                                              {"off", false}});
  return {"true or false", words.read, asIs<bool>, {}};
}

Conversion<std::string> anyText() {
  const auto read = [](const std::string& text, std::string& value) {
    value = text;
    return true;
  };
  return {"text", read, asIs<std::string>, {}};
}

Conversion<int> verbosity() {
  constexpr int kAll = (1 << std::size(kMessageTypes)) - 1;
  std::vector<std::pair<std::string, int>> types = {{"Errors", 0}};
  for (const char* name : kMessageTypes) types.emplace_back(name, 1 << (types.size() - 1));
  const Conversion<int> names = oneOf(types);
  const auto read = [names](const std::string& text, int& value) {
    const std::vector<std::string> words = split(text, "+,| \t");
    int sum = 0;
    for (const std::string& word : words) {
      int bits = 0;
      if (!readNameOrNumber(names, kAll, word, bits)) return false;
      sum |= bits;
    }
    if (!words.empty()) value = sum;
    return !words.empty();
  };
  return {"0 to 127, or a sum of " + names.accepts, read, asIs<int>, names.names};
}

Conversion<int> outputStyle() {
  const Conversion<int> names = oneOf<int>({{"General", 0}, {"Brief", 1}, {"User", 2}});
  const auto read = [names](const std::string& text, int& value) {
    return readNameOrNumber(names, 2, text, value);
  };
  return {"0 to 2, or " + names.accepts, read, asIs<int>, names.names};
}

std::string toText(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return *text;
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  if (const auto* integer = std::get_if<int>(&value)) return formatNumber(*integer);
  if (const auto* number = std::get_if<double>(&value)) return formatNumber(*number);
  std::vector<std::string> words;
  for (const double number : std::get<std::vector<double>>(value))
    words.push_back(formatNumber(number));
  return "{" + join(words, ", ") + "}";
}

}  // namespace bgcrodr::detail
