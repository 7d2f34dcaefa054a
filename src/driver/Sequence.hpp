// Solves systems that rank 0 holds whole, with any Belos solver on any back end.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bgcrodr/Report.hpp"
#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "io/Matrices.hpp"
#include "io/ParameterFile.hpp"

namespace bgcrodr::driver {

struct Request {
  std::string solver = "Block GCRODR";
  io::Assignments parameters;  ///< Later ones win.
  std::string preconditioner = "none";
  io::Assignments preconditionerParameters;
  std::optional<io::DenseMatrix>
      nullSpace;  ///< This rank's rows; a back end sets it from the system.
  /// The preconditioner is made for one of so many matrices; for 0, when Block GCRODR advises it.
  int renewalPeriod = 1;
  bool preconditionsLeft = false;
  bool usesEpetra = false;
  bool usesStockKernels = false;
  /// As a program that has only changed its solver's name: Trilinos makes the factorizations, and
  /// no operator is wrapped in `accelerate`.
  bool keepsOperators = false;
  /// If positive, the matrix is applied as a finite difference with this step, on Tpetra.
  double differenceStep = 0;
  bool hidesPreconditioner = false;  ///< Inside an operator of unknown type.
  bool hidesMatrix = false;          ///< Likewise.
  bool startsWarm = false;           ///< A system without a guess starts from the last solution.
  std::string spaceToLoad;
  std::function<void(const std::string&)> warn = [](const std::string&) {};
  /// Called with the step and the largest relative residual estimate.
  std::function<void(int, double)> progress;

  /// Called on all ranks before a stock solver applies the matrix. It may throw.
  std::function<void()> beforeStockApply = [] {};

  /// Must call its argument, which is the solve alone. For measurements.
  std::function<void(const std::function<void()>&)> aroundSolve = [](const auto& solve) {
    solve();
  };

  bool isOurSolver() const;
  bool hasPreconditioner() const;
  /// Adds "NAME=VALUE" to the solver's parameters.
  Request& set(const std::string& assignment);
};

struct Result {
  Reason reason = Reason::Converged;
  std::string message;
  int iterations = 0;
  std::int64_t operatorApplies = 0;
  double seconds = 0;
  double preconditionerSeconds = 0;  ///< For the factorization.
  bool isPreconditionerNew = false;
  double tolerance = 0;
  std::vector<double> residuals;  ///< |b - A x| / |b|, recomputed from the system as it was given.
  io::DenseMatrix solution;       ///< On rank 0.
  std::optional<Report> report;   ///< Of Block GCRODR only.

  bool converged() const { return reason == Reason::Converged; }
  double worstResidual() const { return detail::largest(residuals); }
};

class Backend;

/// Every call is collective, and throws on all ranks alike.
class Sequence {
 public:
  Sequence(Request request, const detail::Communicator& comm);
  ~Sequence();

  Result solve(const io::System& system);
  void saveSpace(const std::string& path) const;

 private:
  Request request_;
  detail::Communicator comm_;
  std::unique_ptr<Backend> backend_;
  bool isComplex_ = false;
  std::optional<io::DenseMatrix>
      last_;  ///< This rank's rows of the last solution, for a warm start.
};

/// Throws the first rank's error of `work`, if any, on all ranks.
void together(const detail::Communicator& comm, const std::function<void()>& work);

/// |b - A x| / |b| per column, or |b - A x| where b = 0.
std::vector<double> relativeResiduals(const io::System& system, const io::DenseMatrix& x);

}  // namespace bgcrodr::driver
