#pragma once

#include <Teuchos_ParameterList.hpp>
#include <ostream>

#include "bgcrodr/config/Options.hpp"

namespace bgcrodr::detail {

/// Everything that a parameter list can say.
struct Settings {
  explicit Settings(bool singlePrecision);

  /// These settings with the entries of `list`. Throws Teuchos::Exceptions::InvalidParameter.
  Settings merged(const Teuchos::ParameterList& list) const;

  /// Every parameter, with its description.
  Teuchos::RCP<Teuchos::ParameterList> toList() const;

  bool singlePrecision;
  Options options;
  Teuchos::RCP<std::ostream> stream;
  Teuchos::ParameterList orthogonalization;
  Teuchos::ParameterList userTests;  ///< See DescribedTest.
};

}  // namespace bgcrodr::detail
