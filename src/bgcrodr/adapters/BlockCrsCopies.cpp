#include "bgcrodr/adapters/BlockCrsCopies.hpp"

#include <Ifpack2_Experimental_RBILUK_decl.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>

#include "bgcrodr/access/TpetraBlockRows.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

using PointOperator = Tpetra::Operator<double>;
using BlockCrs = Tpetra::BlockCrsMatrix<double>;
using Rbiluk = Ifpack2::Experimental::RBILUK<Tpetra::RowMatrix<double>>;

double entriesOfBlocks(const BlockCrs& a) {
  return localEntries(a.getCrsGraph()) * a.getBlockSize() * a.getBlockSize();
}

class BlockCrsWatch {
 public:
  Renewal follow(const BlockCrs& a) {
    const auto graph = a.getCrsGraph().getLocalGraphHost();
    const auto blocks = a.getValuesHost();
    const std::uint64_t pattern =
        hash(digest(graph.entries.data(), graph.entries.size() * sizeof(*graph.entries.data())),
             digest(graph.row_map.data(), graph.row_map.size() * sizeof(*graph.row_map.data())) +
                 a.getBlockSize());
    const std::uint64_t values = digest(blocks.data(), blocks.size() * sizeof(double));
    const bool areNewValues = std::exchange(values_, values) != values;
    return std::exchange(pattern_, pattern) != pattern ? Renewal::All
           : areNewValues                              ? Renewal::Values
                                                       : Renewal::Nothing;
  }

 private:
  std::uint64_t pattern_ = 0;
  std::uint64_t values_ = 0;
};

class BlockCrsCopy final : public TpetraCopy<PointOperator> {
 public:
  BlockKernels<double> currentKernels(const Original<PointOperator>& original,
                                      bool /*mayRound*/) override {
    const auto& a = dynamic_cast<const BlockCrs&>(original.inner);
    const auto& graph = a.getCrsGraph();
    if (const char* obstacle = whyNotPlain(graph)) return {nullptr, obstacle};
    const Communicator comm = communicatorOf(*graph.getRowMap());
    const int size = a.getBlockSize();
    const bool areColumnsNew = columns_.follow(graph.getColMap());
    if (!comm.all(std::exchange(size_, size) == size && !areColumnsNew)) {
      std::vector<Owner> owners;
      for (const Owner& node : ownersOfColumns(graph)) {
        for (int k = 0; k < size; ++k) owners.push_back({node.rank, node.row * size + k});
      }
      copy_.spread(comm, localSize(*graph.getRowMap()) * size, owners);
    }
    const auto describe = [&](Description<double>& copy) {
      const Renewal renewal = watch_.follow(a);
      if (renewal == Renewal::Nothing && !copy.isBlank()) return renewal;
      const bool hasOldPattern = renewal == Renewal::Values && !copy.isBlank();
      copy.matrix(rows_.read(a, hasOldPattern), hasOldPattern);
      return renewal;
    };
    return copy_.offer(comm, describe, {TpetraTypes<PointOperator>::onColumn(a)});
  }

  std::optional<double> entries(const Original<PointOperator>& original) const override {
    return entriesOfBlocks(dynamic_cast<const BlockCrs&>(original.inner));
  }

 private:
  Identity<Tpetra::Map<>> columns_;
  int size_ = 0;
  BlockCrsWatch watch_;
  TpetraBlockRows<double> rows_;
  OperatorCopy<double> copy_;
};

// RBILUK gives the map of the nodes as its domain, although it is applied to vectors of points.
ColumnOperator<double> onPoints(const PointOperator& op,
                                const Teuchos::RCP<const Tpetra::Map<>>& points) {
  return [&op, points](View<double> column) {
    const auto rows = static_cast<std::size_t>(column.rows);
    const Tpetra::MultiVector<double> x(points, Teuchos::arrayView<const double>(column.data, rows),
                                        rows, 1);
    Tpetra::MultiVector<double> y(points, 1);
    op.apply(x, y);
    std::copy_n(y.getData(0).get(), rows, column.data);
  };
}

// (I + U)^-1 D (I + L)^-1 for a block diagonal D, which has been inverted with pivoting.
class RbilukCopy final : public TpetraCopy<PointOperator> {
 public:
  BlockKernels<double> currentKernels(const Original<PointOperator>& original,
                                      bool /*mayRound*/) override {
    const auto& ilu = dynamic_cast<const Rbiluk&>(original.inner);
    if (!ilu.isComputed()) return {nullptr, "it has not been computed"};
    return copy_.offer(communicatorOf(*ilu.getLBlock().getCrsGraph().getRowMap()),
                       [&](auto& copy) { return describe(ilu, copy); },
                       {onPoints(original.outer, ilu.getLBlock().getRangeMap())});
  }

  std::optional<double> entries(const Original<PointOperator>& original) const override {
    const auto& ilu = dynamic_cast<const Rbiluk&>(original.inner);
    if (!ilu.isComputed()) return std::nullopt;
    return entriesOfBlocks(ilu.getLBlock()) + entriesOfBlocks(ilu.getDBlock()) +
           entriesOfBlocks(ilu.getUBlock());
  }

 private:
  Renewal describe(const Rbiluk& ilu, Description<double>& copy) {
    const Renewal renewal =
        std::max({watches_[0].follow(ilu.getLBlock()), watches_[1].follow(ilu.getDBlock()),
                  watches_[2].follow(ilu.getUBlock())});
    if (renewal == Renewal::Nothing && !copy.isBlank()) return renewal;
    TpetraBlockRows<double> rows;
    const auto read = [&](const BlockCrs& factor) {
      const std::vector<int> places = rowsOfColumns(factor.getCrsGraph());
      return rows.read(factor, false, &places);
    };
    const int count = localSize(*ilu.getLBlock().getRangeMap());
    const std::vector<double> ones(count, 1.0);
    const std::vector<std::int64_t> starts(count + 1, 0);
    const SparseView<double> none{count, starts.data()};
    copy.factors(read(ilu.getLBlock()), ones.data(), none, {});
    copy.localMatrix(read(ilu.getDBlock()));
    copy.factors(none, ones.data(), read(ilu.getUBlock()), {});
    return renewal;
  }

  std::array<BlockCrsWatch, 3> watches_;
  OperatorCopy<double> copy_;
};

}  // namespace

std::unique_ptr<TpetraCopy<PointOperator>> makeBlockCrsCopy(const PointOperator& op) {
  if (typeid(op) == typeid(BlockCrs)) return std::make_unique<BlockCrsCopy>();
  if (typeid(op) == typeid(Rbiluk)) return std::make_unique<RbilukCopy>();
  return nullptr;
}

bool readBlockCrsRows(const Teuchos::Describable& op, const RowReader<double>& read) {
  const auto* a = dynamic_cast<const BlockCrs*>(&op);
  if (a == nullptr) return false;
  const auto numbering = [size = a->getBlockSize()](const auto& map) {
    return [size, map](int i) -> std::int64_t {
      return map->getIndexBase() + (map->getGlobalElement(i / size) - map->getIndexBase()) * size +
             i % size;
    };
  };
  TpetraBlockRows<double> rows;
  read({rows.read(*a), numbering(a->getCrsGraph().getRowMap()),
        numbering(a->getCrsGraph().getColMap())});
  return true;
}

}  // namespace bgcrodr::detail
