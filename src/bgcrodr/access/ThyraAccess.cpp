#include <Teuchos_DefaultMpiComm.hpp>
#include <Thyra_MultiVectorBase.hpp>
#include <Thyra_SpmdLocalDataAccess.hpp>
#include <Thyra_SpmdVectorSpaceBase.hpp>
#include <Tpetra_Map_fwd.hpp>

#include "bgcrodr/access/KnownTypes.hpp"

namespace bgcrodr {
namespace {

template <class T, class LocalView>
View<T> viewOf(const LocalView& local) {
  return {local.values().getRawPtr(), static_cast<int>(local.subDim()),
          static_cast<int>(local.numSubCols()), local.leadingDim()};
}

// A space that wraps Tpetra is SPMD on a device too. Only the default node is known here.
bool isOnHost(const Thyra::VectorSpaceBase<double>& space) {
  using Node = Tpetra::Details::DefaultTypes::node_type;
  const std::string type = Teuchos::demangleName(typeid(space).name());
  if (type.find("TpetraVectorSpace") == std::string::npos) return true;
  return detail::kRunsOnHost<Node> &&
         type.find(Teuchos::demangleName(typeid(Node).name())) != std::string::npos;
}

}  // namespace

using ThyraAccess = HostAccess<double, Thyra::MultiVectorBase<double>>;

std::optional<RowLayout> ThyraAccess::layout(const MV& vectors) {
  const auto space =
      Teuchos::rcp_dynamic_cast<const Thyra::SpmdVectorSpaceBase<double>>(vectors.range());
  if (space.is_null() || !space->isEuclidean()) return std::nullopt;
  const auto mpi =
      Teuchos::rcp_dynamic_cast<const Teuchos::MpiComm<Thyra::Ordinal>>(space->getComm());
  const bool alone = mpi.is_null() || space->isLocallyReplicated();
  RowLayout layout(alone ? MPI_COMM_NULL : (*mpi->getRawMpiComm())(), isOnHost(*space));
  layout.append(space->localOffset(), static_cast<int>(space->localSubDim()));
  return layout;
}

void ThyraAccess::read(const MV& vectors, const std::function<void(View<const double>)>& use) {
  use(viewOf<const double>(
      Thyra::getLocalSubMultiVectorView<double>(Teuchos::rcpFromRef(vectors))));
}

void ThyraAccess::write(MV& vectors, const std::function<void(View<double>)>& use) {
  use(viewOf<double>(
      Thyra::getNonconstLocalSubMultiVectorView<double>(Teuchos::rcpFromRef(vectors))));
}

}  // namespace bgcrodr
