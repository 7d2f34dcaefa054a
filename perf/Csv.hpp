// CSV in which text is always quoted, and numbers never are.
#pragma once

#include <string>
#include <vector>

#include "driver/Json.hpp"

namespace bgcrodr::perf {

std::string csvLine(const std::vector<driver::Json>& cells);

/// The inverse of csvLine. A last line without its ending is left out, as it may be cut short.
std::vector<std::vector<driver::Json>> parseCsv(const std::string& text);

}  // namespace bgcrodr::perf
