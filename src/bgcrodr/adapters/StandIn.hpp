// Block GCRODR under the names of stock solvers, for a program whose solver name is fixed.
#pragma once

#include <cstdlib>
#include <iostream>
#include <sstream>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {

inline constexpr const char* kStandInVariable = "BGCRODR_REPLACES";

/// Those that the variable lists, with commas or semicolons between them, in lower case.
inline std::vector<std::string> replacedNames() {
  const char* value = std::getenv(kStandInVariable);
  std::string text = lowerCase(value != nullptr ? value : "");
  std::replace(text.begin(), text.end(), ';', ',');
  std::vector<std::string> names;
  std::istringstream list(text);
  for (std::string name; std::getline(list, name, ',');) {
    if (!trim(name).empty()) names.emplace_back(trim(name));
  }
  return names;
}

/// A list for a stock solver leaves out what that solver has by default. So the stand-in starts
/// from stock's limit of steps, and its explicit scale does not follow the implicit one.
template <class MV, class OP>
class StandInFactory final : public Belos::CustomSolverFactory<double, MV, OP> {
 public:
  Teuchos::RCP<Belos::SolverManager<double, MV, OP>> getSolver(
      const std::string& name, const Teuchos::RCP<Teuchos::ParameterList>& parameters) override {
    constexpr int kStockLimit = 1000;
    if (!isSupported(name)) return Teuchos::null;
    if (Teuchos::GlobalMPISession::getRank() == 0 && !std::exchange(hasSaidSo_, true))
      std::cerr << "Block GCRODR: stands in for \"" << name << "\", as " << kStandInVariable
                << " asks\n";
    Options stock;
    stock.explicitScaling = Scaling::Smaller;
    stock.explicitResidualTest = false;
    stock.maxIterations = kStockLimit;
    stock.flexible = lowerCase(name).find("flexible") != std::string::npos;
    const auto solver =
        Teuchos::rcp(new BlockGCRODRSolMgr<double, MV, OP>(NamedAutomatically(), stock));
    solver->setParameters(parameters);
    return solver;
  }
  int numSupportedSolvers() const override { return 0; }
  std::vector<std::string> supportedSolverNames() const override { return {}; }
  bool isSupported(const std::string& name) const override {
    return std::count(names_.begin(), names_.end(), lowerCase(name)) > 0;
  }

 private:
  std::vector<std::string> names_ = replacedNames();
  bool hasSaidSo_ = false;
};

}  // namespace bgcrodr::detail
