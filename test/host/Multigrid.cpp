// The part of an application that uses MueLu. It is linked, or is a shared library, or is loaded
// late.
#include "driver/Multigrid.hpp"

extern "C" void makeMultigrid(const Teuchos::RCP<Tpetra::CrsMatrix<double>>& a,
                              Teuchos::RCP<const Tpetra::Operator<double>>& m) {
  const auto multigrid =
      bgcrodr::driver::multigrid(a, Teuchos::ParameterList().set("coarse: max size", 50));
  multigrid.compute();
  m = multigrid.get();
}
