// How each kind of parameter is read from text, and which value it has.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {

using Value = std::variant<bool, int, double, std::string, std::vector<double>>;

/// The text that reads back as `value`.
std::string toText(const Value& value);

/// Belos's message types in the order of their bits, after "Errors", which is 0.
inline constexpr const char* kMessageTypes[] = {
    "Warnings",      "IterationDetails",  "OrthoDetails", "FinalSummary",
    "TimingDetails", "StatusTestDetails", "Debug"};

template <class T>
struct Conversion {
  std::string accepts;
  /// Returns false, and leaves the value alone, if the text is not one that it accepts.
  std::function<bool(const std::string& text, T& value)> read;
  std::function<Value(const T& value)> write;
  std::vector<std::string> names;  ///< The words it knows, if any.
};

Conversion<int> integerFrom(int least);
Conversion<double> nonNegativeNumber();
Conversion<double> anyNumber();
Conversion<std::vector<double>> nonNegativeNumbers();
Conversion<bool> flag();
Conversion<std::string> anyText();
/// A sum of Belos::MsgType values, as a number or as names joined by "+", "," or "|".
Conversion<int> verbosity();
Conversion<int> outputStyle();

/// One of several names, in any letter case. A value is written under its first name.
template <class T>
Conversion<T> oneOf(const std::vector<std::pair<std::string, T>>& choices) {
  Conversion<T> conversion;
  for (const auto& choice : choices) conversion.names.push_back(choice.first);
  conversion.accepts = "\"" + join(conversion.names, "\", \"") + "\"";
  conversion.read = [choices](const std::string& text, T& value) {
    for (const auto& [name, meaning] : choices) {
      if (lowerCase(name) != lowerCase(trim(text))) continue;
      value = meaning;
      return true;
    }
    return false;
  };
  conversion.write = [choices](const T& value) {
    auto choice = choices.begin();
    while (choice->second != value) ++choice;
    return Value(choice->first);
  };
  return conversion;
}

template <class T>
Conversion<std::optional<T>> orAuto(const Conversion<T>& plain) {
  const auto read = [plain](const std::string& text, std::optional<T>& value) {
    T given{};
    const bool automatic = lowerCase(trim(text)) == "auto";
    if (!automatic && !plain.read(text, given)) return false;
    value = automatic ? std::nullopt : std::optional<T>(given);
    return true;
  };
  const auto write = [plain](const std::optional<T>& value) {
    return value ? plain.write(*value) : Value(std::string("auto"));
  };
  return {plain.accepts + " or \"auto\"", read, write, plain.names};
}

}  // namespace bgcrodr::detail
