#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bgcrodr::detail {

std::string lowerCase(std::string_view text);
std::string_view trim(std::string_view text);
std::string join(const std::vector<std::string>& words, std::string_view separator);

/// Whether `word` could be a slip for `name`, a fragment of it, or the same in shortened words.
bool resembles(std::string_view word, std::string_view name);
/// The candidate with the least edit distance to `word`, letter case aside.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

/// The number that is the whole of `text`, in any locale. Accepts "+1" and Fortran's "1D-3".
std::optional<double> parseNumber(std::string_view text);

/// The shortest text that reads back as `value`.
std::string formatNumber(double value);

}  // namespace bgcrodr::detail
