// The name "Block GCRODR" in Belos::SolverFactory.
#pragma once

// Newer releases of the custom factory's header use this one without including it.
#include <BelosTypes.hpp>
//
#include <BelosCustomSolverFactory.hpp>
#include <BelosSolverFactory.hpp>
#include <algorithm>
#include <cctype>
#include <mutex>
#include <string>
#include <vector>

#include "bgcrodr/BlockGCRODRSolMgr.hpp"
#include "bgcrodr/support/Module.hpp"

namespace bgcrodr {

inline constexpr const char* kSolverName = "Block GCRODR";

namespace detail {

template <class Scalar, class MV, class OP>
class SolverFactory final : public Belos::CustomSolverFactory<Scalar, MV, OP> {
 public:
  Teuchos::RCP<Belos::SolverManager<Scalar, MV, OP>> getSolver(
      const std::string& name, const Teuchos::RCP<Teuchos::ParameterList>& parameters) override {
    if (!isSupported(name)) return Teuchos::null;
    return Teuchos::rcp(new BlockGCRODRSolMgr<Scalar, MV, OP>(Teuchos::null, parameters));
  }
  int numSupportedSolvers() const override { return 1; }
  std::vector<std::string> supportedSolverNames() const override { return {kSolverName}; }
  bool isSupported(const std::string& name) const override {
    const std::string ours = kSolverName;
    return std::equal(
        name.begin(), name.end(), ours.begin(), ours.end(),
        [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); });
  }
};

// The list of custom factories is static, but only an object can add to it.
template <class Scalar, class MV, class OP>
struct Registry : Belos::Impl::SolverFactoryParent<Scalar, MV, OP> {
  Registry() : Belos::Impl::SolverFactoryParent<Scalar, MV, OP>() {}
};

}  // namespace detail

/// Makes every Belos::SolverFactory<Scalar, MV, OP> know "Block GCRODR", in any letter case.
/// Further calls do nothing, unless Belos's list of factories has been cleared.
template <class Scalar, class MV, class OP>
void registerSolver() {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  detail::Registry<Scalar, MV, OP> registry;
  const auto names = registry.supportedSolverNames();
  if (std::find(names.begin(), names.end(), kSolverName) != names.end()) return;
  detail::keepLoaded(&typeid(detail::SolverFactory<Scalar, MV, OP>));
  registry.addFactory(Teuchos::rcp(new detail::SolverFactory<Scalar, MV, OP>));
}

}  // namespace bgcrodr
