// How each kind of parameter is read from text and written to a Teuchos list.
#pragma once

#include <Teuchos_ParameterEntry.hpp>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {

template <class T>
struct Conversion {
  std::string accepts;
  /// Returns false, and leaves the value alone, if the text is not one that it accepts.
  std::function<bool(const std::string& text, T& value)> read;
  std::function<Teuchos::ParameterEntry(const T& value)> write;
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

/// An entry of any plain type as text; nothing for a list, a stream and the like.
std::optional<std::string> entryText(const Teuchos::ParameterEntry& entry);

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
    return Teuchos::ParameterEntry(choice->first);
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
    return value ? plain.write(*value) : Teuchos::ParameterEntry(std::string("auto"));
  };
  return {plain.accepts + " or \"auto\"", read, write, plain.names};
}

}  // namespace bgcrodr::detail
