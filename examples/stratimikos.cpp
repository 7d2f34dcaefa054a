// Newton's method in NOX on the Bratu problem, with the linear solver chosen by XML through
// Stratimikos:  example-stratimikos FILE.xml
#include <NOX_Solver_Factory.H>
#include <NOX_Solver_Generic.H>
#include <NOX_StatusTest_Combo.H>
#include <NOX_StatusTest_MaxIters.H>
#include <NOX_StatusTest_NormF.H>
#include <NOX_Thyra_Group.H>
#include <NOX_Thyra_Vector.H>
#include <Trilinos_version.h>

#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>
#include <Thyra_StateFuncModelEvaluatorBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Tpetra_Core.hpp>
#include <bgcrodr/Stratimikos.hpp>
#include <iostream>

#include "FivePoint.hpp"

using Teuchos::RCP;
using Teuchos::rcp;

namespace {

// F(u) = L u - lambda h^2 exp(u), for the five-point Laplacian L.
class Bratu final : public Thyra::StateFuncModelEvaluatorBase<double> {
  using Space = RCP<const Thyra::VectorSpaceBase<double>>;
  using Unwrap = Thyra::TpetraOperatorVectorExtraction<double, Tpetra::Map<>::local_ordinal_type,
                                                       Tpetra::Map<>::global_ordinal_type,
                                                       Tpetra::Map<>::node_type>;

 public:
  explicit Bratu(const RCP<const Thyra::LinearOpWithSolveFactoryBase<double>>& solvers)
      : solvers_(solvers) {}

  Space get_x_space() const override { return space_; }
  Space get_f_space() const override { return space_; }
  RCP<Thyra::LinearOpBase<double>> create_W_op() const override {
    return Thyra::createLinearOp<double>(RCP<Tpetra::Operator<double>>(fivePoint(kSide)), space_,
                                         space_);
  }
  RCP<const Thyra::LinearOpWithSolveFactoryBase<double>> get_W_factory() const override {
    return solvers_;
  }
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
    Tpetra::Vector<double> source(*u, Teuchos::Copy);
    for (double& value : source.getDataNonConst())
      value = 6.7 * std::exp(value) / ((kSide + 1) * (kSide + 1));
    if (!out.get_f().is_null()) {
      const auto f = Unwrap::getTpetraVector(out.get_f());
      laplacian_->apply(*u, *f);
      f->update(-1, source, 1);
    }
    if (out.get_W_op().is_null()) return;
    auto& jacobian =
        dynamic_cast<Tpetra::CrsMatrix<double>&>(*Unwrap::getTpetraOperator(out.get_W_op()));
    jacobian.resumeFill();
    auto row = u->getMap()->getMinGlobalIndex();
    for (const double value : source.getData()) {
      const double diagonal = 4 - value;
      jacobian.replaceGlobalValues(row, 1, &diagonal, &row);
      ++row;
    }
    jacobian.fillComplete();
  }

  static constexpr int kSide = 100;
  RCP<const Tpetra::CrsMatrix<double>> laplacian_ = fivePoint(kSide);
  Space space_ = Thyra::createVectorSpace<double>(laplacian_->getRowMap());
  RCP<const Thyra::LinearOpWithSolveFactoryBase<double>> solvers_;
};

// Returns the number of linear iterations.
int newton(const RCP<Teuchos::ParameterList>& linearSolver) {
  Stratimikos::DefaultLinearSolverBuilder builder;
#if TRILINOS_MAJOR_VERSION < 14  // Later builders know Ifpack2 by themselves.
  builder.setPreconditioningStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>,
                                  Thyra::Ifpack2PreconditionerFactory<Tpetra::CrsMatrix<double>>>(),
      "Ifpack2");
#endif
  bgcrodr::addToStratimikos(builder);
  builder.setParameterList(linearSolver);

  const auto model = rcp(new Bratu(builder.createLinearSolveStrategy("")));
  const auto zero = Thyra::createMember(model->get_x_space());
  zero->assign(0.0);
  const auto group = rcp(new NOX::Thyra::Group(NOX::Thyra::Vector(*zero), model));
  const auto small = rcp(new NOX::StatusTest::NormF(1e-10, NOX::StatusTest::NormF::Unscaled));
  const auto stop = rcp(new NOX::StatusTest::Combo(NOX::StatusTest::Combo::OR, small,
                                                   rcp(new NOX::StatusTest::MaxIters(20))));
  const auto nox = Teuchos::parameterList();
  nox->sublist("Printing").set("Output Information", 0);
  Teuchos::ParameterList& linear =
      nox->sublist("Direction").sublist("Newton").sublist("Linear Solver");
  linear.set("Tolerance", 1e-8);
  if (NOX::Solver::buildSolver(group, stop, nox)->solve() != NOX::StatusTest::Converged) {
    throw std::runtime_error("Newton's method failed");
  }
  return linear.sublist("Output").get<int>("Cumulative Iteration Count");
}

}  // namespace

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  if (argc != 2) throw std::invalid_argument("usage: example-stratimikos FILE.xml");
  const auto parameters = Teuchos::getParametersFromXmlFile(argv[1]);
  const int with = newton(parameters);
  parameters->sublist("Linear Solver Types").sublist("Block GCRODR").set("Num Recycled Blocks", 0);
  const int without = newton(parameters);
  if (Tpetra::getDefaultComm()->getRank() == 0) {
    std::cout << "linear iterations: " << with << " with recycling, " << without << " without\n";
  }
  return with < without ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
