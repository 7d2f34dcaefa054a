#pragma once

#include <Teuchos_ParameterList.hpp>
#include <optional>

#include "bgcrodr/belos/Settings.hpp"

namespace bgcrodr::detail {

inline constexpr const char* kRenewalParameter = "Renew Preconditioner When It Pays";

/// Our sublist of Stratimikos's: the solver's parameters, and those that the factory of Belos takes
/// itself.
struct FactorySettings {
  FactorySettings() = default;
  /// If the list stands beside a sublist "Belos", it goes on top of what the user has set there.
  explicit FactorySettings(const Teuchos::RCP<Teuchos::ParameterList>& ours);

  Settings solver{false};
  int testFrequency = 1;
  bool prefersLeft = false;
  std::optional<bool> renewsWhenDue;  ///< If the user has said so.
  Teuchos::ParameterList dumps;
  std::optional<Teuchos::ParameterList> verboseObject;

 private:
  Teuchos::ParameterList takeOwn(Teuchos::ParameterList list);

  std::string stockSolver_ = "Pseudo Block GMRES";
};

}  // namespace bgcrodr::detail
