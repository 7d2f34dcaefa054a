#include "bgcrodr/adapters/MueLuCopy.hpp"

#include "bgcrodr/adapters/MueLuOwnApply.hpp"

#include <MueLu_TpetraOperator_decl.hpp>
#include <MueLu_XpetraOperator_decl.hpp>

#if BGCRODR_HAS_STRATIMIKOS && __has_include(<Thyra_XpetraLinearOp_decl.hpp>)
#define BGCRODR_HAS_THYRA_XPETRA
#include <Thyra_XpetraLinearOp.hpp>
#endif

#include "bgcrodr/access/PrivateMember.hpp"
#include "bgcrodr/policy/CopyCheckPolicy.hpp"
#include "bgcrodr/policy/Cost.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"

namespace bgcrodr::detail {
namespace muelu {
namespace {

// These have a setter and no getter. Without them, the check alone would tell.
BGCRODR_PRIVATE_MEMBER(prolongatorScaling, Hierarchy, double, scalingFactor_);
BGCRODR_PRIVATE_MEMBER(startOfWCycle, Hierarchy, int, WCycleStartLevel_);

using TpetraOperator = Types::Of<MueLu::TpetraOperator>;
using Matrix = Types::Matrix;

// On the residual, which magnifies the last digit of the smoothers' settings.
constexpr double kHierarchyTolerance = 20 * kSmootherTolerance;

// How often the next level is visited from this one.
int cyclesBelow(Hierarchy& hierarchy, int number) {
  const int* start = startOfWCycle(hierarchy);
  return hierarchy.GetCycle() == MueLu::WCYCLE && repeatsBelow(number, start ? *start : 0) ? 2 : 1;
}

double entriesOf(const RCP<const Matrix>& a) { return a.is_null() ? 0 : localEntries(*a); }

// When it starts from a guess. An unknown one counts as a symmetric sweep.
double entriesOf(const SmootherView& smoother, const LevelView& level) {
  if (!smoother.isThere) return 0;
  if (smoother.spec) return smoother.spec->passes() * entriesOf(level.a);
  return entriesOf(level.a) + smoother.recipe.entries.value_or(entriesOf(level.a));
}

// The entries that MueLu's own cycle reads on this rank, from some level down.
double entriesFrom(Hierarchy& hierarchy, int first) {
  constexpr int kFill = 10;  // Of a direct solve, over its matrix.
  const int last = hierarchy.GetNumLevels() - 1;
  double sum = kFill * entriesOf(crsMatrix(*hierarchy.GetLevel(last), "A"));
  for (int number = last - 1; number >= first; --number) {
    const LevelView level(hierarchy, number);
    sum = cyclesBelow(hierarchy, number) * sum + entriesOf(level.before, level) +
          entriesOf(level.after, level) + entriesOf(level.a) + 2 * entriesOf(level.p);
  }
  return sum;
}

double storedEntriesOf(Hierarchy& hierarchy) {
  double sum = 0;
  for (int number = 0; number + 1 < hierarchy.GetNumLevels(); ++number) {
    const LevelView level(hierarchy, number);
    const double factors = level.before.spec ? 0 : level.before.recipe.entries.value_or(0);
    sum += entriesOf(level.a) + 2 * entriesOf(level.p) + factors;
  }
  return sum;
}

// Ifpack2 cannot describe a smoother whose matrix lacks them. Collective.
void computeGlobalConstants(MueLu::Level& level) {
  const auto a = Teuchos::rcp_dynamic_cast<Types::Of<Xpetra::Matrix>>(get<Operator>(level, "A"));
  if (a->haveGlobalConstants()) return;
  using Graph = Xpetra::CrsGraph<Op::local_ordinal_type, Op::global_ordinal_type, Op::node_type>;
  Teuchos::rcp_const_cast<Graph>(a->getCrsGraph())->computeGlobalConstants();
}

// Empty if the level can be ours. Collective.
std::string whyMueLuKeeps(Hierarchy& hierarchy, int number, const Communicator& comm) {
  const auto [last, opaque] = comm.sums(number + 1 >= hierarchy.GetNumLevels(),
                                        crsMatrix(*hierarchy.GetLevel(number), "A").is_null());
  if (last > 0) return "that level is the coarse solve";
  if (opaque > 0) return "that level's matrix is no CrsMatrix";
  computeGlobalConstants(*hierarchy.GetLevel(number));
  const LevelView level(hierarchy, number);
  const auto& rows = *level.a->getRowMap();
  const bool isPlain =
      comm.all(!level.p.is_null() && (level.isImplicit || !level.r.is_null())) &&
      whyNotPlain(*level.a) == nullptr && level.p->getRowMap()->isSameAs(rows) &&
      (level.isImplicit || (level.r->getDomainMap()->isSameAs(rows) &&
                            level.r->getRowMap()->isSameAs(*level.p->getDomainMap())));
  return isPlain ? "" : "that level's operators are not plain matrices on its rows";
}

// Follows one of a level's smoothers, and the matrix that it holds if that is not the level's.
class SmootherWatch {
 public:
  /// Returns whether it has been set up again. Collective.
  bool follow(const SmootherView& smoother, const LevelView& level, const Communicator& comm) {
    whyOwn_ = comm.firstError([&] {
      if (smoother.isThere && !smoother.recipe.describe)
        throw std::domain_error(smoother.recipe.whyNot);
    });
    const RCP<const Matrix>& own = smoother.ownMatrix;
    if (whyOwn_.empty() && !own.is_null() &&
        (whyNotPlain(*own) != nullptr || !own->getRowMap()->isSameAs(*level.a->getRowMap())))
      whyOwn_ = "its matrix is not a plain one on the level's rows";
    const bool isNew = smoother.isThere && identity_.follow(smoother.base);
    const bool isRecomputed = !smoother.original.is_null() && computed_.follow(*smoother.original);
    return isSetUp_ = isNew || isRecomputed;
  }

