#include "bgcrodr/Stratimikos.hpp"

#include <BelosThyraAdapter.hpp>
#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_VerboseObjectParameterListHelpers.hpp>
#include <Thyra_BelosLinearOpWithSolve.hpp>
#include <Thyra_LinearOpWithSolveFactoryBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/adapters/ThyraIlu.hpp"

namespace bgcrodr {
namespace detail {
namespace {

using Teuchos::RCP;
using MV = Thyra::MultiVectorBase<double>;
using OP = Thyra::LinearOpBase<double>;
using Source = RCP<const Thyra::LinearOpSourceBase<double>>;
using Preconditioner = Thyra::PreconditionerBase<double>;
using PreconditionerFactory = Thyra::PreconditionerFactoryBase<double>;
using Solvable = Thyra::LinearOpWithSolveBase<double>;
using Use = Thyra::ESupportSolveUse;

constexpr const char* kRenewalParameter = "Renew Preconditioner When It Pays";

// Our sublist: the solver's parameters, and those that Stratimikos's Belos factory takes itself.
struct FactorySettings {
  FactorySettings() = default;
  explicit FactorySettings(Teuchos::ParameterList list) {
    const std::string stock = take<std::string>(list, "Solver Type", "Pseudo Block GMRES");
    if (list.isSublist("Solver Types")) {
      const Teuchos::ParameterList own = list.sublist("Solver Types").sublist(stock);
      list.remove("Solver Types");
      list.setParametersNotAlreadySet(own);
    }
    list.remove("VerboseObject", false);
    testFrequency = take(list, "Convergence Test Frequency", testFrequency);
    prefersLeft = take(list, "Left Preconditioner If Unspecified", prefersLeft);
    renewsWhenDue = take(list, kRenewalParameter, renewsWhenDue);
    for (const char* name : {"Filename LHS", "Filename RHS"})
      dumps.set(name, take<std::string>(list, name, ""));
    solver = solver.merged(list);
  }

  template <class T>
  static T take(Teuchos::ParameterList& list, const char* name, T otherwise) {
    T value = list.get(name, otherwise);
    list.remove(name);
    return value;
  }

  Settings solver{false};
  int testFrequency = 1;
  bool prefersLeft = false;
  bool renewsWhenDue = false;
  Teuchos::ParameterList dumps;
};

// Thyra's Belos operator, with a manager that outlives re-initialization.
class RecyclingOp final : public Thyra::BelosLinearOpWithSolve<double> {
 public:
  struct Parts {
    Source matrix;
    Source approximation;
    RCP<const Preconditioner> preconditioner;
    bool isExternal = false;
    Use use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
    /// If the preconditioner is an old one, this makes it anew for the matrix.
    std::function<void()> renew = nullptr;
  };

  void set(const Parts& parts, FactorySettings settings) {
    parts_ = parts;
    settings_ = settings;
    if (settings.renewsWhenDue)
      settings.solver.options.stopsForRenewal = static_cast<bool>(parts.renew);
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>);
    problem->setOperator(parts.matrix->getOp());
    if (const Preconditioner* m = parts.preconditioner.get()) {
      problem->setLeftPrec(m->getLeftPrecOp());
      problem->setRightPrec(m->getRightPrecOp());
      if (const RCP<const OP> either = m->getUnspecifiedPrecOp(); !either.is_null()) {
        settings.prefersLeft ? problem->setLeftPrec(either) : problem->setRightPrec(either);
      }
    }
    // Under a left preconditioner Thyra overwrites the implicit scale, for stock solvers' sake.
    Options& options = settings.solver.options;
    if (problem->isLeftPrec()) options.explicitScaling = options.scaling(true);
    parameters_ = settings.solver.toList();
    list_ = Teuchos::parameterList(settings.dumps.setParameters(*parameters_));
    testFrequency_ = settings.testFrequency;
    problem_ = problem;
    manager_->setProblem(problem);
    prepare();
  }

  Parts release() {
    uninitialize();
    problem_ = Teuchos::null;
    manager_->setProblem(Teuchos::null);
    return std::exchange(parts_, {});
  }

  bool shouldRenew() const { return manager_->shouldRenewPreconditioner(); }

