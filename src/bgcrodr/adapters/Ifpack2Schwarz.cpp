#include "bgcrodr/adapters/Ifpack2Schwarz.hpp"

#include <Ifpack2_ILUT_decl.hpp>

#include "bgcrodr/adapters/StrictFactor.hpp"

namespace bgcrodr::detail {
namespace schwarz {
namespace {

using Op = Tpetra::Operator<double>;
using Types = TpetraTypes<Op>;

// The rows of a subdomain's matrix, which Ifpack2 shows only one at a time.
class FilteredRows {
 public:
  SparseView<double> read(const Types::RowMatrix& a) {
    const int rows = localSize(*a.getRowMap());
    starts_.assign(1, 0);
    columns_.clear();
    values_.clear();
    const std::size_t longest = longestLocalRow(a);
    Types::RowMatrix::nonconst_local_inds_host_view_type columns("columns", longest);
    Types::RowMatrix::nonconst_values_host_view_type values("values", longest);
    for (int i = 0; i < rows; ++i) {
      std::size_t count = 0;
      a.getLocalRowCopy(i, columns, values, count);
      columns_.insert(columns_.end(), columns.data(), columns.data() + count);
      values_.insert(values_.end(), values.data(), values.data() + count);
      starts_.push_back(static_cast<std::int64_t>(columns_.size()));
    }
    return {rows, starts_.data(), columns_.data(), values_.data()};
  }

 private:
  std::vector<std::int64_t> starts_;
  std::vector<int> columns_;
  std::vector<double> values_;
};

Recipe<double> recipeOfLocalSmoother(const Types::Preconditioner& smoother) {
  const Types::RowMatrix& a = *smoother.getMatrix();
  const auto name = [&a, &smoother](Description<double>& copy, const SmootherSpec& spec) {
    auto& [matrix, computed] = copy.memory<std::pair<LocalWatch, ComputeWatch>>();
    FilteredRows rows;
    const SparseView<double> view = rows.read(a);
    copy.smoother({matrix.follow(view, view.rows), spec, computed.follow(smoother)});
  };
  return recipeOfSweeps(smoother, localSize(*a.getRowMap()), localEntries(a), name);
}

// None of them communicates with another subdomain.
Recipe<double> recipeOfSolver(const SchwarzParts& schwarz) {
  using Riluk = Ifpack2::RILUK<Types::RowMatrix>;
  const Types::Preconditioner& solver = *schwarz.solver;
  const RowNumbering globalRow = [schwarz](int i) -> std::int64_t {
    const std::vector<int> order = orderOfSubdomain(*schwarz.solver);
    return schwarz.rows->getGlobalElement(order.empty() ? i : order[i]);
  };
  if (typeid(solver) == typeid(Riluk))
    return recipeOfRiluk(dynamic_cast<const Riluk&>(solver), globalRow);
  if (std::optional<Recipe<double>> recipe = recipeOfIlut(solver, globalRow)) return *recipe;
  if (isSmoother(solver)) return recipeOfLocalSmoother(solver);
  return Recipe<double>::none(whyNoKernels(solver));
}

void describeSubdomains(const SchwarzParts& schwarz, const Recipe<double>& solver,
                        Description<double>& copy) {
  copy.subdomain(followSubdomain(copy.memory<HaloWatch>(), *schwarz.matrix->getRowMap(),
                                 *schwarz.rows, orderOfSubdomain(*schwarz.solver)),
                 schwarz.combine);
  solver.describe(copy.part(0));
}

void describe(const SchwarzParts& schwarz, const Recipe<double>& solver,
              Description<double>& copy) {
  if (schwarz.isOneStep()) return describeSubdomains(schwarz, solver, copy);
  const auto& a = dynamic_cast<const Types::Matrix&>(*schwarz.matrix);
  if (const char* obstacle = whyNotPlain(a)) return copy.refuse(obstacle);
  copy.richardson(copy.memory<MatrixWatch<Types::Matrix>>().follow(a), schwarz.steps,
                  schwarz.damping);
  describeSubdomains(schwarz, solver, copy.part(0));
}

}  // namespace
}  // namespace schwarz

std::optional<Recipe<double>> recipeOfSchwarz(const Tpetra::Operator<double>& op) {
  const std::optional<SchwarzParts> parts = partsOfSchwarz(op);
  if (!parts) return std::nullopt;
  if (parts->obstacle != nullptr) return Recipe<double>::none(parts->obstacle);
  Recipe<double> recipe = schwarz::recipeOfSolver(*parts);
  if (!recipe.describe) return Recipe<double>::none("in its subdomains, " + recipe.whyNot);
  recipe.describe = [parts, solver = recipe](Description<double>& copy) {
    schwarz::describe(*parts, solver, copy);
  };
  const double entries = recipe.entries.value_or(0);
  const double matrix = parts->isOneStep() ? 0 : localEntries(*parts->matrix);
  recipe.storedEntries = recipe.storedEntries.value_or(entries) + matrix;
  recipe.entries = parts->steps * (entries + matrix) - matrix;
  recipe.isExact = recipe.isExact && isLinear(parts->combine);
  return recipe;
}

std::optional<Recipe<double>> recipeOfIlut(const Tpetra::Operator<double>& op,
                                           const RowNumbering& globalRow) {
  using Ilut = Ifpack2::ILUT<Tpetra::RowMatrix<double>>;
  using Matrix = Tpetra::CrsMatrix<double>;
  if (typeid(op) != typeid(Ilut)) return std::nullopt;
  const auto& ilu = dynamic_cast<const Ilut&>(op);
  if (!ilu.isComputed()) return Recipe<double>::none("it has not been computed");
  Recipe<double> recipe{[&ilu, globalRow](Description<double>& copy) {
    describeThresholdFactors<TpetraRows<Matrix>, Matrix>(
        *ilu.getL(), *ilu.getU(), rowsOfColumns,
        globalRow ? globalRow : numberingOf(ilu.getMatrix()->getRowMap()), copy);
  }};
  recipe.entries = localEntries(*ilu.getL()) + localEntries(*ilu.getU());
  return recipe;
}

}  // namespace bgcrodr::detail
