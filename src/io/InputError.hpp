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

/// The text as typed. Control characters and bytes that are no UTF-8 become \xNN.
std::string printable(std::string_view text);

/// Text from a file, fit for a message: printable, short, and in quotes.
std::string excerpt(std::string_view text);

}  // namespace bgcrodr::io
