// The one table of parameters, from which validation, the valid list and the manual page come.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "bgcrodr/config/Conversions.hpp"
#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

struct Parameter {
  std::string section;
  std::string name;
  std::string meaning;
  std::string accepts;
  /// Throws std::invalid_argument, naming the parameter and what it accepts.
  std::function<void(const std::string& text, Options& options)> set;
  std::function<Value(const Options& options)> get;
};

const std::vector<Parameter>& parameterTable();
std::vector<std::string> parameterNames();
/// Throws std::invalid_argument, with the nearest name.
const Parameter& findParameter(const std::string& name);

/// Names from other Belos solvers' lists. They are read, and never written.
struct Alias {
  const char* name;
  const char* meaning;
};
inline constexpr std::array<Alias, 2> kAliases = {
    {{"Flexible GCRODR", "Flexible Gmres"}, {"Residual Scaling", "Implicit Residual Scaling"}}};
inline constexpr std::array<const char*, 6> kWithoutEffect = {
    "Keep Hessenberg",           "Assert Positive Definiteness",
    "Estimate Condition Number", "Fold Convergence Detection Into Allreduce",
    "Use Single Reduction",      "Implicit Tolerance Scale Factor"};

/// The table as Markdown.
std::string parameterReference();

}  // namespace bgcrodr::detail
