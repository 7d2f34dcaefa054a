// Newton's method in NOX on the Bratu problem, with the linear solver chosen by XML through
// Stratimikos:  example-stratimikos FILE.xml
#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <EpetraExt_ModelEvaluator.h>
#include <NOX_Solver_Factory.H>
#include <NOX_Solver_Generic.H>
#include <NOX_StatusTest_Combo.H>
#include <NOX_StatusTest_MaxIters.H>
#include <NOX_StatusTest_NormF.H>
#include <NOX_Thyra_Group.H>
#include <NOX_Thyra_Vector.H>
#include <Teuchos_GlobalMPISession.hpp>
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_EpetraModelEvaluator.hpp>
#include <bgcrodr/Stratimikos.hpp>
#include <iostream>

using Teuchos::RCP;
using Teuchos::rcp;

namespace {

// F(u) = L u - lambda h^2 exp(u), for the five-point Laplacian L.
class Bratu final : public EpetraExt::ModelEvaluator {
 public:
  Bratu() {
    for (int row = map_->MinMyGID(); row <= map_->MaxMyGID(); ++row) {
      const auto add = [&](int column, double value) {
        laplacian_.InsertGlobalValues(row, 1, &value, &column);
      };
      add(row, 4);
      if (row % kSide > 0) add(row - 1, -1);
      if (row % kSide + 1 < kSide) add(row + 1, -1);
      if (row >= kSide) add(row - kSide, -1);
      if (row / kSide + 1 < kSide) add(row + kSide, -1);
    }
    laplacian_.FillComplete();
  }

  RCP<const Epetra_Map> get_x_map() const override { return map_; }
  RCP<const Epetra_Map> get_f_map() const override { return map_; }
  RCP<const Epetra_Vector> get_x_init() const override { return rcp(new Epetra_Vector(*map_)); }
  RCP<Epetra_Operator> create_W() const override { return rcp(new Epetra_CrsMatrix(laplacian_)); }
  InArgs createInArgs() const override {
    InArgsSetup in;
    in.setSupports(IN_ARG_x);
    return in;
  }
  OutArgs createOutArgs() const override {
    OutArgsSetup out;
    out.setSupports(OUT_ARG_f);
    out.setSupports(OUT_ARG_W);
    return out;
  }

  void evalModel(const InArgs& in, const OutArgs& out) const override {
    Epetra_Vector source(*in.get_x());
    for (int i = 0; i < source.MyLength(); ++i)
      source[i] = 6.7 * std::exp(source[i]) / ((kSide + 1) * (kSide + 1));
    if (const RCP<Epetra_Vector> f = out.get_f(); !f.is_null()) {
      laplacian_.Apply(*in.get_x(), *f);
      f->Update(-1, source, 1);
    }
    if (!out.get_W().is_null()) {
      for (int i = 0; i < source.MyLength(); ++i) source[i] = 4 - source[i];
      dynamic_cast<Epetra_CrsMatrix&>(*out.get_W()).ReplaceDiagonalValues(source);
    }
  }

 private:
  static constexpr int kSide = 100;
  RCP<const Epetra_Map> map_ =
      rcp(new Epetra_Map(kSide * kSide, 0, Epetra_MpiComm(MPI_COMM_WORLD)));
  Epetra_CrsMatrix laplacian_{Copy, *map_, 5};
};

// Returns the number of linear iterations.
int newton(const RCP<Teuchos::ParameterList>& linearSolver) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  bgcrodr::addToStratimikos(builder);
  builder.setParameterList(linearSolver);

  const auto model =
      Thyra::epetraModelEvaluator(rcp(new Bratu), builder.createLinearSolveStrategy(""));
  const auto group =
      rcp(new NOX::Thyra::Group(NOX::Thyra::Vector(*model->getNominalValues().get_x()), model));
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
  const Teuchos::GlobalMPISession mpi(&argc, &argv, nullptr);
  if (argc != 2) throw std::invalid_argument("usage: example-stratimikos FILE.xml");
  const auto parameters = Teuchos::getParametersFromXmlFile(argv[1]);
  const int with = newton(parameters);
  parameters->sublist("Linear Solver Types").sublist("Block GCRODR").set("Num Recycled Blocks", 0);
  const int without = newton(parameters);
  if (Teuchos::GlobalMPISession::getRank() == 0) {
    std::cout << "linear iterations: " << with << " with recycling, " << without << " without\n";
  }
  return with < without ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
