#include "bgcrodr/adapters/BlockCrsCopies.hpp"

#include <Ifpack2_Experimental_RBILUK_decl.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>

#include "bgcrodr/access/TpetraBlockRows.hpp"
#include "bgcrodr/adapters/NodeScaling.hpp"

namespace bgcrodr::detail {
namespace {

using OnPoints = TpetraTypes<Tpetra::Operator<double>>;
using BlockCrs = Tpetra::BlockCrsMatrix<double>;
using Rbiluk = Ifpack2::Experimental::RBILUK<Tpetra::RowMatrix<double>>;

double entriesOfBlocks(const BlockCrs& a) {
  return localEntries(a.getCrsGraph()) * a.getBlockSize() * a.getBlockSize();
}

class BlockCrsWatch {
 public:
  /// The halo of the points. A new one counts as a new pattern. Collective.
  const SharedHalo& haloOf(const BlockCrs& a) {
    const Communicator comm = communicatorOf(*a.getRangeMap());
    const bool areColumnsNew = columns_.follow(a.getCrsGraph().getColMap());
    const bool isSizeNew = std::exchange(size_, a.getBlockSize()) != a.getBlockSize();
    if (comm.all(!areColumnsNew && !isSizeNew)) return halo_;
    pattern_ = 0;
    return halo_ = std::make_shared<Halo>(comm, localSize(*a.getRangeMap()), ownersOfPoints(a));
  }

  Change follow(const BlockCrs& a) {
    const auto graph = a.getCrsGraph().getLocalGraphHost();
    const auto blocks = a.getValuesHost();
    const std::uint64_t pattern =
        hash(digest(graph.entries.data(), graph.entries.size() * sizeof(*graph.entries.data())),
             digest(graph.row_map.data(), graph.row_map.size() * sizeof(*graph.row_map.data())) +
                 a.getBlockSize());
    const std::uint64_t values = digest(blocks.data(), blocks.size() * sizeof(double));
    const bool areNewValues = std::exchange(values_, values) != values;
    return std::exchange(pattern_, pattern) != pattern ? Change::All
           : areNewValues                              ? Change::Values
                                                       : Change::Nothing;
  }