  /// Whether it runs on our kernels, with the level's matrix.
  bool takesLevelMatrix(const SmootherView& smoother) const {
    return whyOwn_.empty() && smoother.ownMatrix.is_null();
  }
  /// Empty unless it runs its own apply.
  const std::string& whyOwn() const { return whyOwn_; }

  /// `matrix` is the level's. Collective.
  void describe(const SmootherView& smoother, const LevelView& level, Spread<double> matrix,
                Description<double>& copy) {
    const bool hadOwn = std::exchange(hasOwnMatrix_, !smoother.ownMatrix.is_null());
    if (!whyOwn_.empty()) {
      return copy.memory<OwnSmoother>().describe(smoother.level, smoother.role,
                                                 entriesOf(smoother, level), copy);
    }
    const auto held =
        hasOwnMatrix_ ? ownMatrix_.follow(*smoother.ownMatrix) : SpreadMatrix<Matrix>();
    if (hasOwnMatrix_) matrix = held;
    if (hadOwn != hasOwnMatrix_) matrix.change = Change::All;
    if (smoother.spec)
      return copy.smoother({matrix, withDirection(*smoother.spec, *smoother.original), isSetUp_});
    copy.richardson(matrix, 1, 1);
    smoother.recipe.describe(copy.part(0));
  }

 private:
  Identity<SmootherBase> identity_;
  ComputeWatch computed_;
  MatrixWatch<Matrix> ownMatrix_;
  bool hasOwnMatrix_ = false;
  bool isSetUp_ = false;
  std::string whyOwn_;
};

struct LevelWatch {
  MatrixWatch<Matrix> a;
  MatrixWatch<Matrix> p;
  MatrixWatch<Matrix> r;
  SmootherWatch before;
  SmootherWatch after;
  double setUpEntries = 0;  // Of its last set-up.
};

// Describes the levels from the top down. Below a repartitioning, only the ranks that are left go
// on, on their own communicator.
class Walk {
 public:
  explicit Walk(Hierarchy& hierarchy) : hierarchy_(hierarchy) {}

