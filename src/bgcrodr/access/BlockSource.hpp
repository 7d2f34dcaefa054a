#pragma once

#include <Teuchos_Describable.hpp>
#include <string>
#include <type_traits>
#include <typeinfo>

#include "bgcrodr/Config.hpp"
#include "bgcrodr/operators/Recipe.hpp"

class Epetra_Operator;  // NOLINT(readability-identifier-naming)

namespace bgcrodr::detail {

/// Without template arguments.
std::string className(const std::type_info& type);
template <class T>
std::string classOf(const T& object) {
  return className(typeid(object));
}

/// Belos calls Apply, where the preconditioners of these packages have their work in ApplyInverse.
template <class OP>
std::string missingWrapper(const OP& preconditioner) {
  const std::string type = classOf(preconditioner);
  for (const char* package : {"Ifpack_", "ML_Epetra::", "MueLu::EpetraOperator"}) {
    if (type.rfind(package, 0) != 0) continue;
    return "Belos calls the Apply of the preconditioner, a " + type +
           ", and not its ApplyInverse: wrap it in Belos::EpetraPrecOp";
  }
  return {};
}

template <class OP>
std::string whyNoKernels(const OP& op) {
  return "it is a " + classOf(op) + ", for which there are none";
}

/// Finds the block kernels that an operator brings along; null if it has none.
template <class Scalar, class OP>
struct BlockSource {
  static HasBlockKernels<Scalar>* of([[maybe_unused]] const OP& op) {
    if constexpr (std::is_polymorphic_v<OP>) return blockKernelsOf<Scalar>(op);
    return nullptr;
  }
};

/// For Tpetra's default types and for Thyra.
Recipe<double> recipeOfTrilinos(const Teuchos::Describable& op);
/// For an operator's Apply, and for its ApplyInverse.
Recipe<double> recipeOfEpetra(const Epetra_Operator& op);
Recipe<double> recipeOfEpetraInverse(const Epetra_Operator& op);

/// Finds the recipe for an operator that brings no block kernels.
template <class OP>
struct Recipes {
  template <class Scalar>
  static Recipe<Scalar> find(const OP& op) {
    if constexpr (std::is_same_v<Scalar, double> && std::is_base_of_v<Teuchos::Describable, OP>) {
      return recipeOfTrilinos(op);
    } else if constexpr (BGCRODR_HAS_EPETRA && std::is_same_v<OP, Epetra_Operator>) {
      return recipeOfEpetra(op);
    } else {
      return Recipe<Scalar>::none(whyNoKernels(op));
    }
  }
};

template <class Scalar, class OP>
Recipe<Scalar> recipeOf(const OP& op) {
  Recipe<Scalar> recipe;
  recipe.own = BlockSource<Scalar, OP>::of(op);
  if (recipe.own == nullptr) return Recipes<OP>::template find<Scalar>(op);
  recipe.addNotes = [own = recipe.own](auto& notes) { own->addNotes(notes); };
  return recipe;
}

}  // namespace bgcrodr::detail
