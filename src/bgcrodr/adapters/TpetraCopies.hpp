// Recipes for Tpetra's matrix, and for Ifpack2's ILU and smoothers, on any of Tpetra's types. No
// copy keeps its original alive.
#pragma once

#include <Tpetra_FECrsMatrix.hpp>
#include <algorithm>
#include <optional>
#include <typeinfo>

#include "bgcrodr/access/TpetraWatch.hpp"
#include "bgcrodr/adapters/Ifpack2Internals.hpp"
#include "bgcrodr/operators/Recipe.hpp"

namespace bgcrodr::detail {

/// The types that go with a Tpetra::Operator.
template <class Op>
struct TpetraTypes {
  template <template <class...> class Type>
  using Of = Type<typename Op::scalar_type, typename Op::local_ordinal_type,
                  typename Op::global_ordinal_type, typename Op::node_type>;
  using Scalar = Native<typename Op::scalar_type>;
  using MV = Of<Tpetra::MultiVector>;
  using Map = typename MV::map_type;
  using Matrix = Of<Tpetra::CrsMatrix>;
  using RowMatrix = Of<Tpetra::RowMatrix>;
  using Preconditioner = Of<Ifpack2::Preconditioner>;
  using Access = NativeAccess<typename Op::scalar_type, MV>;

  /// Some operators give the map of their nodes as their domain. They take vectors on `points`.
  /// Each further apply finds the last result in its output.
  static ColumnOperator<Scalar> onColumn(const Op& op, Teuchos::RCP<const Map> points = {},
                                         int applies = 1) {
    return [&op, points, applies](View<Scalar> column) {
      MV x(points.is_null() ? op.getDomainMap() : points, 1, false);
      MV y(points.is_null() ? op.getRangeMap() : points, 1);
      Access::write(x, [&](View<Scalar> to) { std::copy_n(column.data, to.rows, to.data); });
      for (int i = 0; i < applies; ++i) op.apply(x, y);
      Access::read(
          y, [&](View<const Scalar> from) { std::copy_n(from.data, from.rows, column.data); });
    };
  }

  /// Adds the operator's own apply to its recipe.
  static Recipe<Scalar> withOriginal(Recipe<Scalar> recipe, const Op& op,
                                     const Teuchos::RCP<const Map>& points = {}) {
    if (!recipe.describe) return recipe;
    recipe.original = onColumn(op, points);
    if (dynamic_cast<const Preconditioner*>(&op) != nullptr)
      recipe.originalFromGuess = onColumn(op, points, 2);
    recipe.rows = localSize(*(points.is_null() ? op.getRangeMap() : points));
    recipe.domainRows = localSize(*(points.is_null() ? op.getDomainMap() : points));
    return recipe;
  }
};

template <class Map>
RowNumbering numberingOf(const Teuchos::RCP<const Map>& map) {
  return [map](int i) -> std::int64_t { return map->getGlobalElement(i); };
}

/// A subclass may have an apply of its own, so only the very types get a copy.
template <class Op, class Types = TpetraTypes<Op>>
bool isPlainMatrix(const Op& op) {
  return typeid(op) == typeid(typename Types::Matrix) ||  // NOLINT(misc-redundant-expression)
         typeid(op) == typeid(typename Types::template Of<Tpetra::FECrsMatrix>);
}

template <class Matrix, class Scalar = Native<typename Matrix::scalar_type>>
Recipe<Scalar> recipeOfMatrix(const Matrix& a) {
  if (!a.isFillComplete()) return Recipe<Scalar>::none("it is not fill-complete");
  Recipe<Scalar> recipe = Recipe<Scalar>::none(whyNoKernels(a));
  if (isPlainMatrix(a)) {
    recipe = {[&a](Description<Scalar>& copy) {
      if (const char* obstacle = whyNotPlain(a, false)) return copy.refuse(obstacle);
      copy.matrix(copy.template memory<MatrixWatch<Matrix>>().follow(a));
    }};
    recipe.entries = localEntries(a);
  }
  recipe.readRows = [&a](const RowReader<Scalar>& read) {
    read({TpetraRows(a).view(), numberingOf(a.getRowMap()), numberingOf(a.getColMap())});
  };
  return recipe;
}

/// Without `globalRow`, a message takes the numbers of its matrix's rows.
template <class Riluk, class Types = TpetraTypes<Riluk>, class Scalar = typename Types::Scalar>
Recipe<Scalar> recipeOfRiluk(const Riluk& ilu, const RowNumbering& globalRow = {}) {
  const typename RilukMembers<Riluk>::Held held = RilukMembers<Riluk>::of(ilu);
  if (!ilu.isComputed() || !held.matrix || !held.lower || !held.inverses || !held.upper ||
      !held.lower->isFillComplete() || !held.upper->isFillComplete())
    return Recipe<Scalar>::none("it does not hold its factors as L, D and U");
  Recipe<Scalar> recipe{[held, globalRow](Description<Scalar>& copy) {
    Types::Access::read(*held.inverses, [&](View<const Scalar> d) {
      copy.factors(TpetraRows(*held.lower).view(), d.data, TpetraRows(*held.upper).view(),
                   globalRow ? globalRow : numberingOf(held.matrix->getRowMap()));
    });
  }};
  recipe.entries =
      localEntries(*held.lower) + localEntries(*held.upper) + localSize(*held.lower->getRowMap());
  return recipe;
}

/// Tells whether one of Ifpack2's operators has been computed again, or is another.
class ComputeWatch {
 public:
  template <class Preconditioner>
  bool follow(const Preconditioner& m) {
    const std::pair<const void*, int> stamp(&m, m.getNumCompute());
    return std::exchange(stamp_, stamp) != stamp;
  }