  RCP<Preconditioner> ownPreconditioner;
  RCP<const Thyra::VectorSpaceBase<double>>
      preconditionedSpace;  ///< The rows that it was made for.

 protected:
  // Thyra turns solve criteria into parameters and a status test, and never takes them back.
  Thyra::SolveStatus<double> solveImpl(
      const Thyra::EOpTransp transposition, const MV& b, const Teuchos::Ptr<MV>& x,
      const Teuchos::Ptr<const Thyra::SolveCriteria<double>> criteria) const override {
    if (!problem_.is_null()) const_cast<RecyclingOp*>(this)->prepare();
    manager_->setParameters(parameters_);
    manager_->setUserConvStatusTest(Teuchos::null);
    auto status = BelosLinearOpWithSolve::solveImpl(transposition, b, x, criteria);
    const Report& report = manager_->getReport();
    if (report.reason == Reason::OldPreconditioner && parts_.renew) {
      Parts renewed = parts_;
      std::exchange(renewed.renew, nullptr)();
      const_cast<RecyclingOp*>(this)->set(renewed, settings_);
      return solveImpl(transposition, b, x, criteria);
    }
    // Below this level, Thyra has given the solver a stream that prints nothing.
    if (static_cast<int>(getVerbLevel()) < Teuchos::VERB_LOW && !getOStream().is_null())
      printWarnings(report, *getOStream());
    if (!report.message.empty()) status.message += ": " + report.message;
    status.extraParameters->set("Block GCRODR/Reason", std::string(toString(report.reason)));
    status.extraParameters->set("Block GCRODR/Basis", report.basis);
    status.extraParameters->set("Block GCRODR/New Preconditioner", !parts_.renew);
    const auto onBlockKernels =
        std::count_if(report.operators.begin(), report.operators.end(),
                      [](const OperatorUse& use) { return use.blockKernels; });
    status.extraParameters->set("Block GCRODR/Block Operators", static_cast<int>(onBlockKernels));
    return status;
  }

 private:
  // After a solve without criteria, newer releases of Thyra pass on no more parameters, neither
  // tolerance nor stream, until they are initialized again.
  void prepare() {
    initialize(problem_, list_, manager_, parts_.matrix, parts_.preconditioner, parts_.isExternal,
               parts_.approximation, parts_.use, testFrequency_);
  }

  Parts parts_;
  FactorySettings settings_;
  RCP<Belos::LinearProblem<double, MV, OP>> problem_;
  RCP<Teuchos::ParameterList> list_;
  int testFrequency_ = 1;
  RCP<Teuchos::ParameterList> parameters_;
  RCP<BlockGCRODRSolMgr<double, MV, OP>> manager_{new BlockGCRODRSolMgr<double, MV, OP>};
};

class OpFactory final : public Thyra::LinearOpWithSolveFactoryBase<double> {
 public:
  bool isCompatible(const Thyra::LinearOpSourceBase<double>& matrix) const override {
    return preconditioners_.is_null() || preconditioners_->isCompatible(matrix);
  }
  RCP<Solvable> createOp() const override { return Teuchos::rcp(new RecyclingOp); }

