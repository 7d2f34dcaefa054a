#pragma once

#include <Thyra_LinearOpWithSolveFactoryBase.hpp>

#include "Coupled.hpp"

namespace coupled {

/// The solver that a list for Stratimikos describes. It may name Block GCRODR, Ifpack2, MueLu and
/// Teko.
Teuchos::RCP<Thyra::LinearOpWithSolveFactoryBase<double>> solversFrom(const List& stratimikos);

}  // namespace coupled
