// The one table of parameters, from which validation, the valid list and the manual page come.
#pragma once

#include <Teuchos_ParameterEntry.hpp>
#include <functional>
#include <string>
#include <vector>

#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

struct Parameter {
  std::string section;
  std::string name;
  std::string meaning;
  std::string accepts;
  /// Throws std::invalid_argument, naming the parameter and what it accepts.
  std::function<void(const std::string& text, Options& options)> set;
  std::function<Teuchos::ParameterEntry(const Options& options)> get;
};

const std::vector<Parameter>& parameterTable();

/// The table as Markdown.
std::string parameterReference();

}  // namespace bgcrodr::detail