  void describeLevel(int number, int cycles, Description<double>& copy) {
    const RCP<Operator> a = get<Operator>(*hierarchy_.GetLevel(number), "A");
    if (a.is_null()) return copy.identity(0);
    const Communicator comm = communicatorOf(*a->getRangeMap());
    depth_ = number;
    reason_ = whyMueLuKeeps(hierarchy_, number, comm);
    if (reason_.empty()) return describeOurLevel(LevelView(hierarchy_, number), cycles, comm, copy);
    if (number == 0) return copy.refuse("MueLu keeps level 0, because " + reason_);
    copy.memory<LowerLevels>().describe(hierarchy_, number, cycles, entriesFrom(hierarchy_, number),
                                        copy);
  }

  /// As the rank that has gone deepest saw it. Collective.
  std::string summary(const Communicator& comm) const {
    const int deepest = static_cast<int>(comm.max(reason_.empty() ? 0 : depth_));
    const bool knows = depth_ == deepest && !reason_.empty();
    return comm.broadcast((depth_ == 1 ? "level 0" : "levels 0 to " + std::to_string(depth_ - 1)) +
                              " on block kernels; MueLu from level " + std::to_string(depth_) +
                              " on, because " + reason_ + ownSmoothers_,
                          static_cast<int>(comm.max(knows ? comm.rank() : 0)));
  }

 private:
  // Only the finest matrix is the user's, who may change a few entries and keep the hierarchy. The
  // others are read whole after a new set-up, and else sampled.
  void describeOurLevel(const LevelView& level, int cycles, const Communicator& comm,
                        Description<double>& copy) {
    auto& watch = copy.memory<LevelWatch>();
    const bool isBeforeSetUp = watch.before.follow(level.before, level, comm);
    const bool isSetUp = watch.after.follow(level.after, level, comm) || isBeforeSetUp;
    const auto a = watch.a.follow(*level.a, level.number == 0 ? digest : sampledDigest);
    const auto p = watch.p.follow(*level.p, sampledDigest);
    const auto r = level.isImplicit ? p : watch.r.follow(*level.r, sampledDigest);
    if (isSetUp) watch.setUpEntries = entriesOfSetUp(level, p.change == Change::Nothing);

    const auto sampled = [&](Spread<double> matrix) {
      if (isSetUp) matrix.change = std::max(matrix.change, Change::Values);
      return matrix;
    };
    LevelSource<double> source{a, sampled(p)};
    if (level.number > 0) source.matrix = sampled(a);
    if (!level.isImplicit) source.restriction = sampled(r);
    source.cycles = cycles;
    addSmoothers(level, watch, comm, source);
    copy.level(source);

    const double setUpAbove = copy.findings().setUpEntries;
    if (source.hasBefore)
      describeSmoother(level.before, level, watch.before, source, copy.part(SmootherBefore));
    if (source.hasAfter && !source.smoothsTwice)
      describeSmoother(level.after, level, watch.after, source, copy.part(SmootherAfter));
    // The price of coarsening covers the set-up of sweeps, but not that of a factorization.
    const bool isFactored =
        (source.hasBefore && !level.before.spec) || (source.hasAfter && !level.after.spec);
    const double factoring = isFactored ? kProductsOfASetUp * localEntries(*level.a) : 0;
    copy.findings().setUpEntries = setUpAbove + watch.setUpEntries + factoring;
    describeBelow(level, copy.part(CoarseLevel));
  }

  static double entriesOfSetUp(const LevelView& level, bool reusesTransfers) {
    const double rows = localSize(*level.a->getRowMap());
    const double products = localEntries(*level.a) * localEntries(*level.p) / std::max(rows, 1.0);
    return workOfCoarsening(rows, localEntries(*level.a), products, reusesTransfers);
  }

