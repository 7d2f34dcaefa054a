#include "bgcrodr/adapters/BlockCrsCopies.hpp"

#include <Ifpack2_Experimental_RBILUK_decl.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>

#include "bgcrodr/access/TpetraBlockRows.hpp"
#include "bgcrodr/adapters/NodeScaling.hpp"
#include "bgcrodr/support/Hash.hpp"

namespace bgcrodr::detail {
namespace {

using PointOperator = Tpetra::Operator<double>;
using BlockCrs = Tpetra::BlockCrsMatrix<double>;
using Relaxation = Ifpack2::Preconditioner<double>;
using Rbiluk = Ifpack2::Experimental::RBILUK<Tpetra::RowMatrix<double>>;

double entriesOfBlocks(const BlockCrs& a) {
  return localEntries(a.getCrsGraph()) * a.getBlockSize() * a.getBlockSize();
}

// Collective.
std::vector<Owner> ownersOfPoints(const BlockCrs& a) {
  const int size = a.getBlockSize();
  std::vector<Owner> owners;
  for (const Owner& node : ownersOfColumns(a.getCrsGraph())) {
    for (int k = 0; k < size; ++k) owners.push_back({node.rank, node.row * size + k});
  }
  return owners;
}

class BlockCrsWatch {
 public:
  /// Whether the points are spread in another way than last time, on any rank. Collective.
  bool hasNewMaps(const Communicator& comm, const BlockCrs& a) {
    const bool areColumnsNew = columns_.follow(a.getCrsGraph().getColMap());
    const bool isSizeNew = std::exchange(size_, a.getBlockSize()) != a.getBlockSize();
    const bool areNew = !comm.all(!areColumnsNew && !isSizeNew);
    if (areNew) pattern_ = 0;
    return areNew;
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
    if (watch_.hasNewMaps(comm, a))
      copy_.spread(comm, localSize(*a.getRangeMap()), ownersOfPoints(a));
    const auto describe = [&](Description<double>& copy) {
      const Change change = watch_.follow(a);
      if (change == Change::Nothing && !copy.isBlank()) return change;
      copy.nodeMatrix(TpetraBlockRows(a).view(), change == Change::Values);
      return change;
    };
    return copy_.offer(comm, describe, {TpetraTypes<PointOperator>::onColumn(a)});
  }

  std::optional<double> entries(const Original<PointOperator>& original) const override {
    return entriesOfBlocks(dynamic_cast<const BlockCrs&>(original.inner));
  }

 private:
  BlockCrsWatch watch_;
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

// A factor of RBILUK, with its columns numbered as its rows.
class NodeFactor {
 public:
  explicit NodeFactor(const BlockCrs& a) : blocks_(a), places_(rowsOfColumns(a.getCrsGraph())) {}
  NodeView<double> view() const {
    NodeView<double> renumbered = blocks_.view();
    renumbered.places = places_.data();
    return renumbered;
  }

 private:
  TpetraBlockRows<BlockCrs> blocks_;
  std::vector<int> places_;
};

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
  Change describe(const Rbiluk& ilu, Description<double>& copy) {
    const Change change =
        std::max({watches_[0].follow(ilu.getLBlock()), watches_[1].follow(ilu.getDBlock()),
                  watches_[2].follow(ilu.getUBlock())});
    if (change == Change::Nothing && !copy.isBlank()) return change;
    copy.nodeFactors(NodeFactor(ilu.getLBlock()).view(), NodeFactor(ilu.getDBlock()).view(),
                     NodeFactor(ilu.getUBlock()).view());
    return change;
  }

  std::array<BlockCrsWatch, 3> watches_;
  OperatorCopy<double> copy_;
};

// Null unless the operator is one of Ifpack2's relaxations on such a matrix.
const BlockCrs* relaxedBlocks(const PointOperator& op) {
  if (classOf(op) != "Ifpack2::Relaxation") return nullptr;
  return dynamic_cast<const BlockCrs*>(dynamic_cast<const Relaxation&>(op).getMatrix().get());
}

// Ifpack2's relaxation of such a matrix solves with whole diagonal blocks.
class RelaxationCopy final : public TpetraCopy<PointOperator> {
  using Method = SmootherSpec::Method;