 private:
  Identity<Tpetra::Map<>> columns_;
  int size_ = 0;
  SharedHalo halo_;
  std::uint64_t pattern_ = 0;
  std::uint64_t values_ = 0;
};

void readPointRows(const BlockCrs& a, const RowReader<double>& read) {
  const auto numbering = [size = a.getBlockSize()](const auto& map) {
    return [size, map](int i) -> std::int64_t {
      return map->getIndexBase() + (map->getGlobalElement(i / size) - map->getIndexBase()) * size +
             i % size;
    };
  };
  PointRows<double> rows;
  read({rows.read(TpetraBlockRows(a).view()), numbering(a.getCrsGraph().getRowMap()),
        numbering(a.getCrsGraph().getColMap())});
}

Recipe<double> recipeOfBlocks(const BlockCrs& a) {
  Recipe<double> recipe = Recipe<double>::none(whyNoKernels(a));
  if (typeid(a) == typeid(BlockCrs)) {
    recipe = {[&a](Description<double>& copy) {
      if (const char* obstacle = whyNotPlain(a.getCrsGraph())) return copy.refuse(obstacle);
      auto& watch = copy.memory<BlockCrsWatch>();
      const SharedHalo halo = watch.haloOf(a);
      copy.nodeMatrix(TpetraBlockRows(a).view(), halo, watch.follow(a));
    }};
    recipe.entries = entriesOfBlocks(a);
  }
  recipe.readRows = [&a](const RowReader<double>& read) { readPointRows(a, read); };
  return OnPoints::withOriginal(recipe, a);
}

// A factor of RBILUK, on this side of the diagonal or on it, with its columns numbered as its rows.
void describeFactor(const BlockCrs& factor, int side, Description<double>& copy) {
  const Change change = copy.memory<BlockCrsWatch>().follow(factor);
  if (change == Change::Nothing) return;
  const TpetraBlockRows blocks(factor);
  const std::vector<int> places = rowsOfColumns(factor.getCrsGraph());
  NodeView<double> view = blocks.view();
  view.places = places.data();
  side == 0 ? copy.nodeMatrix(view, localHalo(view.rows()), change)
            : copy.nodeTriangle(view, side, change);
}

// (I + U)^-1 D (I + L)^-1 for a block diagonal D, which has been inverted with pivoting.
Recipe<double> recipeOfRbiluk(const Rbiluk& ilu) {
  if (!ilu.isComputed()) return Recipe<double>::none("it has not been computed");
  Recipe<double> recipe{[&ilu](Description<double>& copy) {
    copy.product(3);
    describeFactor(ilu.getLBlock(), -1, copy.part(0));
    describeFactor(ilu.getDBlock(), 0, copy.part(1));
    describeFactor(ilu.getUBlock(), 1, copy.part(2));
  }};
  recipe.entries = entriesOfBlocks(ilu.getLBlock()) + entriesOfBlocks(ilu.getDBlock()) +
                   entriesOfBlocks(ilu.getUBlock());
  return OnPoints::withOriginal(recipe, ilu, ilu.getLBlock().getRangeMap());
}

// Ifpack2's relaxation of such a matrix solves with whole diagonal blocks.
class BlockRelaxation {
 public:
  void describe(const OnPoints::Preconditioner& relaxation, const BlockCrs& a,
                const SmootherSpec& spec, Description<double>& copy) {
    const SharedHalo halo = matrix_.haloOf(a);
    const bool isSameSpec = std::exchange(spec_, spec) == spec;
    const Change change = std::max(matrix_.follow(a), isSameSpec ? Change::Nothing : Change::All);
    if (!computed_.follow(relaxation) && change == Change::Nothing) return;
    const bool isScalingAlone = spec.method == SmootherSpec::Method::Jacobi && spec.sweeps == 1;
    copy.product(isScalingAlone ? 1 : 2);
    copy.orRefuse([&] {
      const SparseView<double> rows = rows_.read(TpetraBlockRows(a).view(), change != Change::All);
      scaling_.invertDiagonal(rows, a.getBlockSize(), *halo, isScalingAlone ? spec.damping : 1);
      copy.part(0).matrix({scaling_.inverse(), localHalo(rows.rows)});
      if (!isScalingAlone) copy.part(1).smoother({{scaling_.scaled(rows), halo, change}, spec});
    });
  }

 private:
  BlockCrsWatch matrix_;
  ComputeWatch computed_;
  SmootherSpec spec_;
  PointRows<double> rows_;
  NodeScaling scaling_;
};

Recipe<double> recipeOfRelaxation(const OnPoints::Preconditioner& relaxation, const BlockCrs& a) {
  const auto name = [&relaxation, &a](Description<double>& copy, const SmootherSpec& spec) {
    if (const char* obstacle = whyNotPlain(a.getCrsGraph())) return copy.refuse(obstacle);
    copy.memory<BlockRelaxation>().describe(relaxation, a, spec, copy);
  };
  const double diagonal = 1.0 * localSize(*a.getRangeMap()) * a.getBlockSize();
  return OnPoints::withOriginal(recipeOfSweeps(relaxation, diagonal, entriesOfBlocks(a), name),
                                relaxation, a.getRangeMap());
}

}  // namespace

std::optional<Recipe<double>> recipeOfBlockCrs(const Tpetra::Operator<double>& op) {
  if (const auto* a = dynamic_cast<const BlockCrs*>(&op)) return recipeOfBlocks(*a);
  if (typeid(op) == typeid(Rbiluk)) return recipeOfRbiluk(dynamic_cast<const Rbiluk&>(op));
  if (classOf(op) != "Ifpack2::Relaxation") return std::nullopt;
  const auto& relaxation = dynamic_cast<const OnPoints::Preconditioner&>(op);
  const auto* a = dynamic_cast<const BlockCrs*>(relaxation.getMatrix().get());
  if (a == nullptr) return std::nullopt;
  return recipeOfRelaxation(relaxation, *a);
}

}  // namespace bgcrodr::detail