 private:
  std::pair<const void*, int> stamp_{};
};

/// For a smoother on a matrix of so many rows and entries. `name(copy, spec)` describes it.
template <class Preconditioner, class Name,
          class Scalar = Native<typename Preconditioner::scalar_type>>
Recipe<Scalar> recipeOfSweeps(const Preconditioner& smoother, double rows, double entries,
                              Name name) {
  if (!smoother.isComputed()) return Recipe<Scalar>::none("it has not been computed");
  const std::optional<SmootherSpec> spec = specOf(smoother);
  if (!spec) return Recipe<Scalar>::none(whyNoSpec(smoother));
  Recipe<Scalar> recipe{[&smoother, spec = *spec, entries, name](Description<Scalar>& copy) {
    constexpr double kProductsOfSetUp = 15;  // Chebyshev's ten steps of the power method.
    Findings<Scalar>& findings = copy.findings();
    findings.trial.tolerance = std::max(findings.trial.tolerance, kSmootherTolerance);
    findings.setUpEntries += kProductsOfSetUp * entries;
    findings.isApproximate = true;
    name(copy, withDirection(spec, smoother));
  }};
  recipe.entries = (spec->passes() - (spec->isGaussSeidel() ? 0 : 1)) * entries + rows;
  recipe.storedEntries = entries;
  // Any other settings may have been cut to six digits.
  recipe.isExact = spec->greatest == 0 && spec->damping == 1;
  return recipe;
}

template <class Preconditioner, class Types = TpetraTypes<Preconditioner>,
          class Scalar = typename Types::Scalar>
Recipe<Scalar> recipeOfSmoother(const Preconditioner& smoother) {
  using Matrix = typename Types::Matrix;
  const auto* a = dynamic_cast<const Matrix*>(smoother.getMatrix().get());
  if (a == nullptr) return Recipe<Scalar>::none("its matrix is no CrsMatrix");
  const auto name = [a, &smoother](Description<Scalar>& copy, const SmootherSpec& spec) {
    if (const char* obstacle = whyNotPlain(*a)) return copy.refuse(obstacle);
    auto& [matrix, computed] = copy.template memory<std::pair<MatrixWatch<Matrix>, ComputeWatch>>();
    copy.smoother({matrix.follow(*a), spec, computed.follow(smoother)});
  };
  return recipeOfSweeps(smoother, localSize(*a->getRowMap()), localEntries(*a), name);
}

/// For the operators above.
template <class Op, class Types = TpetraTypes<Op>, class Scalar = typename Types::Scalar>
Recipe<Scalar> commonRecipeOf(const Op& op) {
  using Riluk = Ifpack2::RILUK<typename Types::RowMatrix>;
  const auto* a = dynamic_cast<const typename Types::Matrix*>(&op);
  return Types::withOriginal(
      a != nullptr                  ? recipeOfMatrix(*a)
      : typeid(op) == typeid(Riluk) ? recipeOfRiluk(dynamic_cast<const Riluk&>(op))
      : isSmoother(op) ? recipeOfSmoother(dynamic_cast<const typename Types::Preconditioner&>(op))
                       : Recipe<Scalar>::none(whyNoKernels(op)),
      op);
}

/// The library knows more operators on Tpetra's default types.
Recipe<double> recipeOfTpetra(const Tpetra::Operator<double>& op);

template <class S, class LO, class GO, class Node>
struct Recipes<Tpetra::Operator<S, LO, GO, Node>> {
  using Op = Tpetra::Operator<S, LO, GO, Node>;

  template <class Scalar>
  static Recipe<Scalar> find(const Op& op) {
    Recipe<Scalar> recipe;
    if constexpr (std::is_same_v<Op, Tpetra::Operator<double>>) {
      recipe = recipeOfTpetra(op);
    } else {
      recipe = commonRecipeOf(op);
    }
    if (const auto* m = dynamic_cast<const typename TpetraTypes<Op>::Preconditioner*>(&op)) {
      const auto stamp = [m] { return std::pair(m->getNumCompute(), m->isComputed()); };
      recipe.isCurrent = [stamp, then = stamp()] { return stamp() == then; };
    }
    recipe.addNotes = [type = &typeid(op), add = recipe.addNotes](auto& notes) {
      notes.type = className(*type);
      if (add) add(notes);
    };
    return recipe;
  }
};

}  // namespace bgcrodr::detail
