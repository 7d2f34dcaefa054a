#pragma once

#include <Teuchos_ParameterList.hpp>
#include <memory>

#include "bgcrodr/operators/Halo.hpp"
#include "driver/Sequence.hpp"
#include "driver/Slices.hpp"

namespace bgcrodr::driver {

class Backend {
 public:
  virtual ~Backend() = default;
  /// Takes and gives this rank's rows, and leaves the residuals to the caller.
  virtual Result solve(const io::System& slice) = 0;
  virtual void saveSpace(const std::string& path) const = 0;
};

std::unique_ptr<Backend> makeTpetraBackend(const Request& request,
                                           const detail::Communicator& comm);
std::unique_ptr<Backend> makeEpetraBackend(const Request& request,
                                           const detail::Communicator& comm);
std::unique_ptr<Backend> makeComplexBackend(const Request& request,
                                            const detail::Communicator& comm);

template <class OP>
struct Preconditioner {
  Teuchos::RCP<const OP> op;
  /// The numerical work, for the values that its matrix has now. The symbolic work is done once.
  std::function<void()> compute;
  /// For a package that makes a new operator for every set-up: the newest, in place of `op`.
  std::function<Teuchos::RCP<const OP>()> newest = nullptr;

  Teuchos::RCP<const OP> get() const { return newest ? newest() : op; }
};

/// Numbers the columns of a square matrix as one rank's rows first touch them, and finds their
/// owners.
class ColumnNumbering {
 public:
  ColumnNumbering(int rows, int ranks) : numbers_(rows, -1), ranks_(ranks) {}

  int numberOf(int column) {
    if (numbers_[column] < 0) {
      const auto rows = static_cast<int>(numbers_.size());
      const int rank = Slice::ownerOf(rows, column, ranks_);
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

struct IluSettings {
  int level = 0;
  int overlap = 0;
};
/// If the request is for what our ILU gives: ILU(k), alone or in restricted Schwarz, and no more.
std::optional<IluSettings> plainIlu(const Request& request);

/// A warning for each entry of `list` that nothing has read and that `valid` does not know.
std::vector<std::string> unknownParameters(const Teuchos::ParameterList& list,
                                           const Teuchos::ParameterList& valid);

/// Why the matrix has no ILU(0), if a zero pivot is the cause; otherwise empty. Collective.
std::string explainZeroPivot(const io::SparseMatrix& slice, const detail::Communicator& comm);

/// The spelling among `known` of a name in any letter case. Throws std::invalid_argument.
std::string findName(const std::string& kind, const std::string& name,
                     const std::vector<std::string>& known);

}  // namespace bgcrodr::driver