  // Only the finest level is renumbered. The others have long rows, and gain little.
  static void addSmoothers(const LevelView& level, const LevelWatch& watch,
                           const Communicator& comm, LevelSource<double>& source) {
    const SmootherView& before = level.before;
    const SmootherView& after = level.after;
    source.hasBefore = before.isThere;
    source.hasAfter = after.isThere;
    source.smoothsTwice = comm.all(before.isThere && after.isThere && before.isLike(after));
    source.smootherHasMatrix = watch.before.takesLevelMatrix(before);
    const auto isPointwise = [](const SmootherView& smoother, const SmootherWatch& seen) {
      return !smoother.isThere || (smoother.spec && seen.takesLevelMatrix(smoother));
    };
    const std::optional<SmootherSpec>& first = before.isThere ? before.spec : after.spec;
    source.mayRenumber = level.number == 0 && first && first->isGaussSeidel() &&
                         isPointwise(before, watch.before) && isPointwise(after, watch.after);
  }

  void describeSmoother(const SmootherView& smoother, const LevelView& level, SmootherWatch& watch,
                        const LevelSource<double>& source, Description<double>& copy) {
    watch.describe(smoother, level, source.matrix, copy);
    if (watch.whyOwn().empty()) return;
    const std::string note =
        "; the smoother " + smoother.name + " runs its own apply, because " + watch.whyOwn();
    if (ownSmoothers_.find(note) == std::string::npos) ownSmoothers_ += note;
  }

  // The transfers may have been repartitioned along with the level, and then need no import.
  void describeBelow(const LevelView& level, Description<double>& copy) {
    const int next = level.number + 1;
    const int cycles = cyclesBelow(hierarchy_, level.number);
    const auto& rows = *level.p->getDomainMap();
    const auto wrapped = get<const Import>(*hierarchy_.GetLevel(next), "Importer");
    const auto* importer = wrapped.is_null() ? nullptr : Xpetra::toTpetra(wrapped).get();
    if (importer == nullptr || !importer->getSourceMap()->isSameAs(rows))
      return describeLevel(next, cycles, copy);
    copy.subdomain(followSubdomain(copy.memory<HaloWatch>(), rows, *importer->getTargetMap()),
                   Combine::Add);
    describeLevel(next, cycles, copy.part(0));
  }

  Hierarchy& hierarchy_;
  int depth_ = 0;       // The last level that this rank has reached.
  std::string reason_;  // Why that is MueLu's, if it is.
  std::string ownSmoothers_;
};

void describe(Hierarchy& hierarchy, Description<double>& copy) {
  const RCP<const Matrix> a = crsMatrix(*hierarchy.GetLevel(0), "A");
  auto& checks = copy.memory<CopyCheckPolicy>();
  Walk walk(hierarchy);
  walk.describeLevel(0, 1, copy.hierarchy());
  Findings<double>& findings = copy.findings();
  findings.details = walk.summary(communicatorOf(*a->getRowMap()));
  findings.trial = {nullptr, kHierarchyTolerance, Types::onColumn(*a), kRoundedTolerance};
  findings.isTrialDue = [&checks](bool isLikeLast) { return checks.isDue(isLikeLast); };
}

void addNotes(MueLu::Level& level, PreconditionerNotes<double>& notes) {
  const auto a = Teuchos::rcp_dynamic_cast<Types::Of<Xpetra::Matrix>>(get<Operator>(level, "A"));
  if (!a.is_null()) notes.unknownsPerNode = a->GetFixedBlockSize();
  const auto vectors = get<Types::Of<Xpetra::MultiVector>>(level, "Nullspace");
  notes.nullVectors = vectors.is_null() ? 0 : static_cast<int>(vectors->getNumVectors());
  for (int j = 0; j < notes.nullVectors; ++j) {
    const Teuchos::ArrayRCP<const double> column = vectors->getData(j);
    notes.nullSpace.insert(notes.nullSpace.end(), column.get(),
                           column.get() + vectors->getLocalLength());
  }
}

// Each set-up replaces the matrix, the smoother or the prolongation of the first level.
class SetUpWatch {
 public:
  explicit SetUpWatch(Hierarchy& hierarchy) : hierarchy_(&hierarchy) { isCurrent(); }

