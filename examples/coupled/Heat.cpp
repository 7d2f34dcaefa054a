// NOX sets the preconditioner up for every Jacobian. Block GCRODR lets that happen only where it
// pays, and nothing here has to know of it.
#include <NOX_Solver_Factory.H>
#include <NOX_Solver_Generic.H>
#include <NOX_StatusTest_Combo.H>
#include <NOX_StatusTest_MaxIters.H>
#include <NOX_StatusTest_NormF.H>
#include <NOX_Thyra_Group.H>
#include <NOX_Thyra_Vector.H>

#include <Teuchos_Time.hpp>
#include <Thyra_StateFuncModelEvaluatorBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <cmath>

#include "Builder.hpp"
#include "Flow.hpp"

namespace coupled {
namespace {

using Vector = Tpetra::Vector<double>;

// An implicit Euler step of u' = div ((1 + u^2) grad u) + s, with a source that circles. Times h^2:
// F(u) = m (u - old) + L (u + u^3 / 3) - h^2 s, for the seven-point Laplacian L and m = h^2 / dt.
class Heat final : public Thyra::StateFuncModelEvaluatorBase<double> {
  using Space = RCP<const Thyra::VectorSpaceBase<double>>;
  using Solvers = RCP<const Thyra::LinearOpWithSolveFactoryBase<double>>;
  using Unwrap = Thyra::TpetraOperatorVectorExtraction<double, Map::local_ordinal_type,
                                                       Map::global_ordinal_type, Map::node_type>;

 public:
  Heat(const Solvers& solvers, int side) : solvers_(solvers), side_(side) {}

  /// Returns the norm of what drives the step.
  double beginStep(const Thyra::VectorBase<double>& old, int step) {
    const double angle = 0.3 * step;
    int i = 0;
    for (double& value : drive_->getDataNonConst()) {
      const auto row = static_cast<int>(points_.map->getGlobalElement(i++));
      const auto square = [&](int index, double centre) {
        return std::pow((index % side_ + 1) * h_ - centre, 2);
      };
      value = 300 * h_ * h_ *
              std::exp(-30 * (square(row, 0.5 + 0.25 * std::cos(angle)) +
                              square(row / side_, 0.5 + 0.25 * std::sin(angle)) +
                              square(row / side_ / side_, 0.5)));
    }
    drive_->update(mass_, *Unwrap::getConstTpetraVector(Teuchos::rcpFromRef(old)), 1);
    return drive_->norm2();
  }

  Space get_x_space() const override { return space_; }
  Space get_f_space() const override { return space_; }
  RCP<Thyra::LinearOpBase<double>> create_W_op() const override {
    return Thyra::createLinearOp<double>(RCP<Operator>(new Matrix(*laplacian_, Teuchos::Copy)),
                                         space_, space_);
  }
  Solvers get_W_factory() const override { return solvers_; }
  InArgs<double> createInArgs() const override {
    InArgsSetup<double> in;
    in.setSupports(IN_ARG_x);
    return in;
  }

 private:
  OutArgs<double> createOutArgsImpl() const override {
    OutArgsSetup<double> out;
    out.setSupports(OUT_ARG_f);
    out.setSupports(OUT_ARG_W_op);
    return out;
  }

  void evalModelImpl(const InArgs<double>& in, const OutArgs<double>& out) const override {
    const auto u = Unwrap::getConstTpetraVector(in.get_x());
    if (!out.get_f().is_null()) residual(*u, *Unwrap::getTpetraVector(out.get_f()));
    if (!out.get_W_op().is_null())
      jacobian(*u, dynamic_cast<Matrix&>(*Unwrap::getTpetraOperator(out.get_W_op())));
  }

  void residual(const Vector& u, Vector& f) const {
    Vector potential(u, Teuchos::Copy);
    for (double& value : potential.getDataNonConst()) value += value * value * value / 3;
    laplacian_->apply(potential, f);
    f.update(mass_, u, -1, *drive_, 1);
  }

  // m I + L diag(1 + u^2). The first columns of a rank's rows are those rows.
  void jacobian(const Vector& u, Matrix& j) const {
    Vector conductivity(u, Teuchos::Copy);
    for (double& value : conductivity.getDataNonConst()) value = 1 + value * value;
    Kokkos::deep_copy(j.getLocalMatrixHost().values, laplacian_->getLocalMatrixHost().values);
    j.rightScale(conductivity);
    j.resumeFill();
    for (int i = 0; i < points_.localSize(); ++i) j.sumIntoLocalValues(i, 1, &mass_, &i);
    j.fillComplete();
  }

  Solvers solvers_;
  int side_;
  double h_ = 1.0 / (side_ + 1);
  double mass_ = h_ * h_ / 0.02;
  Field points_{0, side_* side_* side_, 1};
  RCP<const Matrix> laplacian_ = blockOf(bgcrodr::gallery::laplacian3d(side_, 7), points_, points_);
  RCP<Vector> drive_ = rcp(new Vector(points_.map));
  Space space_ = Thyra::createVectorSpace<double>(points_.map);
};

}  // namespace

Run heatWithNox(const List& stratimikos, int side, int steps) {
  const auto model = rcp(new Heat(solversFrom(stratimikos), side));
  const auto zero = Thyra::createMember(model->get_x_space());
  zero->assign(0.0);
  NOX::Thyra::Vector u(*zero);
  const double start = Teuchos::Time::wallTime();
  const auto nox = Teuchos::parameterList();
  nox->sublist("Printing").set("Output Information", 0);
  Teuchos::ParameterList& linear =
      nox->sublist("Direction").sublist("Newton").sublist("Linear Solver").set("Tolerance", 1e-6);
  RCP<NOX::Solver::Generic> newton;
  Run run;
  for (int step = 0; step < steps; ++step) {
    const double size = model->beginStep(u.getThyraVector(), step);
    const auto stop = rcp(new NOX::StatusTest::Combo(
        NOX::StatusTest::Combo::OR,
        rcp(new NOX::StatusTest::NormF(1e-8 * size, NOX::StatusTest::NormF::Unscaled)),
        rcp(new NOX::StatusTest::MaxIters(20))));
    if (newton.is_null())
      newton = NOX::Solver::buildSolver(rcp(new NOX::Thyra::Group(u, model)), stop, nox);
    newton->reset(u, stop);
    newton->solve();
    u = newton->getSolutionGroup().getX();
    const double residual = newton->getSolutionGroup().getNormF() / size;
    if (!(residual <= run.residual)) run.residual = residual;
  }
  run.seconds = Teuchos::Time::wallTime() - start;
  run.steps = linear.sublist("Output").get<int>("Cumulative Iteration Count");
  return run;
}

}  // namespace coupled
