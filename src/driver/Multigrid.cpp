#include "driver/Multigrid.hpp"

#include <Tpetra_CrsMatrix.hpp>

#ifdef BGCRODR_HAS_MUELU
#include <MueLu_CreateTpetraPreconditioner.hpp>
#endif

namespace bgcrodr::driver {

using OP = Tpetra::Operator<double>;

#ifdef BGCRODR_HAS_MUELU

Preconditioner<OP> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix,
                             Teuchos::ParameterList parameters) {
  if (!parameters.isParameter("verbosity")) parameters.set("verbosity", "none");
  const auto newest = std::make_shared<Teuchos::RCP<MueLu::TpetraOperator<double>>>();
  const bool reuses = parameters.isType<std::string>("reuse: type") &&
                      parameters.get<std::string>("reuse: type") != "none";
  return {Teuchos::null,
          [newest, matrix, parameters, reuses] {
            if (reuses && !newest->is_null()) return reuseMultigrid(matrix, **newest);
            Teuchos::ParameterList list = parameters;
            *newest = Teuchos::null;
            *newest = MueLu::CreateTpetraPreconditioner(Teuchos::RCP<OP>(matrix), list);
          },
          [newest]() -> Teuchos::RCP<const OP> { return *newest; }};
}

void reuseMultigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& matrix, const OP& hierarchy) {
  MueLu::TpetraOperator<double> same(
      dynamic_cast<const MueLu::TpetraOperator<double>&>(hierarchy).GetHierarchy());
  MueLu::ReuseTpetraPreconditioner(matrix, same);
}

#else

Preconditioner<OP> multigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& /*matrix*/,
                             Teuchos::ParameterList /*parameters*/) {
  throw std::invalid_argument("this Trilinos has no MueLu");
}

#endif

}  // namespace bgcrodr::driver
