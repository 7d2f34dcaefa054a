// Nothing here knows which solver runs: the list names it.
#include <Teuchos_Time.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultProductVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <array>

#include "Builder.hpp"
#include "Flow.hpp"

namespace coupled {
namespace {

using Block = RCP<const Thyra::LinearOpBase<double>>;

// Thyra's product vectors do not keep their space alive, so all systems share one.
class Blocks {
 public:
  explicit Blocks(const Flow& flow) : fields_{flow.u, flow.p} {}

  Block of(const bgcrodr::io::SparseMatrix& a) const {
    const auto blocked = Thyra::defaultBlockedLinearOp<double>();
    blocked->beginBlockFill(space_, space_);
    for (const int i : {0, 1}) {
      for (const int j : {0, 1}) {
        const RCP<const Operator> block = blockOf(a, fields_[i], fields_[j]);
        blocked->setBlock(
            i, j, Thyra::createConstLinearOp(block, space_->getBlock(i), space_->getBlock(j)));
      }
    }
    blocked->endBlockFill();
    return blocked;
  }

  RCP<Thyra::VectorBase<double>> of(const bgcrodr::io::DenseMatrix& b) const {
    const auto blocked = Thyra::defaultProductVector<double>(space_);
    for (const int i : {0, 1}) {
      blocked->getNonconstVectorBlock(i)->assign(
          *Thyra::createVector(blockOf(b, fields_[i])->getVectorNonConst(0), space_->getBlock(i)));
    }
    return blocked;
  }

 private:
  std::array<Field, 2> fields_;
  RCP<const Thyra::DefaultProductVectorSpace<double>> space_ = Thyra::productVectorSpace<double>(
      Teuchos::tuple(Thyra::createVectorSpace<double>(fields_[0].map),
                     Thyra::createVectorSpace<double>(fields_[1].map))());
};

}  // namespace

Run flowWithTeko(const List& stratimikos, int cells, int systems) {
  // SIMPLE and LSC make their own Schur complements. Gauss-Seidel needs the gallery's.
  const bool takesSchur =
      stratimikos->sublist("Preconditioner Types").sublist("Teko").get("Inverse Type", "") ==
      "Gauss-Seidel";
  const Flow flow(cells);
  const Blocks blocks(flow);
  const auto solvers = solversFrom(stratimikos);
  const auto solver = solvers->createOp();
  Run run;
  for (int i = 0; i < systems; ++i) {
    const bgcrodr::io::System system = flow.next();
    const Block a = blocks.of(system.matrix);
    const Block approximation = takesSchur ? blocks.of(*system.preconditioning) : a;
    const auto rhs = blocks.of(system.rhs);
    const auto x = Thyra::createMember(a->domain());
    x->assign(0.0);

    const double start = Teuchos::Time::wallTime();
    Thyra::initializeApproxPreconditionedOp(*solvers, a, approximation, solver.ptr());
    const double ready = Teuchos::Time::wallTime();
    const auto status = solver->solve(Thyra::NOTRANS, *rhs, x.ptr());
    run.solveSeconds += Teuchos::Time::wallTime() - ready;
    run.seconds += Teuchos::Time::wallTime() - start;
    run.steps += status.extraParameters->get<int>("Iteration Count");

    const double size = Thyra::norm_2(*rhs);
    a->apply(Thyra::NOTRANS, *x, rhs.ptr(), -1, 1);
    const double residual = Thyra::norm_2(*rhs) / size;
    if (!(residual <= run.residual)) run.residual = residual;
  }
  return run;
}

}  // namespace coupled
