#pragma once

#include <utility>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/ZeroPivot.hpp"
#include "bgcrodr/belos/Settings.hpp"
#include "bgcrodr/support/Stopwatch.hpp"
#include "bgcrodr/support/Text.hpp"
#include "driver/Backend.hpp"
#include "driver/HeldMatrix.hpp"
#include "driver/ProgressTest.hpp"

namespace bgcrodr::driver {

template <class Algebra, class = void>
inline constexpr bool kTakesDifferences = false;
template <class Algebra>
inline constexpr bool kTakesDifferences<Algebra, std::void_t<decltype(Algebra::differenced)>> =
    true;

/// What the back ends share. `Algebra` builds its package's vectors, operators and solvers.
template <class Algebra>
class BelosBackend final : public Backend {
  using Scalar = typename Algebra::Scalar;
  using MV = typename Algebra::MV;
  using OP = typename Algebra::OP;
  using Problem = Belos::LinearProblem<Scalar, MV, OP>;
  using Access = HostAccess<Scalar, MV>;

 public:
  BelosBackend(Request request, const detail::Communicator& comm)
      : request_(std::move(request)), comm_(comm) {
    Teuchos::ParameterList list;
    if (request_.isOurSolver()) {
      list = ourParameters(request_.parameters);
      if (request_.usesStockKernels) list.set("Block Operators", false);
      if (request_.renewalPeriod == 0) list.set("Stop For Renewal", true);
    } else {
      const auto blank = Algebra::solver(request_.solver, Teuchos::parameterList());
      list = stockParameters(request_.parameters, *blank->getValidParameters());
    }
    solver_ = Algebra::solver(request_.solver, Teuchos::parameterList(list));
    ours_ = Teuchos::rcp_dynamic_cast<BlockGCRODRSolMgr<Scalar, MV, OP>>(solver_);
    if (!ours_.is_null() && request_.progress) {
      ours_->setDebugStatusTest(Teuchos::rcp(new ProgressTest<Scalar, MV, OP>(request_.progress)));
    }
  }

  Result solve(const io::System& system) override {
    Result result;
    if (!problem_.is_null()) release(*problem_);
    followOperators(system, result);
    problem_ = pose(system);
    solver_->setProblem(problem_);
    if (!request_.spaceToLoad.empty()) {
      ours_->loadRecycleSpace(std::exchange(request_.spaceToLoad, {}));
    }
    solvePosed(result);
    if (result.reason == Reason::OldPreconditioner) {
      release(*problem_);
      renew(system, Change::Values, result);
      problem_->setOperator(a_);
      complete(*problem_);
      solvePosed(result);
    }
    result.solution = entriesOf(*problem_->getLHS());
    // Some stock solvers list only the parameters that have been set.
    for (const auto& list : {solver_->getValidParameters(), solver_->getCurrentParameters()}) {
      if (const auto* entry = list.is_null() ? nullptr : list->getEntryPtr("Convergence Tolerance"))
        result.tolerance = detail::parseNumber(detail::entryText(*entry).value_or("")).value_or(0);
    }
    if (!comm_.all(
            detail::allFinite(result.solution.values.real))) {  // Only stock solvers leave NaN.
      result.reason = Reason::NonFinite;
      result.solution = system.guess.value_or(io::DenseMatrix(system.rhs.rows, system.rhs.cols));
    }
    if (result.reason == Reason::NonFinite) explain(system, result);
    return result;
  }

  void saveSpace(const std::string& path) const override { ours_->saveRecycleSpace(path); }

 private:
  template <class Work>
  double timed(Work work) const {
    comm_.barrier();
    return comm_.max(detail::secondsOf(work));
  }

  void solvePosed(Result& result) {
    request_.aroundSolve([&] {
      result.seconds += timed([&] { ours_.is_null() ? solveStock(result) : solveOurs(result); });
    });
    result.iterations = solver_->getNumIters();
  }

