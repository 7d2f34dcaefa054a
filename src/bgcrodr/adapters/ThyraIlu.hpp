#pragma once

#include <Teuchos_AbstractFactory.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

namespace bgcrodr::detail {

/// Makes factories of TpetraIlu and EpetraIlu, for Stratimikos.
Teuchos::RCP<const Teuchos::AbstractFactory<Thyra::PreconditionerFactoryBase<double>>>
iluFactories();

}  // namespace bgcrodr::detail
