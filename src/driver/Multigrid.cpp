#include "driver/Multigrid.hpp"

#include <Tpetra_CrsMatrix.hpp>

#ifdef BGCRODR_HAS_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>
#endif

namespace bgcrodr::driver {

using OP = Tpetra::Operator<double>;

#ifdef BGCRODR_HAS_MUELU

namespace {

// MueLu makes a new operator for every set-up, and the problem holds on to one.
class Hierarchy final : public OP {
  using MV = Tpetra::MultiVector<double>;

 public:
  Teuchos::RCP<const Tpetra::Map<>> getDomainMap() const override { return op->getDomainMap(); }
  Teuchos::RCP<const Tpetra::Map<>> getRangeMap() const override { return op->getRangeMap(); }
  void apply(const MV& x, MV& y, Teuchos::ETransp mode, double alpha, double beta) const override {
    op->apply(x, y, mode, alpha, beta);
  }

  Teuchos::RCP<const OP> op;
};

}  // namespace

Preconditioner<OP> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix,
                             Teuchos::ParameterList parameters) {
  if (!parameters.isParameter("verbosity")) parameters.set("verbosity", "none");
  const auto hierarchy = Teuchos::rcp(new Hierarchy);
  return {hierarchy, [hierarchy, matrix, parameters] {
            Teuchos::ParameterList list = parameters;
            hierarchy->op = Teuchos::null;
            hierarchy->op = MueLu::CreateTpetraPreconditioner(Teuchos::RCP<OP>(matrix), list);
          }};
}

#else

Preconditioner<OP> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& /*matrix*/,
                             Teuchos::ParameterList /*parameters*/) {
  throw std::invalid_argument("this Trilinos has no MueLu");
}

#endif

}  // namespace bgcrodr::driver
