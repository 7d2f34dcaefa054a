#include <Teuchos_DefaultMpiComm.hpp>
#include <Thyra_DefaultProductMultiVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_SpmdLocalDataAccess.hpp>
#include <Thyra_SpmdVectorSpaceBase.hpp>
#include <Tpetra_Map_fwd.hpp>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/ThyraSpaces.hpp"

namespace bgcrodr {
namespace {

using ThyraSpace = Thyra::VectorSpaceBase<double>;
using ThyraVectors = Thyra::MultiVectorBase<double>;
using ProductVectors = Thyra::ProductMultiVectorBase<double>;
using ThyraAccess = HostAccess<double, ThyraVectors>;

template <class T, class LocalView>
View<T> viewOf(const LocalView& local) {
  return {local.values().getRawPtr(), static_cast<int>(local.subDim()),
          static_cast<int>(local.numSubCols()), local.leadingDim()};
}

// A space that wraps Tpetra is SPMD on a device too. Only the default node is known here.
bool isOnHost(const ThyraSpace& space) {
  using Node = Tpetra::Details::DefaultTypes::node_type;
  static const std::string kNode = Teuchos::demangleName(typeid(Node).name());
  const std::string type = Teuchos::demangleName(typeid(space).name());
  if (type.find("TpetraVectorSpace") == std::string::npos) return true;
  return detail::kRunsOnHost<Node> && type.find(kNode) != std::string::npos;
}

// A block that every rank holds whole cannot be joined with one that is spread.
std::optional<RowLayout> layoutOfProduct(const Thyra::ProductVectorSpaceBase<double>& space) {
  std::optional<RowLayout> whole;
  std::int64_t firstRow = 0;
  for (int k = 0; k < space.numBlocks(); firstRow += space.getBlock(k++)->dim()) {
    const std::optional<RowLayout> block = detail::layoutOf(*space.getBlock(k));
    if (!block) return std::nullopt;
    if (!whole) whole.emplace(block->handle(), block->onHost());
    if (block->onHost() != whole->onHost() ||
        (block->comm() == MPI_COMM_NULL) != (whole->comm() == MPI_COMM_NULL))
      return std::nullopt;
    whole->appendBlocks(*block, firstRow);
  }
  return whole;
}

// The blocks of a product vector, one below the other in memory of their own.
class JoinedBlocks {
 public:
  explicit JoinedBlocks(const ProductVectors& vectors)
      : rows_(ThyraAccess::layout(vectors).value().localRows()),
        columns_(static_cast<int>(vectors.domain()->dim())),
        entries_(static_cast<std::size_t>(rows_) * columns_) {
    for (int k = 0, first = 0; k < vectors.productSpace()->numBlocks(); ++k) {
      ThyraAccess::read(*vectors.getMultiVectorBlock(k), [&](View<const double> block) {
        for (int j = 0; j < columns_; ++j)
          std::copy_n(block.column(j), block.rows, view().column(j) + first);
        first += block.rows;
      });
    }
  }

  View<double> view() { return {entries_.data(), rows_, columns_, rows_}; }

  void copyTo(ProductVectors& vectors) {
    for (int k = 0, first = 0; k < vectors.productSpace()->numBlocks(); ++k) {
      ThyraAccess::write(*vectors.getNonconstMultiVectorBlock(k), [&](View<double> block) {
        for (int j = 0; j < columns_; ++j)
          std::copy_n(view().column(j) + first, block.rows, block.column(j));
        first += block.rows;
      });
    }
  }

 private:
  int rows_;
  int columns_;
  std::vector<double> entries_;
};

}  // namespace

std::optional<RowLayout> detail::layoutOf(const ThyraSpace& space) {
  if (classOf(space) == "Thyra::DefaultProductVectorSpace")
    return layoutOfProduct(dynamic_cast<const Thyra::ProductVectorSpaceBase<double>&>(space));
  const auto* spmd = dynamic_cast<const Thyra::SpmdVectorSpaceBase<double>*>(&space);
  if (spmd == nullptr || !spmd->isEuclidean()) return std::nullopt;
  const auto mpi =
      Teuchos::rcp_dynamic_cast<const Teuchos::MpiComm<Thyra::Ordinal>>(spmd->getComm());
  const bool alone = mpi.is_null() || spmd->isLocallyReplicated();
  RowLayout layout(alone ? MPI_COMM_NULL : (*mpi->getRawMpiComm())(), isOnHost(*spmd));
  layout.append(spmd->localOffset(), static_cast<int>(spmd->localSubDim()));
  return layout;
}

Teuchos::RCP<ThyraVectors> detail::lastingMembers(const Teuchos::RCP<const ThyraSpace>& space,
                                                  int count) {
  using Product = Thyra::DefaultProductVectorSpace<double>;
  const auto copy = space.has_ownership() ? space : space->clone();
  const auto product = Teuchos::rcp_dynamic_cast<const Product>(copy);
  if (product.is_null()) return Thyra::createMembers(copy.is_null() ? space : copy, count);
  Teuchos::Array<Teuchos::RCP<ThyraVectors>> blocks;
  for (int k = 0; k < product->numBlocks(); ++k)
    blocks.push_back(lastingMembers(product->getBlock(k), count));
  return Thyra::defaultProductMultiVector<double>(product, blocks());
}

std::optional<RowLayout> ThyraAccess::layout(const MV& vectors) {
  return detail::layoutOf(*vectors.range());
}

void ThyraAccess::read(const MV& vectors, const std::function<void(View<const double>)>& use) {
  if (const auto* product = dynamic_cast<const ProductVectors*>(&vectors))
    return use(JoinedBlocks(*product).view());
  use(viewOf<const double>(
      Thyra::getLocalSubMultiVectorView<double>(Teuchos::rcpFromRef(vectors))));
}

void ThyraAccess::write(MV& vectors, const std::function<void(View<double>)>& use) {
  if (auto* product = dynamic_cast<ProductVectors*>(&vectors)) {
    JoinedBlocks joined(*product);
    use(joined.view());
    return joined.copyTo(*product);
  }
  use(viewOf<double>(
      Thyra::getNonconstLocalSubMultiVectorView<double>(Teuchos::rcpFromRef(vectors))));
}

}  // namespace bgcrodr
