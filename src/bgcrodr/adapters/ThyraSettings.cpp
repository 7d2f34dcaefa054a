#include "bgcrodr/adapters/ThyraSettings.hpp"

namespace bgcrodr::detail {
namespace {

// A stock solver that has read the list has filled in its defaults, which are not ours.
Teuchos::ParameterList withoutDefaults(const Teuchos::ParameterList& list) {
  Teuchos::ParameterList given;
  for (const auto& pair : list) {
    if (pair.second.isList()) {
      given.set(pair.first, withoutDefaults(list.sublist(pair.first)));
    } else if (!pair.second.isDefault()) {
      given.setEntry(pair.first, pair.second);
    }
  }
  return given;
}

template <class T>
T takeEntry(Teuchos::ParameterList& list, const char* name, T otherwise) {
  T value = list.get(name, otherwise);
  list.remove(name);
  return value;
}

}  // namespace

// The handle that Stratimikos gives us holds the list above, to keep that alive.
FactorySettings::FactorySettings(const Teuchos::RCP<Teuchos::ParameterList>& ours) {
  using List = Teuchos::ParameterList;
  const auto types = Teuchos::getOptionalEmbeddedObj<List, Teuchos::RCP<List>>(ours);
  if (!types.is_null() && !types->is_null() && (*types)->isSublist("Belos"))
    solver = solver.mergedTolerantly(takeOwn(withoutDefaults((*types)->sublist("Belos"))));
  solver = solver.merged(takeOwn(*ours));
}

// Returns the rest, which is the solver's.
Teuchos::ParameterList FactorySettings::takeOwn(Teuchos::ParameterList list) {
  stockSolver_ = takeEntry(list, "Solver Type", stockSolver_);
  if (list.isSublist("Solver Types")) {
    const Teuchos::ParameterList own = list.sublist("Solver Types").sublist(stockSolver_);
    list.remove("Solver Types");
    list.setParametersNotAlreadySet(own);
  }
  if (list.isSublist("VerboseObject")) verboseObject = list.sublist("VerboseObject");
  list.remove("VerboseObject", false);
  testFrequency = takeEntry(list, "Convergence Test Frequency", testFrequency);
  prefersLeft = takeEntry(list, "Left Preconditioner If Unspecified", prefersLeft);
  if (list.isParameter(kRenewalParameter)) {
    const bool isGiven = !list.getEntry(kRenewalParameter).isDefault();
    if (const bool renews = takeEntry(list, kRenewalParameter, true); isGiven || !renews)
      renewsWhenDue = renews;
  }
  for (const char* name : {"Filename LHS", "Filename RHS"})
    dumps.set(name, takeEntry(list, name, dumps.get(name, std::string())));
  return list;
}

}  // namespace bgcrodr::detail
