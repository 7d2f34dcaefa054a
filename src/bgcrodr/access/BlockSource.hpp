#pragma once

#include <Teuchos_Describable.hpp>
#include <Teuchos_TypeNameTraits.hpp>
#include <optional>
#include <string>
#include <type_traits>

#include "bgcrodr/operators/BlockOperator.hpp"

namespace bgcrodr::detail {

/// Finds the block kernels that an operator offers; null if it offers none.
template <class Scalar, class OP>
struct BlockSource {
  static const HasBlockKernels<Scalar>* of([[maybe_unused]] const OP& op) {
    if constexpr (std::is_polymorphic_v<OP>)
      return dynamic_cast<const HasBlockKernels<Scalar>*>(&op);
    return nullptr;
  }
};

/// The entries that an apply reads on all ranks, for Trilinos's sparse matrices and ILUs in double.
std::optional<double> entriesOfTrilinos(const Teuchos::Describable& op);

template <class OP>
std::optional<double> knownEntries([[maybe_unused]] const OP& op) {
  if constexpr (std::is_base_of_v<Teuchos::Describable, OP>) return entriesOfTrilinos(op);
  return std::nullopt;
}

/// Belos calls Apply, where the preconditioners of these packages have their work in ApplyInverse.
template <class OP>
std::string missingWrapper(const OP& preconditioner) {
  const std::string type = Teuchos::demangleName(typeid(preconditioner).name());
  for (const char* package : {"Ifpack_", "ML_Epetra::", "MueLu::EpetraOperator"}) {
    if (type.rfind(package, 0) != 0) continue;
    return "Belos calls the Apply of the preconditioner, a " + type.substr(0, type.find('<')) +
           ", and not its ApplyInverse: wrap it in Belos::EpetraPrecOp";
  }
  return {};
}

template <class OP>
std::string whyNoKernels(const OP& op) {
  const std::string type = Teuchos::demangleName(typeid(op).name());
  return "it is a " + type.substr(0, type.find('<')) +
         ", which accelerate() was not given or does not take";
}

}  // namespace bgcrodr::detail
