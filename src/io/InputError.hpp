#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace bgcrodr::io {

/// A place in a file. Line 0 stands for the file as a whole.
struct Place {
  std::string path;
  std::int64_t line = 0;
};

struct InputError : std::runtime_error {
  InputError(const Place& place, const std::string& cause)
      : std::runtime_error(place.path + (place.line > 0 ? ":" + std::to_string(place.line) : "") +
                           ": " + cause) {}
};

/// Text from a file, fit for a message: in quotes, short, and without control characters.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string shown(text.substr(0, kLongest));
  for (char& c : shown) c = c >= ' ' && c <= '~' ? c : '?';
  return '"' + shown + (text.size() > kLongest ? "...\"" : "\"");
}

}  // namespace bgcrodr::io
