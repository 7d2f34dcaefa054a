// The operators that the solver takes by itself, on Tpetra's default types and behind Thyra.
#include "bgcrodr/adapters/TpetraCopies.hpp"

#include "bgcrodr/adapters/BlockCrsCopies.hpp"
#include "bgcrodr/adapters/Ifpack2Schwarz.hpp"
#include "bgcrodr/adapters/MueLuCopy.hpp"

#if BGCRODR_HAS_STRATIMIKOS
#include "bgcrodr/adapters/ThyraOperators.hpp"
#endif

namespace bgcrodr::detail {

Recipe<double> recipeOfTpetra(const Tpetra::Operator<double>& op) {
#ifdef BGCRODR_KNOWS_MUELU
  if (classOf(op) == "MueLu::TpetraOperator") {
    return canReachMueLu() ? recipeOfMueLu(op) : Recipe<double>::none(kMueLuIsOutOfReach);
  }
#endif
  if (std::optional<Recipe<double>> recipe = recipeOfBlockCrs(op)) return *recipe;
  std::optional<Recipe<double>> recipe = recipeOfSchwarz(op);
  if (!recipe) recipe = recipeOfIlut(op);
  return recipe ? TpetraTypes<Tpetra::Operator<double>>::withOriginal(*recipe, op)
                : commonRecipeOf(op);
}

Recipe<double> recipeOfTrilinos(const Teuchos::Describable& op) {
  if (const auto* tpetra = dynamic_cast<const Tpetra::Operator<double>*>(&op))
    return recipeOfTpetra(*tpetra);
#if BGCRODR_HAS_STRATIMIKOS
  return recipeOfThyra(op);
#else
  return Recipe<double>::none(whyNoKernels(op));
#endif
}

}  // namespace bgcrodr::detail