  bool isCurrent() {
    MueLu::Level& top = *hierarchy_->GetLevel(0);
    const bool hasLevels = hierarchy_->GetNumLevels() > 1;
    const RCP<SmootherBase> before = get<SmootherBase>(top, "PreSmoother");
    const RCP<SmootherBase> smoother =
        before.is_null() ? get<SmootherBase>(top, "PostSmoother") : before;
    const RCP<Operator> p =
        hasLevels ? get<Operator>(*hierarchy_->GetLevel(1), "P") : Teuchos::null;
    hasChanged_ |= a_.follow(get<Operator>(top, "A"));
    hasChanged_ |= !smoother.is_null() && smoother_.follow(smoother);
    hasChanged_ |= !p.is_null() && p_.follow(p);
    if (std::exchange(isFirst_, false)) hasChanged_ = false;
    return !hasChanged_;
  }

 private:
  Hierarchy* hierarchy_;
  Identity<Operator> a_;
  Identity<SmootherBase> smoother_;
  Identity<Operator> p_;
  bool isFirst_ = true;
  bool hasChanged_ = false;
};

Recipe<double> recipeOf(Hierarchy& hierarchy) {
  Recipe<double> recipe;
  recipe.isCurrent = [watch = SetUpWatch(hierarchy)]() mutable { return watch.isCurrent(); };
  recipe.addNotes = [&hierarchy](auto& notes) { addNotes(*hierarchy.GetLevel(0), notes); };
  if (crsMatrix(*hierarchy.GetLevel(0), "A").is_null()) {
    recipe.whyNot = "its matrix is no CrsMatrix";
    return recipe;
  }
  recipe.entries = entriesFrom(hierarchy, 0);
  recipe.storedEntries = storedEntriesOf(hierarchy);
  recipe.isExact = false;
  if (const double* factor = prolongatorScaling(hierarchy); factor != nullptr && *factor != 1) {
    recipe.whyNot = "it scales the coarse corrections";
  } else {
    recipe.describe = [&hierarchy](Description<double>& copy) { describe(hierarchy, copy); };
  }
  return recipe;
}

}  // namespace
}  // namespace muelu

Recipe<double> recipeOfMueLu(const muelu::Op& op) {
  const auto* cycle = dynamic_cast<const muelu::TpetraOperator*>(&op);
  if (cycle == nullptr || cycle->GetHierarchy().is_null())
    return Recipe<double>::none("it has no hierarchy");
  return muelu::Types::withOriginal(muelu::recipeOf(*cycle->GetHierarchy()), op);
}

Teuchos::RCP<const muelu::Op> hierarchyWithin([[maybe_unused]] const Teuchos::Describable& op) {
#ifdef BGCRODR_HAS_THYRA_XPETRA
  using muelu::Types;
  const auto* wrapper = dynamic_cast<const Types::Of<Thyra::XpetraLinearOp>*>(&op);
  if (wrapper == nullptr) return Teuchos::null;
  const auto inner = wrapper->getConstXpetraOperator();
  if (inner.is_null() || classOf(*inner) != "MueLu::XpetraOperator") return Teuchos::null;
  const auto hierarchy =
      dynamic_cast<const Types::Of<MueLu::XpetraOperator>&>(*inner).GetHierarchy();
  if (hierarchy->lib() == Xpetra::UseTpetra)
    return Teuchos::rcp(new muelu::TpetraOperator(hierarchy));
#endif
  return Teuchos::null;
}

}  // namespace bgcrodr::detail
