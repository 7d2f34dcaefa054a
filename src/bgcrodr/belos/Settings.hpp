#pragma once

#include <Teuchos_ParameterList.hpp>
#include <ostream>
#include <set>
#include <string>

#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

/// An entry of any plain type as text; nothing for a list, a stream and the like.
std::optional<std::string> entryText(const Teuchos::ParameterEntry& entry);

/// Everything that a parameter list can say.
struct Settings {
  explicit Settings(bool singlePrecision);

  /// These settings with the entries of `list`. Throws Teuchos::Exceptions::InvalidParameter.
  Settings merged(const Teuchos::ParameterList& list) const;

  /// The same for an application's list. As with stock solvers, the first one may have entries of
  /// the application's own, which are noted in `foreign`. A name close to one of ours is an error.
  Settings mergedTolerantly(const Teuchos::ParameterList& list) const;

  /// Every parameter, with its description.
  Teuchos::RCP<Teuchos::ParameterList> toList() const;

  bool singlePrecision;
  Options options;
  Teuchos::RCP<std::ostream> stream;
  Teuchos::ParameterList orthogonalization;
  Teuchos::ParameterList userTests;  ///< See DescribedTest.
  bool isFirstList = true;
  std::string listName;  ///< Of the first list.
  std::set<std::string> foreign;
};

}  // namespace bgcrodr::detail
