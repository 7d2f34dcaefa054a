// Host access for Trilinos's multivectors. They are only declared here, so that every program that
// sees the solver sees these specializations too, without paying for headers it does not use.
#pragma once

#include "bgcrodr/Config.hpp"
#include "bgcrodr/HostAccess.hpp"

class Epetra_MultiVector;  // NOLINT(readability-identifier-naming)

// NOLINTBEGIN(readability-identifier-naming)
namespace Kokkos {
class HostSpace;
}
namespace Teuchos {
template <class Ordinal>
class Comm;
}
namespace Tpetra {
template <class Scalar, class LocalOrdinal, class GlobalOrdinal, class Node>
class MultiVector;
}
namespace Thyra {
template <class Scalar>
class MultiVectorBase;
}
// NOLINTEND(readability-identifier-naming)

namespace bgcrodr {

namespace detail {
/// MPI_COMM_NULL for a serial communicator.
MPI_Comm rawComm(const Teuchos::Comm<int>& comm);

/// The host can reach unified memory too, but the work on it belongs to the device.
template <class Node>
inline constexpr bool kRunsOnHost =
    std::is_same_v<typename Node::execution_space::memory_space, Kokkos::HostSpace>&&
        std::is_same_v<typename Node::memory_space, Kokkos::HostSpace>;
}  // namespace detail

template <class Scalar, class LO, class GO, class Node>
struct HostAccess<Scalar, Tpetra::MultiVector<Scalar, LO, GO, Node>> {
  using MV = Tpetra::MultiVector<Scalar, LO, GO, Node>;

  static std::optional<RowLayout> layout(const MV& vectors) {
    const bool onHost = detail::kRunsOnHost<Node>;
    const auto& map = *vectors.getMap();
    RowLayout layout(map.isDistributed() ? detail::rawComm(*map.getComm()) : MPI_COMM_NULL, onHost);
    if (onHost) layout.setThreads(static_cast<int>(typename Node::execution_space().concurrency()));
    const auto rows = static_cast<LO>(vectors.getLocalLength());
    if (map.isContiguous()) layout.append(map.getMinGlobalIndex(), rows);
    for (LO i = layout.localRows(); i < rows; ++i) layout.append(map.getGlobalElement(i));
    return layout;
  }
  static void read(const MV& vectors, const std::function<void(View<const Scalar>)>& use) {
    use(view(vectors, vectors.get1dView().getRawPtr()));
  }
  static void write(MV& vectors, const std::function<void(View<Scalar>)>& use) {
    use(view(vectors, vectors.get1dViewNonConst().getRawPtr()));
  }

 private:
  template <class T>
  static View<T> view(const MV& vectors, T* data) {
    return {data, static_cast<int>(vectors.getLocalLength()),
            static_cast<int>(vectors.getNumVectors()),
            static_cast<std::ptrdiff_t>(vectors.getStride())};
  }
};

#if BGCRODR_HAS_EPETRA
template <>
struct HostAccess<double, Epetra_MultiVector> {
  using MV = Epetra_MultiVector;
  static std::optional<RowLayout> layout(const MV& vectors);
  static void read(const MV& vectors, const std::function<void(View<const double>)>& use);
  static void write(MV& vectors, const std::function<void(View<double>)>& use);
};
#endif

#if BGCRODR_HAS_STRATIMIKOS
/// For Thyra's SPMD spaces, which include those that wrap Tpetra and Epetra, and their products.
template <>
struct HostAccess<double, Thyra::MultiVectorBase<double>> {
  using MV = Thyra::MultiVectorBase<double>;
  static std::optional<RowLayout> layout(const MV& vectors);
  static void read(const MV& vectors, const std::function<void(View<const double>)>& use);
  static void write(MV& vectors, const std::function<void(View<double>)>& use);
};
#endif

}  // namespace bgcrodr
