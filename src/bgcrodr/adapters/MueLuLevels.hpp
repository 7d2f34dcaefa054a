// What a MueLu hierarchy is made of.
#pragma once

#include "bgcrodr/adapters/TpetraCopies.hpp"

#include <MueLu_Hierarchy_decl.hpp>
#include <MueLu_Ifpack2Smoother_decl.hpp>
#include <MueLu_Level.hpp>
#include <MueLu_SmootherBase.hpp>
#include <MueLu_TrilinosSmoother_decl.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>
#include <Xpetra_TpetraImport.hpp>

namespace bgcrodr::detail::muelu {

using Teuchos::RCP;
using Op = Tpetra::Operator<double>;
using Types = TpetraTypes<Op>;
using Hierarchy = Types::Of<MueLu::Hierarchy>;
using Operator = Types::Of<Xpetra::Operator>;
using SmootherBase = Types::Of<MueLu::SmootherBase>;
using Import = Xpetra::Import<Op::local_ordinal_type, Op::global_ordinal_type, Op::node_type>;

/// Null if the level has none.
template <class T>
RCP<T> get(MueLu::Level& level, const char* name) {
  return level.IsAvailable(name) ? level.Get<RCP<T>>(name) : Teuchos::null;
}

/// Null for any other kind of operator.
inline RCP<const Types::Matrix> crsMatrix(MueLu::Level& level, const char* name) {
  const auto wrap =
      Teuchos::rcp_dynamic_cast<Types::Of<Xpetra::CrsMatrixWrap>>(get<Operator>(level, name));
  if (wrap.is_null()) return Teuchos::null;
  const auto crs =
      Teuchos::rcp_dynamic_cast<Types::Of<Xpetra::TpetraCrsMatrix>>(wrap->getCrsMatrix());
  return crs.is_null() ? Teuchos::null : crs->getTpetra_CrsMatrix();
}

struct SmootherView {
  SmootherView(MueLu::Level& level, const char* role)
      : level(level), role(role), base(get<SmootherBase>(level, role)), isThere(!base.is_null()) {
    if (!isThere) return;
    RCP<SmootherBase> smoother = get<SmootherBase>(level, role);
    if (const auto outer = Teuchos::rcp_dynamic_cast<Types::Of<MueLu::TrilinosSmoother>>(smoother);
        !outer.is_null())
      smoother = outer->getSmoother();
    name = classOf(*smoother);
    const auto inner = Teuchos::rcp_dynamic_cast<Types::Of<MueLu::Ifpack2Smoother>>(smoother);
    if (inner.is_null() || inner->getPreconditioner().is_null()) return;
    original = inner->getPreconditioner();
    name = classOf(*original);
    const auto held = Teuchos::rcp_dynamic_cast<const Types::Matrix>(original->getMatrix());
    if (held.is_null()) return;
    if (held.get() != crsMatrix(level, "A").get()) ownMatrix = held;
    if (inner->GetParameterList().isParameter("chebyshev: operator inv diagonal")) {
      recipe.whyNot = "it has another diagonal than the matrix, such as row sums";
      return;
    }
    recipe = recipeOfTpetra(*original);
    spec = specOf<Op>(*original);
  }

  /// Whether one copy can serve for both. A one-way sweep may go either way.
  bool isLike(const SmootherView& other) const {
    return base.get() == other.base.get() ||
           (spec && spec == other.spec && spec->method != SmootherSpec::Method::Forward &&
            ownMatrix.get() == other.ownMatrix.get());
  }

  MueLu::Level& level;
  const char* role;
  RCP<const SmootherBase> base;
  bool isThere;
  std::string name;
  RCP<const Types::Preconditioner> original;  ///< Null unless it is one of Ifpack2's.
  /// Null if it smooths with the level's. A smoother that MueLu reuses keeps the old one.
  RCP<const Types::Matrix> ownMatrix;
  Recipe<double> recipe = Recipe<double>::none("there are no block kernels for it");
  std::optional<SmootherSpec> spec;  ///< Of a point smoother.
};

/// A level that is not the last, with the transfers to the next.
struct LevelView {
  LevelView(Hierarchy& hierarchy, int number)
      : number(number),
        a(crsMatrix(*hierarchy.GetLevel(number), "A")),
        p(crsMatrix(*hierarchy.GetLevel(number + 1), "P")),
        isImplicit(hierarchy.GetImplicitTranspose()),
        r(isImplicit ? Teuchos::null : crsMatrix(*hierarchy.GetLevel(number + 1), "R")),
        before(*hierarchy.GetLevel(number), "PreSmoother"),
        after(*hierarchy.GetLevel(number), "PostSmoother") {}

  int number;
  RCP<const Types::Matrix> a;
  RCP<const Types::Matrix> p;
  bool isImplicit;
  RCP<const Types::Matrix> r;
  SmootherView before;
  SmootherView after;
};

}  // namespace bgcrodr::detail::muelu
