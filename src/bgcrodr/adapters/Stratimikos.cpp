#include "bgcrodr/Stratimikos.hpp"

#include <BelosThyraAdapter.hpp>
#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_VerboseObjectParameterListHelpers.hpp>
#include <Thyra_BelosLinearOpWithSolve.hpp>
#include <Thyra_LinearOpWithSolveFactoryBase.hpp>
#include <Thyra_PreconditionerFactoryBase.hpp>

#include "bgcrodr/Factory.hpp"
#include "bgcrodr/adapters/ThyraIlu.hpp"
#include "bgcrodr/adapters/ThyraRenewal.hpp"
#include "bgcrodr/adapters/ThyraSettings.hpp"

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
using Criteria = Teuchos::Ptr<const Thyra::SolveCriteria<double>>;

// Thyra tests such criteria itself, against the residual that each call of the solver starts from.
bool remeasuresStart(const Criteria& criteria) {
  return !criteria.is_null() &&
         criteria->solveMeasureType.contains(Thyra::SOLVE_MEASURE_NORM_INIT_RESIDUAL) &&
         (criteria->solveMeasureType.numerator != Thyra::SOLVE_MEASURE_NORM_RESIDUAL ||
          !criteria->numeratorReductionFunc.is_null() ||
          !criteria->denominatorReductionFunc.is_null());
}

// Thyra's Belos operator, with a manager that outlives re-initialization.
class RecyclingOp final : public Thyra::BelosLinearOpWithSolve<double> {
 public:
  struct Parts {
    Source matrix;
    Source approximation;
    RCP<const Preconditioner> preconditioner;
    bool isExternal = false;
    Use use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
  };

  void set(const Parts& parts, FactorySettings settings) {
    parts_ = parts;
    settings_ = settings;
    kept_ = dynamic_cast<const KeptPreconditioner*>(parts.preconditioner.get());
    if (kept_ != nullptr) {
      kept_->takeAdviceFrom([manager = manager_.create_weak()] {
        return manager.strong_count() == 0 || manager->shouldRenewPreconditioner();
      });
    }
    isOld_ = kept_ != nullptr && kept_->isOld();
    setUps_ = kept_ != nullptr ? kept_->setUps() : 0;
    settings.solver.options.stopsForRenewal |= isOld_;
    const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MV, OP>);
    problem->setOperator(parts.matrix->getOp());
    if (const Preconditioner* m =
            kept_ != nullptr ? &kept_->asItIs() : parts.preconditioner.get()) {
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
    kept_ = nullptr;
    isOld_ = false;
    manager_->setProblem(Teuchos::null);
    return std::exchange(parts_, {});
  }

  RCP<Preconditioner> ownPreconditioner;

 protected:
  // A solve that an old preconditioner has held up, or has made fail, goes on with a new one.
  Thyra::SolveStatus<double> solveImpl(const Thyra::EOpTransp transposition, const MV& b,
                                       const Teuchos::Ptr<MV>& x,
                                       const Criteria criteria) const override {
    auto& self = const_cast<RecyclingOp&>(*this);
    if (kept_ != nullptr && (isOld_ != kept_->isOld() || setUps_ != kept_->setUps()))
      self.set(Parts(parts_), settings_);
    const RCP<const MV> guess = isOld_ && remeasuresStart(criteria) ? x->clone_mv() : Teuchos::null;
    auto status = self.solveOnce(transposition, b, x, criteria);
    const Report& report = manager_->getReport();
    if (isOld_ && report.reason != Reason::Converged && report.reason != Reason::StoppedByUser) {
      kept_->renewed();
      if (!guess.is_null()) x->assign(*guess);
      return solveImpl(transposition, b, x, criteria);
    }
    if (!report.message.empty()) status.message += ": " + report.message;
    status.extraParameters->set("Block GCRODR/Reason", std::string(toString(report.reason)));
    status.extraParameters->set("Block GCRODR/Basis", report.basis);
    status.extraParameters->set("Block GCRODR/New Preconditioner", !isOld_);
    const auto onBlockKernels =
        std::count_if(report.operators.begin(), report.operators.end(),
                      [](const OperatorUse& use) { return use.blockKernels; });
    status.extraParameters->set("Block GCRODR/Block Operators", static_cast<int>(onBlockKernels));
    return status;
  }

 private:
  // Thyra turns solve criteria into parameters and a status test, and never takes them back.
  Thyra::SolveStatus<double> solveOnce(Thyra::EOpTransp transposition, const MV& b,
                                       const Teuchos::Ptr<MV>& x, const Criteria& criteria) {
    if (!problem_.is_null()) prepare();
    manager_->setParameters(parameters_);
    manager_->setUserConvStatusTest(Teuchos::null);
    auto status = BelosLinearOpWithSolve::solveImpl(transposition, b, x, criteria);
    // Below this level, Thyra has given the solver a stream that prints nothing.
    if (static_cast<int>(getVerbLevel()) < Teuchos::VERB_LOW && !getOStream().is_null())
      printMuted(manager_->getReport(), *getOStream());
    return status;
  }

  // VERB_NONE silences the summary that the list asks for, but not that of the environment.
  void printMuted(const Report& report, std::ostream& os) const {
    printWarnings(report, os);
    const Settings listed =
        getVerbLevel() == Teuchos::VERB_NONE ? Settings(false) : settings_.solver;
    const int verbosity = environment_->onTopOf(listed).options.verbosity;
    if ((verbosity & Belos::FinalSummary) != 0 && Teuchos::GlobalMPISession::getRank() == 0)
      printSummary(report, os);
  }

  // After a solve without criteria, newer releases of Thyra pass on no more parameters, neither
  // tolerance nor stream, until they are initialized again.
  void prepare() {
    initialize(problem_, list_, manager_, parts_.matrix, parts_.preconditioner, parts_.isExternal,
               parts_.approximation, parts_.use, testFrequency_);
  }

  Parts parts_;
  const KeptPreconditioner* kept_ = nullptr;
  int setUps_ = 0;      ///< That it had when the problem took it.
  bool isOld_ = false;  ///< The problem has a preconditioner whose set-up has been put off.
  FactorySettings settings_;
  std::shared_ptr<const Environment> environment_ = Environment::current();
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
    const RCP<PreconditionerFactory> factory = getPreconditionerFactory();
    const bool isKept = dynamic_cast<KeptPreconditioner*>(m.get()) != nullptr;
    if (m.is_null() || isKept != (factory != preconditioners_)) m = factory->createPrec();
    factory->initializePrec(approximation.is_null() ? matrix : approximation, m.get());
    setUp(op, {matrix, approximation, m, false, use});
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
  // NOX takes this factory, and calls it for every matrix.
  RCP<PreconditionerFactory> getPreconditionerFactory() const override {
    if (preconditioners_.is_null() || !settings_.renewsWhenDue.value_or(true))
      return preconditioners_;
    return keepingPreconditioners(preconditioners_, settings_.renewsWhenDue.has_value());
  }
  void unsetPreconditionerFactory(RCP<PreconditionerFactory>* factory, std::string* name) override {
    if (factory != nullptr) *factory = preconditioners_;
    if (name != nullptr) *name = preconditionerName_;
    setPreconditionerFactory(Teuchos::null, "");
  }

  void setParameterList(const RCP<Teuchos::ParameterList>& list) override {
    settings_ = FactorySettings(list);
    list_ = list;
    if (!settings_.verboseObject) return;
    Teuchos::ParameterList verbose;
    Teuchos::readVerboseObjectSublist(&verbose.set("VerboseObject", *settings_.verboseObject),
                                      this);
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
        kRenewalParameter, true,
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