  void initializeOp(const Source& matrix, Solvable* op, const Use use) const override {
    initializeApproxPreconditionedOp(matrix, Teuchos::null, op, use);
  }
  void initializeAndReuseOp(const Source& matrix, Solvable* op) const override {
    const RCP<Preconditioner> old = cast(op).ownPreconditioner;
    if (old.is_null()) return initializeOp(matrix, op, Thyra::SUPPORT_SOLVE_UNSPECIFIED);
    setUp(op, {matrix, Teuchos::null, old});
  }
  void initializePreconditionedOp(const Source& matrix, const RCP<const Preconditioner>& m,
                                  Solvable* op, const Use use) const override {
    setUp(op, {matrix, Teuchos::null, m, true, use});
  }
  void initializeApproxPreconditionedOp(const Source& matrix, const Source& approximation,
                                        Solvable* op, const Use use) const override {
    RCP<Preconditioner>& m = cast(op).ownPreconditioner;
    if (preconditioners_.is_null())
      return setUp(op, {matrix, approximation, m = Teuchos::null, false, use});
    const auto rows = matrix->getOp()->range();
    const auto last = std::exchange(cast(op).preconditionedSpace, rows);
    const bool keeps = settings_.renewsWhenDue && !m.is_null() && last->isCompatible(*rows) &&
                       !cast(op).shouldRenew();
    if (m.is_null()) m = preconditioners_->createPrec();
    std::function<void()> renew = [factory = preconditioners_,
                                   source = approximation.is_null() ? matrix : approximation,
                                   m] { factory->initializePrec(source, m.get()); };
    if (!keeps) std::exchange(renew, nullptr)();
    setUp(op, {matrix, approximation, m, false, use, renew});
  }
  void uninitializeOp(Solvable* op, Source* matrix, RCP<const Preconditioner>* m,
                      Source* approximation, Use* use) const override {
    const RecyclingOp::Parts parts = cast(op).release();
    if (matrix != nullptr) *matrix = parts.matrix;
    if (m != nullptr) *m = parts.isExternal ? parts.preconditioner : Teuchos::null;
    if (approximation != nullptr) *approximation = parts.approximation;
    if (use != nullptr) *use = parts.use;
  }

  bool supportsPreconditionerInputType(const Thyra::EPreconditionerInputType type) const override {
    return !preconditioners_.is_null() || type == Thyra::PRECONDITIONER_INPUT_TYPE_AS_OPERATOR;
  }
  bool acceptsPreconditionerFactory() const override { return true; }
  void setPreconditionerFactory(const RCP<PreconditionerFactory>& factory,
                                const std::string& name) override {
    preconditioners_ = factory;
    preconditionerName_ = name;
  }
  RCP<PreconditionerFactory> getPreconditionerFactory() const override { return preconditioners_; }
  void unsetPreconditionerFactory(RCP<PreconditionerFactory>* factory, std::string* name) override {
    if (factory != nullptr) *factory = preconditioners_;
    if (name != nullptr) *name = preconditionerName_;
    setPreconditionerFactory(Teuchos::null, "");
  }

  void setParameterList(const RCP<Teuchos::ParameterList>& list) override {
    settings_ = FactorySettings(*list);
    list_ = list;
    if (list->isSublist("VerboseObject")) Teuchos::readVerboseObjectSublist(list.get(), this);
  }
  RCP<Teuchos::ParameterList> getNonconstParameterList() override { return list_; }
  RCP<const Teuchos::ParameterList> getParameterList() const override { return list_; }
  RCP<Teuchos::ParameterList> unsetParameterList() override {
    return std::exchange(list_, Teuchos::null);
  }
  RCP<const Teuchos::ParameterList> getValidParameters() const override {
    const RCP<Teuchos::ParameterList> valid = Settings(false).toList();
    valid->remove("Output Stream");  // Thyra sets it, and XML cannot hold it.
    valid->set("Convergence Test Frequency", 1).set("Left Preconditioner If Unspecified", false);
    valid->set(
        kRenewalParameter, false,
        "The preconditioner is made only for those matrices for which the solver advises it.");
    Teuchos::setupVerboseObjectSublist(valid.get());
    return valid;
  }
  std::string description() const override { return kSolverName; }

 private:
  static RecyclingOp& cast(Solvable* op) { return Teuchos::dyn_cast<RecyclingOp>(*op); }

  void setUp(Solvable* op, const RecyclingOp::Parts& parts) const {
    cast(op).set(parts, settings_);
    op->setOStream(getOStream());
    op->setVerbLevel(getVerbLevel());
  }

  FactorySettings settings_;
  RCP<Teuchos::ParameterList> list_;
  RCP<PreconditionerFactory> preconditioners_;
  std::string preconditionerName_;
};

}  // namespace
}  // namespace detail

void addToStratimikos(Stratimikos::DefaultLinearSolverBuilder& builder) {
  builder.setLinearSolveStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::LinearOpWithSolveFactoryBase<double>, detail::OpFactory>(),
      kSolverName);
  builder.setPreconditioningStrategyFactory(detail::iluFactories(), "bgcrodr ILU");
}

}  // namespace bgcrodr