  // The solver still holds the last problem, but a sequence keeps one system at a time.
  static void release(Problem& problem) {
    problem.setOperator(Teuchos::null);
    problem.setLeftPrec(Teuchos::null);
    problem.setRightPrec(Teuchos::null);
  }

  static Teuchos::RCP<const OP> hidden(const Teuchos::RCP<const OP>& op) {
    return Algebra::counted(op, [](int /*columns*/) {});
  }

  bool usesOurOperators() const { return !request_.usesStockKernels && !request_.keepsOperators; }

  void followOperators(const io::System& system, Result& result) {
    Change change = matrix_.follow(system.matrix, comm_);
    if (change == Change::Pattern) {
      a_ = matrix_.get();
      if constexpr (kTakesDifferences<Algebra>) {
        if (request_.differenceStep > 0) a_ = Algebra::differenced(a_, request_.differenceStep);
      }
      if (request_.hidesMatrix) a_ = hidden(a_);
      if (ours_.is_null()) a_ = Algebra::counted(a_, [this](int columns) { count(columns); });
      if (!ours_.is_null() && usesOurOperators()) a_ = Algebra::accelerated(a_);
    }
    if (!request_.hasPreconditioner()) return;
    const bool isOwn = system.preconditioning.has_value();
    if (isOwn)
      change = keepsItsMatrix() ? newest_.follow(*system.preconditioning, comm_)
                                : preconditioning_.follow(*system.preconditioning, comm_);
    if (std::exchange(hasOwnPreconditioning_, isOwn) != isOwn) change = Change::Pattern;
    // Advice that came while the matrix stayed is followed too, since the solver counts on that.
    const bool isAdvised = request_.renewalPeriod == 0 && ours_->shouldRenewPreconditioner();
    if (change == Change::None && !(isAdvised && age_ > 0)) return;
    if (change == Change::Pattern) request_.nullSpace = system.nullSpace;
    if (++age_ == request_.renewalPeriod || isAdvised || change == Change::Pattern)
      renew(system, change, result);
  }

  // An old smoother that reads a new matrix beside its old diagonal may diverge. So a
  // preconditioner that outlives its matrix has one of its own, unless it is our ILU, which reads
  // none.
  bool keepsItsMatrix() const {
    return request_.renewalPeriod != 1 && !(usesOurOperators() && plainIlu(request_));
  }

  void renew(const io::System& system, Change change, Result& result) {
    age_ = 0;
    result.isPreconditionerNew = true;
    if (keepsItsMatrix() &&
        preconditioning_.follow(system.preconditioning ? *system.preconditioning : system.matrix,
                                comm_) == Change::Pattern)
      change = Change::Pattern;
    const auto& matrix =
        (hasOwnPreconditioning_ || keepsItsMatrix() ? preconditioning_ : matrix_).get();
    result.preconditionerSeconds +=
        timed([&] { together(comm_, [&] { factor(matrix, change); }); });
  }

  void factor(const Teuchos::RCP<typename Algebra::Matrix>& matrix, Change change) {
    const std::optional<IluSettings> own = plainIlu(request_);
    if (change == Change::Pattern && usesOurOperators() && own) {
      const auto ilu = Teuchos::rcp(new typename Algebra::Ilu(own->level, own->overlap));
      m_ = {ilu, [ilu, matrix] { ilu->compute(*matrix); }};
    } else if (change == Change::Pattern) {
      m_ = {};
      m_ = Algebra::preconditioner(matrix, request_);
    }
    try {
      m_.compute();
    } catch (const ZeroPivot&) {
      // The solve then ends as it does with any other ILU, and `explain` names the row.
    }
  }

  void explain(const io::System& system, Result& result) const {
    const bool isIlu = plainIlu(request_) ||
                       detail::lowerCase(request_.preconditioner).find("ilu") != std::string::npos;
    if (!isIlu || (result.report && result.message.find("preconditioner") == std::string::npos))
      return;
    const std::string pivot =
        explainZeroPivot(system.preconditioning ? *system.preconditioning : system.matrix, comm_);
    if (pivot.empty() || result.message.find("zero pivot") != std::string::npos) return;
    result.message += (result.message.empty() ? "" : ": ") + pivot;
  }

