#include <Teuchos_DefaultMpiComm.hpp>
#include <Teuchos_TypeNameTraits.hpp>
#include <map>
#include <mutex>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/KnownTypes.hpp"

namespace bgcrodr::detail {

MPI_Comm rawComm(const Teuchos::Comm<int>& comm) {
  const auto* mpi = dynamic_cast<const Teuchos::MpiComm<int>*>(&comm);
  return mpi != nullptr ? (*mpi->getRawMpiComm())() : MPI_COMM_NULL;
}

// Demangling a Tpetra type takes as long as a step on a thousand rows. The table is never
// destroyed, since a static object's destructor may still solve.
std::string className(const std::type_info& type) {
  static std::mutex mutex;
  static auto& names = *new std::map<std::string, std::string, std::less<>>;
  const std::lock_guard<std::mutex> lock(mutex);
  if (const auto found = names.find(type.name()); found != names.end()) return found->second;
  const std::string name = Teuchos::demangleName(type.name());
  return names[type.name()] = name.substr(0, name.find('<'));
}

}  // namespace bgcrodr::detail