 public:
  BlockKernels<double> currentKernels(const Original<PointOperator>& original,
                                      bool /*mayRound*/) override {
    const BlockCrs* a = relaxedBlocks(original.inner);
    if (a == nullptr) return {nullptr, "its matrix is no longer a BlockCrsMatrix"};
    if (const char* obstacle = whyNotPlain(a->getCrsGraph())) return {nullptr, obstacle};
    const Communicator comm = communicatorOf(*a->getRangeMap());
    const std::optional<SmootherSpec> spec = specOf(original.inner);
    if (!comm.all(spec.has_value()) || !spec) return {nullptr, "its method has no block kernels"};
    if (watch_.hasNewMaps(comm, *a))
      halo_ = Halo(comm, localSize(*a->getRangeMap()), ownersOfPoints(*a));
    BlockKernels<double> kernels = inEitherDirection(*spec, spec_, [&](const SmootherSpec& tried) {
      return copy_.offer(comm, [&](auto& copy) { return describe(original, *a, tried, copy); },
                         {onPoints(original.outer, a->getRangeMap()), kSmootherTolerance});
    });
    kernels.isApproximate = true;
    return kernels;
  }

  std::optional<double> entries(const Original<PointOperator>& original) const override {
    const BlockCrs* a = relaxedBlocks(original.inner);
    const std::optional<SmootherSpec> spec = specOf(original.inner);
    if (a == nullptr || !spec) return std::nullopt;
    return (spec->passes() - (spec->isGaussSeidel() ? 0 : 1)) * entriesOfBlocks(*a) +
           1.0 * localSize(*a->getRangeMap()) * a->getBlockSize();
  }

  bool isExact(const Original<PointOperator>& original) const override {
    const std::optional<SmootherSpec> spec = specOf(original.inner);
    return spec && spec->damping == 1;
  }

 private:
  Change describe(const Original<PointOperator>& original, const BlockCrs& a,
                  const SmootherSpec& spec, Description<double>& copy) {
    const auto& relaxation = dynamic_cast<const Relaxation&>(original.inner);
    if (!relaxation.isComputed()) throw std::domain_error("it has not been computed");
    const Change followed = watch_.follow(a);
    const Change change = copy.isBlank() ? Change::All : followed;
    const int count = relaxation.getNumCompute();
    const bool isRecomputed = std::exchange(computations_, count) != count;
    const bool isSameSpec = std::exchange(spec_, spec) == spec;
    if (change == Change::Nothing && !isRecomputed && isSameSpec) return change;
    const bool hasOldPattern = change != Change::All;
    const SparseView<double> rows = rows_.read(TpetraBlockRows(a).view(), hasOldPattern);
    const bool isScalingAlone = spec.method == Method::Jacobi && spec.sweeps == 1;
    scaling_.invertDiagonal(rows, a.getBlockSize(), halo_, isScalingAlone ? spec.damping : 1);
    copy.localMatrix(scaling_.inverse());
    if (!isScalingAlone) copy.smoother({scaling_.scaled(rows), &halo_, spec, false, hasOldPattern});
    return Change::All;
  }

  BlockCrsWatch watch_;
  Halo halo_;
  SmootherSpec spec_;
  int computations_ = 0;
  PointRows<double> rows_;
  NodeScaling scaling_;
  OperatorCopy<double> copy_;
};

}  // namespace

std::unique_ptr<TpetraCopy<PointOperator>> makeBlockCrsCopy(const PointOperator& op) {
  if (typeid(op) == typeid(BlockCrs)) return std::make_unique<BlockCrsCopy>();
  if (typeid(op) == typeid(Rbiluk)) return std::make_unique<RbilukCopy>();
  if (relaxedBlocks(op) != nullptr) return std::make_unique<RelaxationCopy>();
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
  PointRows<double> rows;
  read({rows.read(TpetraBlockRows(*a).view()), numbering(a->getCrsGraph().getRowMap()),
        numbering(a->getCrsGraph().getColMap())});
  return true;
}

}  // namespace bgcrodr::detail
