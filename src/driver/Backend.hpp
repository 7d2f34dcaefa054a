#pragma once

#include <Teuchos_ParameterList.hpp>
#include <memory>

#include "bgcrodr/operators/Halo.hpp"
#include "driver/Sequence.hpp"

namespace bgcrodr::driver {

class Backend {
 public:
  virtual ~Backend() = default;
  /// Leaves the residuals to the caller.
  virtual Result solve(const io::System& system) = 0;
  virtual void saveSpace(const std::string& path) const = 0;
};

std::unique_ptr<Backend> makeTpetraBackend(const Request& request,
                                           const detail::Communicator& comm);
std::unique_ptr<Backend> makeEpetraBackend(const Request& request,
                                           const detail::Communicator& comm);
std::unique_ptr<Backend> makeComplexBackend(const Request& request,
                                            const detail::Communicator& comm);

/// A rank's consecutive rows.
struct Slice {
  Slice(int rows, int rank, int ranks)
      : first(static_cast<int>(static_cast<std::int64_t>(rows) * rank / ranks)),
        count(static_cast<int>(static_cast<std::int64_t>(rows) * (rank + 1) / ranks) - first) {}
  Slice(int rows, const detail::Communicator& comm) : Slice(rows, comm.rank(), comm.size()) {}

  int first;
  int count;
};

inline detail::Owner ownerOf(int row, int rows, int ranks) {
  const auto rank = static_cast<int>(((row + std::int64_t{1}) * ranks - 1) / rows);
  return {rank, row - Slice(rows, rank, ranks).first};
}

/// The parameters of Block GCRODR, each checked so that an error can name its file and line.
Teuchos::ParameterList ourParameters(const io::Assignments& assignments);

/// The parameters of another solver, with the names and types of its `valid` list.
Teuchos::ParameterList stockParameters(const io::Assignments& assignments,
                                       const Teuchos::ParameterList& valid);

Teuchos::ParameterList preconditionerParameters(const io::Assignments& assignments);

/// The spelling among `known` of a name in any letter case. Throws std::invalid_argument.
std::string findName(const std::string& kind, const std::string& name,
                     const std::vector<std::string>& known);

}  // namespace bgcrodr::driver
