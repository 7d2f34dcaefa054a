#pragma once

#include "bgcrodr/policy/Experience.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"
#include "bgcrodr/policy/Recycling.hpp"

namespace bgcrodr::detail {

/// The state of the rules, which lives as long as a sequence. All ranks hold the same.
struct Policy {
  Experience experience;
  PrecisionPolicy precision;
  UpdatePace pace;
};

}  // namespace bgcrodr::detail
