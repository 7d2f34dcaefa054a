#include "bgcrodr/adapters/IfpackIlu.hpp"

#include "bgcrodr/access/BlockSource.hpp"

#if __has_include(<Ifpack_ILU.h>)
#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>
#include <Ifpack_ILUT.h>

#include <numeric>
#include <typeinfo>

#include "bgcrodr/access/EpetraRows.hpp"
#include "bgcrodr/adapters/StrictFactor.hpp"

namespace bgcrodr::detail {
namespace ifpack {
namespace {

Recipe<double> recipeOf(const Ifpack_ILU& ilu, const RowNumbering& globalRow) {
  Recipe<double> recipe{[&ilu, globalRow](Description<double>& copy) {
    copy.factors(EpetraRows(ilu.L()).view(), ilu.D().Values(), EpetraRows(ilu.U()).view(),
                 globalRow);
  }};
  recipe.entries = 1.0 * ilu.L().NumMyNonzeros() + ilu.U().NumMyNonzeros() + ilu.L().NumMyRows();
  return recipe;
}

Recipe<double> recipeOf(const Ifpack_ILUT& ilu, const RowNumbering& globalRow) {
  Recipe<double> recipe{[&ilu, globalRow](Description<double>& copy) {
    describeThresholdFactors<EpetraRows>(ilu.L(), ilu.U(), rowsOfColumns, globalRow, copy);
  }};
  recipe.entries = 1.0 * ilu.L().NumMyNonzeros() + ilu.U().NumMyNonzeros();
  return recipe;
}

std::optional<Combine> combineOf(Epetra_CombineMode mode) {
  if (mode == Zero) return Combine::Ignore;
  if (mode == Add) return Combine::Add;
  if (mode == InsertAdd) return Combine::ReplaceBySum;
  if (mode == Insert) return Combine::Replace;
  if (mode == Average) return Combine::Halfway;
  if (mode == AbsMax) return Combine::RowOrItsSize;
  return std::nullopt;
}

// Reaches the protected members. No object of this class is ever made.
template <class Solver>
struct Members : Ifpack_AdditiveSchwarz<Solver> {
  using Schwarz = Ifpack_AdditiveSchwarz<Solver>;

  static const Epetra_Map& rows(const Schwarz& schwarz) {
    const Epetra_RowMatrix* overlap = (schwarz.*&Members::OverlappingMatrix_).get();
    return (overlap != nullptr && schwarz.IsOverlapping() ? *overlap : schwarz.Matrix())
        .RowMatrixRowMap();
  }
  // Which of those each row of the solver is; empty for their own order.
  static std::vector<int> order(const Schwarz& schwarz) {
    std::vector<int> found(schwarz.*&Members::UseReordering_ ? rows(schwarz).NumMyElements() : 0);
    for (int i = 0; i < static_cast<int>(found.size()); ++i)
      found[(schwarz.*&Members::Reordering_)->Reorder(i)] = i;
    return found;
  }
  static std::optional<Combine> combine(const Schwarz& schwarz) {
    return schwarz.IsOverlapping() ? combineOf(schwarz.*&Members::CombineMode_) : Combine::Ignore;
  }
  static bool filtersSingletons(const Schwarz& schwarz) {
    return schwarz.*&Members::FilterSingletons_;
  }
};

template <class Solver>
Recipe<double> recipeOf(const Ifpack_AdditiveSchwarz<Solver>& schwarz,
                        const RowNumbering& /*globalRow*/) {
  using Parts = Members<Solver>;
  const std::optional<Combine> combine = Parts::combine(schwarz);
  if (!combine) return Recipe<double>::none("its combine mode has no block kernels");
  if (Parts::filtersSingletons(schwarz)) return Recipe<double>::none("it filters singletons");
  Recipe<double> recipe = recipeOf(*schwarz.Inverse(), [&schwarz](int i) {
    const std::vector<int> order = Parts::order(schwarz);
    return Parts::rows(schwarz).GID64(order.empty() ? i : order[i]);
  });
  recipe.describe = [&schwarz, how = *combine,
                     solver = recipe.describe](Description<double>& copy) {
    const Epetra_Map& domain = schwarz.Matrix().RowMatrixRowMap();
    const Epetra_Map& rows = Parts::rows(schwarz);
    copy.subdomain(copy.memory<HaloWatch>().follow(
                       communicatorOf(domain.Comm()), globalNumbers(domain), globalNumbers(rows),
                       Parts::order(schwarz), [&] { return ownersIn(domain, rows); }),
                   how);
    solver(copy.part(0));
  };
  recipe.isExact = isLinear(*combine);
  return recipe;
}

template <class Type>
Recipe<double> recipeAs(const Epetra_Operator& op) {
  const auto& m = *static_cast<const Type*>(dynamic_cast<const void*>(&op));
  Recipe<double> recipe = m.IsComputed()
                              ? recipeOf(m, [&op](int i) { return op.OperatorRangeMap().GID64(i); })
                              : Recipe<double>::none("it has not been computed");
  const auto stamp = [&m] { return std::pair(m.NumCompute(), m.IsComputed()); };
  recipe.isCurrent = [stamp, then = stamp()] { return stamp() == then; };
  return recipe;
}

}  // namespace
}  // namespace ifpack

// The types are told by their names, since their type_info lies in Ifpack's library.
Recipe<double> recipeOfIfpack(const Epetra_Operator& op) {
  const std::string type = typeid(op).name();
  if (type == "10Ifpack_ILU") return ifpack::recipeAs<Ifpack_ILU>(op);
  if (type == "11Ifpack_ILUT") return ifpack::recipeAs<Ifpack_ILUT>(op);
  if (type == "22Ifpack_AdditiveSchwarzI10Ifpack_ILUE")
    return ifpack::recipeAs<Ifpack_AdditiveSchwarz<Ifpack_ILU>>(op);
  if (type == "22Ifpack_AdditiveSchwarzI11Ifpack_ILUTE")
    return ifpack::recipeAs<Ifpack_AdditiveSchwarz<Ifpack_ILUT>>(op);
  return Recipe<double>::none(whyNoKernels(op));
}

}  // namespace bgcrodr::detail
#else
bgcrodr::detail::Recipe<double> bgcrodr::detail::recipeOfIfpack(const Epetra_Operator& op) {
  return Recipe<double>::none(whyNoKernels(op));
}
#endif
