#include "io/InputError.hpp"

namespace bgcrodr::io {
namespace {

bool continues(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }

// The bytes of the character that `text` starts with; 0 if a terminal should not see it.
std::size_t characterLength(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= ' ' && lead != 0x7F ? 1 : 0;
  const std::size_t length = lead < 0xC2   ? 0
                             : lead < 0xE0 ? 2
                             : lead < 0xF0 ? 3
                             : lead < 0xF5 ? 4
                                           : 0;
  if (length == 0 || text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if (!continues(text[i])) return 0;
  }
  return lead == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0 ? 0 : length;
}

}  // namespace

std::string printable(std::string_view text) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string shown;
  while (!text.empty()) {
    const std::size_t length = characterLength(text);
    const auto byte = static_cast<unsigned char>(text[0]);
    shown += length > 0 ? std::string(text.substr(0, length))
                        : std::string{'\\', 'x', kDigits[byte / 16], kDigits[byte % 16]};
    text.remove_prefix(length > 0 ? length : 1);
  }
  return shown;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::size_t end = kLongest;
  while (end < text.size() && end < kLongest + 3 && continues(text[end])) ++end;
  return '"' + printable(text.substr(0, end)) + (text.size() > end ? "...\"" : "\"");
}

}  // namespace bgcrodr::io
