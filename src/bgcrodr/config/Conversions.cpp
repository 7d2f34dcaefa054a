#include "bgcrodr/config/Conversions.hpp"

#include <BelosTypes.hpp>
#include <Teuchos_Array.hpp>
#include <algorithm>
#include <climits>
#include <cmath>

namespace bgcrodr::detail {
namespace {

template <class T>
Teuchos::ParameterEntry asIs(const T& value) {
  return Teuchos::ParameterEntry(value);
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

template <class... Types>
std::optional<std::string> numberText(const Teuchos::any& value) {
  std::optional<std::string> text;
  const auto attempt = [&](auto sample) {
    using T = decltype(sample);
    if (value.type() != typeid(T)) return;
    text = formatNumber(static_cast<double>(Teuchos::any_cast<T>(value)));
  };
  (attempt(Types()), ...);
  return text;
}

template <class T>
std::string arrayText(const Teuchos::any& value) {
  std::vector<std::string> words;
  for (const T x : Teuchos::any_cast<Teuchos::Array<T>>(value)) words.push_back(formatNumber(x));
  return "{" + join(words, ", ") + "}";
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
  const auto write = [](const std::vector<double>& value) {
    return asIs(Teuchos::Array<double>(value));
  };
  return {"a list of numbers from 0, such as {1e-8, 1e-4}", read, write, {}};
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
  const Conversion<int> names = oneOf<int>({{"Errors", Belos::Errors},
                                            {"Warnings", Belos::Warnings},
                                            {"IterationDetails", Belos::IterationDetails},
                                            {"OrthoDetails", Belos::OrthoDetails},
                                            {"FinalSummary", Belos::FinalSummary},
                                            {"TimingDetails", Belos::TimingDetails},
                                            {"StatusTestDetails", Belos::StatusTestDetails},
                                            {"Debug", Belos::Debug}});
  const auto read = [names](const std::string& text, int& value) {
    const std::vector<std::string> words = split(text, "+,| \t");
    int sum = 0;
    for (const std::string& word : words) {
      int bits = 0;
      if (!readNameOrNumber(names, 2 * Belos::Debug - 1, word, bits)) return false;
      sum |= bits;
    }
    if (!words.empty()) value = sum;
    return !words.empty();
  };
  return {"0 to 127, or a sum of " + names.accepts, read, asIs<int>, names.names};
}

Conversion<int> outputStyle() {
  const Conversion<int> names =
      oneOf<int>({{"General", Belos::General}, {"Brief", Belos::Brief}, {"User", Belos::User}});
  const auto read = [names](const std::string& text, int& value) {
    return readNameOrNumber(names, Belos::User, text, value);
  };
  return {"0 to 2, or " + names.accepts, read, asIs<int>, names.names};
}

std::optional<std::string> entryText(const Teuchos::ParameterEntry& entry) {
  const Teuchos::any& value = entry.getAny();
  if (entry.isType<std::string>()) return Teuchos::any_cast<std::string>(value);
  if (entry.isType<bool>()) return Teuchos::any_cast<bool>(value) ? "true" : "false";
  if (entry.isType<Teuchos::Array<double>>()) return arrayText<double>(value);
  if (entry.isType<Teuchos::Array<float>>()) return arrayText<float>(value);
  if (entry.isType<Teuchos::Array<int>>()) return arrayText<int>(value);
  return numberText<short, int, long, long long, unsigned, unsigned long, unsigned long long, float,
                    double, Belos::MsgType, Belos::OutputType>(value);
}

}  // namespace bgcrodr::detail
