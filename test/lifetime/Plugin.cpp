// A plugin that leaves a named sequence and a factory behind. Like Tpetra from Trilinos 16 on, its
// vector type has a pool that the first Clone sets up and a hook of Kokkos clears.
#include <Kokkos_Core.hpp>
#include <cstdlib>

#include "bgcrodr/Host.hpp"

namespace {

using Host = bgcrodr::HostMultiVector<double>;

int pooledVectors = 0;

struct Pooled : Host {
  Pooled(const Host& entries) : Host(entries) {}  // NOLINT(google-explicit-constructor)
};

struct Doubling {};

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
template <>
class Belos::MultiVecTraits<double, Pooled> : public Belos::MultiVecTraits<double, Host> {
 public:
  static Teuchos::RCP<Pooled> Clone(const Pooled& like, int count) {
    [[maybe_unused]] static const bool kHasHook = [] {
      Kokkos::push_finalize_hook([] {
        if (pooledVectors > 0) std::abort();
      });
      return true;
    }();
    ++pooledVectors;
    return Teuchos::rcpWithDealloc(new Pooled(Host(like.layout(), count)),
                                   Teuchos::deallocFunctorDelete<Pooled>([](Pooled* vectors) {
                                     --pooledVectors;
                                     delete vectors;
                                   }));
  }
  static Teuchos::RCP<Pooled> CloneViewNonConst(Pooled& v, const std::vector<int>& which) {
    return Teuchos::rcp(new Pooled(v.select(which)));
  }
  static Teuchos::RCP<const Pooled> CloneView(const Pooled& v, const std::vector<int>& which) {
    return Teuchos::rcp(new Pooled(v.select(which)));
  }
  template <class... Which>
  static Teuchos::RCP<Pooled> CloneCopy(const Pooled& v, const Which&... which) {
    return Teuchos::rcp(new Pooled(*MultiVecTraits<double, Host>::CloneCopy(v, which...)));
  }
};

template <>
class Belos::OperatorTraits<double, Pooled, Doubling> {
 public:
  static void Apply(const Doubling& /*op*/, const Pooled& x, Pooled& y, ETrans /*t*/ = NOTRANS) {
    MultiVecTraits<double, Host>::MvAddMv(1, x, 1, x, y);
  }
};
// NOLINTEND(readability-identifier-naming)

extern "C" __attribute__((visibility("default"))) double solveInPlugin() {
  bgcrodr::registerSolver<double, Pooled, Doubling>();
  const auto parameters = Teuchos::parameterList();
  parameters->set("Sequence Name", "plugin");
  const auto x = Teuchos::rcp(new Pooled(Host(1, 1)));
  const auto b = Teuchos::rcp(new Pooled(Host(1, 1)));
  (*b)(0, 0) = 6;
  const auto problem = Teuchos::rcp(
      new Belos::LinearProblem<double, Pooled, Doubling>(Teuchos::rcp(new Doubling), x, b));
  bgcrodr::BlockGCRODRSolMgr<double, Pooled, Doubling> manager(problem, parameters);
  manager.getRecycleSpace();  // The sequence begins before anything has been cloned.
  problem->setProblem();
  manager.solve();
  return (*x)(0, 0);
}
