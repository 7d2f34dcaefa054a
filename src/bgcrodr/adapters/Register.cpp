// libbgcrodr-register: gives Belos's factories the name "Block GCRODR" when it is loaded.
#include "bgcrodr/Config.hpp"
#include "bgcrodr/Tpetra.hpp"
#include "bgcrodr/adapters/StandIn.hpp"
#if BGCRODR_HAS_EPETRA
#include "bgcrodr/Epetra.hpp"
#endif

namespace bgcrodr::detail {
namespace {

// A program that does not know us names no sequence, and may make a new solver for each system.
template <class MV, class OP>
class Prototype final : public BlockGCRODRSolMgr<double, MV, OP> {
 public:
  Teuchos::RCP<Belos::SolverManager<double, MV, OP>> clone() const override {
    return Teuchos::rcp(new BlockGCRODRSolMgr<double, MV, OP>(NamedAutomatically()));
  }
};

// The map of prototypes lives in Belos's libraries, so the program sees the same one. That need not
// hold for the list of custom factories. But Belos puts its own prototypes back into the map each
// time that a factory is made, so only that list can take their names.
template <class MV, class OP>
void registerPrototype() {
  Belos::Impl::SolverFactoryParent<double, MV, OP>::registerSolver(
      "BLOCK GCRODR", Teuchos::rcp(new Prototype<MV, OP>));
  if (!replacedNames().empty())
    Registry<double, MV, OP>().addFactory(Teuchos::rcp(new StandInFactory<MV, OP>));
}

[[maybe_unused]] const bool kIsRegistered = [] {
  keepLoaded(&typeid(Prototype<Tpetra::MultiVector<double>, Tpetra::Operator<double>>));
  registerPrototype<Tpetra::MultiVector<double>, Tpetra::Operator<double>>();
#if BGCRODR_HAS_EPETRA
  registerPrototype<Epetra_MultiVector, Epetra_Operator>();
#endif
  return true;
}();

}  // namespace
}  // namespace bgcrodr::detail
