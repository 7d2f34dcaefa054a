#include "Builder.hpp"

#include <Trilinos_version.h>

#include <Stratimikos_MueLuHelpers.hpp>
#include <Teko_StratimikosFactory.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>
#include <bgcrodr/Stratimikos.hpp>

namespace coupled {

Teuchos::RCP<Thyra::LinearOpWithSolveFactoryBase<double>> solversFrom(const List& stratimikos) {
  Stratimikos::DefaultLinearSolverBuilder builder;
#if TRILINOS_MAJOR_VERSION < 14  // Later builders know Ifpack2 by themselves.
  builder.setPreconditioningStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>,
                                  Thyra::Ifpack2PreconditionerFactory<Tpetra::CrsMatrix<double>>>(),
      "Ifpack2");
#endif
  Stratimikos::enableMueLu(builder);
  bgcrodr::addToStratimikos(builder);
  Teko::addTekoToStratimikosBuilder(builder);
  builder.setParameterList(stratimikos);
  return builder.createLinearSolveStrategy("");
}

}  // namespace coupled
