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

/// Numbers the columns of a square matrix as one rank's rows first touch them, and finds their
/// owners.
class ColumnNumbering {
 public:
  ColumnNumbering(int rows, int ranks) : numbers_(rows, -1), ranks_(ranks) {}

  int numberOf(int column) {
    if (numbers_[column] < 0) {
      const auto rows = static_cast<int>(numbers_.size());
      const auto rank = static_cast<int>(((column + std::int64_t{1}) * ranks_ - 1) / rows);
      numbers_[column] = static_cast<int>(owners_.size());
      owners_.push_back({rank, column - Slice(rows, rank, ranks_).first});
    }
    return numbers_[column];
  }
  const std::vector<detail::Owner>& owners() const { return owners_; }

 private:
  std::vector<int> numbers_;
  std::vector<detail::Owner> owners_;
  int ranks_;
};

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