  void count(int columns) {
    request_.beforeStockApply();
    applies_ += columns;
  }

  Teuchos::RCP<Problem> pose(const io::System& system) {
    const auto x = Algebra::vectors(*matrix_.get(), system.rhs.cols);
    const auto b = Algebra::vectors(*matrix_.get(), system.rhs.cols);
    fill(system.rhs, *b);
    if (system.guess) fill(*system.guess, *x);
    applies_ = 0;
    auto problem = Teuchos::rcp(new Problem(a_, x, b));
    complete(*problem);
    return problem;
  }

  void complete(Problem& problem) const {
    Teuchos::RCP<const OP> m = m_.get();
    if (request_.hidesPreconditioner && !m.is_null()) m = hidden(m);
    request_.preconditionsLeft ? problem.setLeftPrec(m) : problem.setRightPrec(m);
    problem.setProblem();
  }

  void solveOurs(Result& result) {
    ours_->solve();
    const Report& report = result.report.emplace(ours_->getReport());
    result.reason = report.reason;
    result.message = report.message;
    // setProblem computed a residual too.
    result.operatorApplies += report.operatorApplies + static_cast<int>(report.residuals.size());
  }

  void solveStock(Result& result) {
    try {
      if (!(solver_->solve() == Belos::Converged)) {
        result.reason = solver_->isLOADetected() ? Reason::LossOfAccuracy : Reason::IterationLimit;
      }
    } catch (const Belos::StatusTestError&) {
      result.reason = Reason::NonFinite;
    }
    result.operatorApplies = applies_;
  }

  static void fill(const io::DenseMatrix& entries, MV& vectors) {
    Access::write(vectors, [&](View<Scalar> local) {
      for (int j = 0; j < entries.cols; ++j) {
        for (int i = 0; i < entries.rows; ++i) {
          const std::complex<double> value = entries(i, j);
          local(i, j) = detail::fromParts<Scalar>(value.real(), value.imag());
        }
      }
    });
  }

  static io::DenseMatrix entriesOf(const MV& vectors) {
    io::DenseMatrix entries;
    Access::read(vectors, [&](View<const Scalar> local) {
      entries = io::DenseMatrix(local.rows, local.cols, detail::kIsComplex<Scalar>);
      for (int j = 0; j < local.cols; ++j) {
        for (int i = 0; i < local.rows; ++i) entries.set(i, j, local(i, j));
      }
    });
    return entries;
  }

  Request request_;
  detail::Communicator comm_;
  HeldMatrix<Algebra> matrix_;
  HeldMatrix<Algebra> preconditioning_;
  HeldMatrix<Algebra>
      newest_;  ///< Of a file's own matrices for the preconditioner, while that is old.
  bool hasOwnPreconditioning_ = false;
  int age_ = 0;  ///< Of the preconditioner, in matrices.
  Teuchos::RCP<const OP> a_;
  Preconditioner<OP> m_;
  std::int64_t applies_ = 0;
  Teuchos::RCP<Problem> problem_;
  Teuchos::RCP<Belos::SolverManager<Scalar, MV, OP>> solver_;
  Teuchos::RCP<BlockGCRODRSolMgr<Scalar, MV, OP>> ours_;
};

/// A solver from Belos's factory, with a short message for a name that it does not know.
template <class Scalar, class MV, class OP>
auto createSolver(const std::string& name, const Teuchos::RCP<Teuchos::ParameterList>& parameters) {
  registerSolver<Scalar, MV, OP>();
  Belos::SolverFactory<Scalar, MV, OP> factory;
  if (!factory.isSupported(name)) {
    findName("solver", name, Teuchos::createVector(factory.supportedSolverNames()));
  }
  return factory.create(name, parameters);
}

}  // namespace bgcrodr::driver
