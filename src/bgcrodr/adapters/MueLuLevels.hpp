// What a MueLu hierarchy is made of, and how to run the part of it that stays MueLu's.
#pragma once

#include "bgcrodr/adapters/TpetraCopies.hpp"

#include <BelosTpetraAdapter.hpp>
#include <MueLu_Hierarchy_decl.hpp>
#include <MueLu_Ifpack2Smoother_decl.hpp>
#include <MueLu_Level.hpp>
#include <MueLu_SmootherBase.hpp>
#include <MueLu_TrilinosSmoother_decl.hpp>
#include <Xpetra_CrsMatrixWrap.hpp>
#include <Xpetra_TpetraCrsMatrix.hpp>
#include <Xpetra_TpetraImport.hpp>
#include <Xpetra_TpetraMultiVector.hpp>

#include "bgcrodr/basis/OneWidth.hpp"
#include "bgcrodr/belos/BelosVectors.hpp"
#include "bgcrodr/dense/Matrix.hpp"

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
  SmootherView(MueLu::Level& level, const char* name) {
    RCP<SmootherBase> smoother = get<SmootherBase>(level, name);
    isThere = !smoother.is_null();
    if (const auto outer = Teuchos::rcp_dynamic_cast<Types::Of<MueLu::TrilinosSmoother>>(smoother);
        !outer.is_null())
      smoother = outer->getSmoother();
    const auto inner = Teuchos::rcp_dynamic_cast<Types::Of<MueLu::Ifpack2Smoother>>(smoother);
    if (inner.is_null() || inner->getPreconditioner().is_null()) return;
    original = inner->getPreconditioner();
    const auto held = Teuchos::rcp_dynamic_cast<const Types::Matrix>(original->getMatrix());
    if (!held.is_null() && held.get() != crsMatrix(level, "A").get()) ownMatrix = held;
    const Teuchos::ParameterList& list = inner->GetParameterList();
    hasOwnDiagonal = list.isParameter("chebyshev: operator inv diagonal");
    if (!hasOwnDiagonal) spec = specOf<Op>(*original);
    const char* backward = "relaxation: backward mode";
    if (spec && spec->method == SmootherSpec::Method::Forward && list.isType<bool>(backward) &&
        list.get<bool>(backward))
      spec->method = SmootherSpec::Method::Backward;
  }

  bool isThere = false;
  bool hasOwnDiagonal = false;  ///< Such as the sums of the rows.
  RCP<const Types::Preconditioner> original;
  /// Null if it smooths with the level's. A smoother that MueLu reuses keeps the old one.
  RCP<const Types::Matrix> ownMatrix;
  std::optional<SmootherSpec> spec;
};

/// A level that is not the last, with the transfers to the next.
struct LevelView {
  LevelView(Hierarchy& hierarchy, int number)
      : a(crsMatrix(*hierarchy.GetLevel(number), "A")),
        p(crsMatrix(*hierarchy.GetLevel(number + 1), "P")),
        isImplicit(hierarchy.GetImplicitTranspose()),
        r(isImplicit ? Teuchos::null : crsMatrix(*hierarchy.GetLevel(number + 1), "R")),
        before(*hierarchy.GetLevel(number), "PreSmoother"),
        after(*hierarchy.GetLevel(number), "PostSmoother") {}

  RCP<const Types::Matrix> a;
  RCP<const Types::Matrix> p;
  bool isImplicit;
  RCP<const Types::Matrix> r;
  SmootherView before;
  SmootherView after;
};

/// The levels from one on, as MueLu runs them. It is valid for one solve.
class LowerLevels {
  using MV = Types::MV;

 public:
  /// `rows` is the map on which the level above restricts. Collective.
  void bind(Hierarchy& hierarchy, int first, const RCP<const Tpetra::Map<>>& rows) {
    hierarchy_ = &hierarchy;
    first_ = first;
    rows_ = rows;
    const auto importer = get<const Import>(*hierarchy.GetLevel(first), "Importer");
    importer_ = importer.is_null() ? nullptr : Xpetra::toTpetra(importer).get();
    // The transfers may have been repartitioned along with the level.
    if (importer_ != nullptr && !importer_->getSourceMap()->isSameAs(*rows)) importer_ = nullptr;
    widths_.reset({1});
  }

  /// Replaces right-hand sides by corrections.
  void solve(View<double> vectors) {
    MV given(rows_, vectors.cols, false);
    Types::Access::write(given, [&](View<double> to) { copy<double>(vectors, to); });
    if (importer_ == nullptr) {
      solveInPlace(given);
    } else {
      MV moved(importer_->getTargetMap(), vectors.cols);
      moved.doImport(given, *importer_, Tpetra::INSERT);
      solveInPlace(moved);
      given.doExport(moved, *importer_, Tpetra::INSERT);
    }
    Types::Access::read(given, [&](View<const double> from) { copy(from, vectors); });
  }

 private:
  // A rank that has dropped out has no matrix, and the others have a smaller communicator.
  void solveInPlace(MV& vectors) {
    const RCP<Operator> a = get<Operator>(*hierarchy_->GetLevel(first_), "A");
    if (a.is_null()) return;
    MV b(Xpetra::toTpetra(a->getRangeMap()), vectors.getNumVectors(), false);
    MV x(Xpetra::toTpetra(a->getDomainMap()), vectors.getNumVectors());
    copyLocal(vectors, b);
    using Lent = BelosVectors<double, MV>;
    Lent corrections(x);
    widths_([&](const Vectors<double>& in, Vectors<double>& out,
                int /*count*/) { iterate(Lent::of(in), Lent::of(out)); },
            Lent(b), corrections, corrections.count());
    copyLocal(x, vectors);
  }

  static void copyLocal(const MV& from, MV& to) {
    if (from.getLocalLength() != to.getLocalLength())
      throw std::length_error("Block GCRODR: MueLu's levels do not fit each other");
    Types::Access::read(from, [&](View<const double> source) {
      Types::Access::write(to, [&](View<double> target) { copy(source, target); });
    });
  }

  // Iterate allocates vectors for all levels whenever the width changes, so the last level's solver
  // is called without it.
  void iterate(const MV& in, MV& out) {
    const Types::Of<Xpetra::TpetraMultiVector> b(Teuchos::rcpFromRef(const_cast<MV&>(in)));
    Types::Of<Xpetra::TpetraMultiVector> x(Teuchos::rcpFromRef(out));
    MueLu::Level& level = *hierarchy_->GetLevel(first_);
    const RCP<SmootherBase> solver = get<SmootherBase>(level, "PreSmoother");
    if (first_ + 1 == hierarchy_->GetNumLevels() && !solver.is_null() &&
        !level.IsAvailable("PostSmoother")) {
      solver->Apply(x, b, true);
    } else {
      hierarchy_->Iterate(b, x, 1, true, first_);
    }
  }

  Hierarchy* hierarchy_ = nullptr;
  int first_ = 0;
  RCP<const Tpetra::Map<>> rows_;
  const Tpetra::Import<>* importer_ = nullptr;
  OneWidth<double> widths_;
};

}  // namespace bgcrodr::detail::muelu
