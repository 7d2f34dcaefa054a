// Teuchos parameter XML as people write it, and NAME=VALUE.
#pragma once

#include <Teuchos_ParameterList.hpp>
#include <string>
#include <vector>

#include "io/Content.hpp"
#include "io/InputError.hpp"

namespace bgcrodr::io {

/// A parameter as text. Its type is settled by whoever takes it.
struct Assignment {
  std::vector<std::string> sublists;
  std::string name;
  std::string value;
  std::string type;  ///< As the file declares it; may be empty.
  Place place;
};

using Assignments = std::vector<Assignment>;

/// Throws InputError.
Assignments readParameterXml(Content content);

/// "NAME=VALUE", or "SUBLIST/NAME=VALUE". `origin` is what an error names.
Assignment parseAssignment(const std::string& text, const std::string& origin);

/// Sets the entry with the type of `model`; without one, with the type that is declared or that
/// the text suggests. Throws InputError.
void assign(const Assignment& assignment, const Teuchos::ParameterEntry* model,
            Teuchos::ParameterList& list);

}  // namespace bgcrodr::io
