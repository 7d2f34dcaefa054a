#pragma once

#include <utility>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/config/Conversions.hpp"
#include "bgcrodr/support/Timer.hpp"
#include "driver/Backend.hpp"
#include "driver/ProgressTest.hpp"

namespace bgcrodr::driver {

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
      : request_(std::move(request)), comm_(comm), algebra_(comm) {
    Teuchos::ParameterList list;
    if (request_.isOurSolver()) {
      list = ourParameters(request_.parameters);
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
    problem_ = pose(system, result);
    solver_->setProblem(problem_);
    if (!request_.spaceToLoad.empty()) {
      ours_->loadRecycleSpace(std::exchange(request_.spaceToLoad, {}));
    }
    request_.aroundSolve([&] {
      result.seconds = timed([&] { ours_.is_null() ? solveStock(result) : solveOurs(result); });
    });
    result.iterations = solver_->getNumIters();
    result.solution = gather(*problem_->getLHS(), system.rhs);
    if (const auto* entry = solver_->getCurrentParameters()->getEntryPtr("Convergence Tolerance")) {
      result.tolerance = detail::parseNumber(detail::entryText(*entry).value_or("")).value_or(0);
    }
    if (!detail::allFinite(result.solution.values.real)) {  // Only stock solvers leave NaN.
      result.reason = Reason::NonFinite;
      result.solution = system.guess.value_or(io::DenseMatrix(system.rhs.rows, system.rhs.cols));
    }
    return result;
  }

  void saveSpace(const std::string& path) const override { ours_->saveRecycleSpace(path); }

 private:
  template <class Work>
  double timed(Work work) const {
    comm_.barrier();
    return comm_.max(detail::secondsOf(work));
  }

  // The solver still holds the last problem, but a sequence keeps one system at a time.
  static void release(Problem& problem) {
    problem.setOperator(Teuchos::null);
    problem.setLeftPrec(Teuchos::null);
    problem.setRightPrec(Teuchos::null);
  }

  Teuchos::RCP<Problem> pose(const io::System& system, Result& result) {
    const auto matrix = algebra_.matrix(system.matrix);
    const auto x = algebra_.vectors(system.rhs.cols);
    const auto b = algebra_.vectors(system.rhs.cols);
    scatter(system.rhs, *b);
    if (system.guess) scatter(*system.guess, *x);

    const bool fast = !ours_.is_null() && !request_.usesStockKernels;
    applies_ = 0;
    Teuchos::RCP<const OP> op = matrix;
    if (ours_.is_null()) op = Algebra::counted(op, applies_);
    auto problem = Teuchos::rcp(new Problem(fast ? Algebra::accelerated(op) : op, x, b));
    if (request_.hasPreconditioner()) {
      Teuchos::RCP<const OP> m;
      result.preconditionerSeconds = timed([&] {
        together(comm_, [&] {
          m = algebra_.preconditioner(matrix, system.matrix, request_.preconditioner,
                                      preconditionerParameters(request_.preconditionerParameters));
        });
      });
      if (fast) m = Algebra::accelerated(m);
      request_.preconditionsLeft ? problem->setLeftPrec(m) : problem->setRightPrec(m);
    }
    problem->setProblem();
    return problem;
  }

  void solveOurs(Result& result) {
    ours_->solve();
    const Report& report = result.report.emplace(ours_->getReport());
    result.reason = report.reason;
    result.message = report.message;
    // setProblem computed a residual too.
    result.operatorApplies = report.operatorApplies + static_cast<int>(report.residuals.size());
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

  void scatter(const io::DenseMatrix& whole, MV& vectors) const {
    const Slice slice(whole.rows, comm_);
    Access::write(vectors, [&](View<Scalar> local) {
      for (int j = 0; j < whole.cols; ++j) {
        for (int i = 0; i < slice.count; ++i) {
          const std::complex<double> value = whole(slice.first + i, j);
          local(i, j) = detail::fromParts<Scalar>(value.real(), value.imag());
        }
      }
    });
  }

  io::DenseMatrix gather(const MV& vectors, const io::DenseMatrix& like) const {
    const Slice slice(like.rows, comm_);
    io::DenseMatrix whole(like.rows, like.cols, detail::kIsComplex<Scalar>);
    Access::read(vectors, [&](View<const Scalar> local) {
      for (int j = 0; j < like.cols; ++j) {
        for (int i = 0; i < slice.count; ++i) whole.set(slice.first + i, j, local(i, j));
      }
    });
    comm_.sum(whole.values.real.data(), whole.values.real.size());
    comm_.sum(whole.values.imaginary.data(), whole.values.imaginary.size());
    return whole;
  }

  Request request_;
  detail::Communicator comm_;
  Algebra algebra_;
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
