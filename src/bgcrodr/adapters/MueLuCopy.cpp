#include "bgcrodr/adapters/MueLuCopy.hpp"

#include "bgcrodr/adapters/MueLuLevels.hpp"

#include <MueLu_TpetraOperator_decl.hpp>
#include <MueLu_XpetraOperator_decl.hpp>
#include <array>
#include <deque>

#if BGCRODR_HAS_STRATIMIKOS && __has_include(<Thyra_XpetraLinearOp_decl.hpp>)
#define BGCRODR_HAS_THYRA_XPETRA
#include <Thyra_XpetraLinearOp.hpp>
#endif

#include "bgcrodr/access/PrivateMember.hpp"
#include "bgcrodr/policy/Cost.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"
#include "bgcrodr/policy/ProofPolicy.hpp"

namespace bgcrodr::detail {
namespace muelu {
namespace {

// The factor has a setter and no getter. Without it, the proof alone would tell.
BGCRODR_PRIVATE_MEMBER(prolongatorScaling, Hierarchy, double, scalingFactor_);

using TpetraOperator = Types::Of<MueLu::TpetraOperator>;

// On the residual, which magnifies the last digit of the smoothers' settings.
constexpr double kHierarchyTolerance = 20 * kSmootherTolerance;

// Ifpack2 cannot describe a smoother whose matrix lacks them. Collective.
void computeGlobalConstants(MueLu::Level& level) {
  const auto a = Teuchos::rcp_dynamic_cast<Types::Of<Xpetra::Matrix>>(get<Operator>(level, "A"));
  if (a->haveGlobalConstants()) return;
  using Graph = Xpetra::CrsGraph<Op::local_ordinal_type, Op::global_ordinal_type, Op::node_type>;
  Teuchos::rcp_const_cast<Graph>(a->getCrsGraph())->computeGlobalConstants();
}

// Collective.
bool fitsLevel(const SmootherView& smoother, const LevelView& level) {
  const RCP<const Types::Matrix>& own = smoother.ownMatrix;
  return own.is_null() ||
         (whyNotPlain(*own) == nullptr && own->getRowMap()->isSameAs(*level.a->getRowMap()));
}

bool transfersFit(const LevelView& level) {
  const auto& fine = *level.a->getRowMap();
  return level.p->getRowMap()->isSameAs(fine) &&
         (level.isImplicit || (level.r->getDomainMap()->isSameAs(fine) &&
                               level.r->getRowMap()->isSameAs(*level.p->getDomainMap())));
}

// The levels that are ours, and why the next is not. Collective.
struct Survey {
  Survey(Hierarchy& hierarchy, const Communicator& comm) {
    if (hierarchy.GetCycle() != MueLu::VCYCLE) reason = "its cycle is no V-cycle";
    if (const double* factor = prolongatorScaling(hierarchy); factor != nullptr && *factor != 1)
      reason = "it scales the coarse corrections";
    while (reason.empty()) reason = take(hierarchy, comm, static_cast<int>(levels.size()));
  }

  std::string describe() const {
    const std::string count = std::to_string(levels.size());
    return (levels.size() == 1 ? "level 0" : "levels 0 to " + std::to_string(levels.size() - 1)) +
           " on block kernels; MueLu from level " + count + " on, because " + reason;
  }

  // The settings, without Chebyshev's interval, which follows the entries.
  using Outline = std::pair<int, std::vector<std::optional<SmootherSpec>>>;
  Outline outline() const {
    Outline found(localSize(*levels[0].a->getRowMap()), {});
    for (const LevelView& level : levels) {
      for (std::optional<SmootherSpec> spec : {level.before.spec, level.after.spec}) {
        if (spec) spec->least = spec->greatest = 0;
        found.second.push_back(spec);
      }
    }
    return found;
  }

  std::vector<LevelView> levels;
  std::string reason;

 private:
  std::string take(Hierarchy& hierarchy, const Communicator& comm, int number) {
    MueLu::Level& level = *hierarchy.GetLevel(number);
    const auto [moved, last, opaque] = comm.sums(
        !get<const Import>(level, "Importer").is_null() || get<Operator>(level, "A").is_null(),
        number + 1 >= hierarchy.GetNumLevels(), crsMatrix(level, "A").is_null());
    if (moved > 0) return "that level is repartitioned";
    if (last > 0) return "that level is the coarse solve";
    if (opaque > 0) return "that level's matrix is no CrsMatrix";
    computeGlobalConstants(level);
    const LevelView view(hierarchy, number);
    const auto isKnown = [&](const SmootherView& smoother) {
      return !smoother.isThere || smoother.spec;
    };
    const auto [scaled, unknown, missing] =
        comm.sums(view.before.hasOwnDiagonal || view.after.hasOwnDiagonal,
                  !isKnown(view.before) || !isKnown(view.after),
                  view.p.is_null() || (!view.isImplicit && view.r.is_null()));
    if (scaled > 0)
      return "that level's smoother has another diagonal than the matrix, such as row sums";
    if (unknown > 0) return "that level's smoother has no block kernels";
    if (missing > 0 || whyNotPlain(*view.a) != nullptr || !transfersFit(view) ||
        !fitsLevel(view.before, view) || !fitsLevel(view.after, view))
      return "that level's operators are not plain matrices on its rows";
    levels.push_back(view);
    return {};
  }
};

// Follows one of a level's smoothers, and the matrix that it holds if that is not the level's.
class SmootherWatch {
 public:
  /// Collective.
  void spread(const Communicator& comm, const SmootherView& smoother) {
    if (!smoother.ownMatrix.is_null()) own_.spread(comm, *smoother.ownMatrix);
  }

  /// Returns whether it has been set up again.
  bool follow(const SmootherView& smoother) {
    if (!smoother.isThere) return std::exchange(computations_, 0) != 0;
    const bool isNew = identity_.follow(smoother.original);
    const int count = smoother.original->getNumCompute();
    const bool isRecomputed = std::exchange(computations_, count) != count;
    return !(std::exchange(spec_, *smoother.spec) == *smoother.spec) || isNew || isRecomputed;
  }
  /// Returns whether it holds other entries than it did, beyond those of the level.
  bool followMatrix(const SmootherView& smoother) {
    const bool hadOwn = std::exchange(hasOwn_, !smoother.ownMatrix.is_null());
    return (hasOwn_ && own_.watch.follow(*smoother.ownMatrix) != Change::Nothing) ||
           hadOwn != hasOwn_;
  }

  /// `source` is that of the level's matrix. `rows` keeps any other alive.
  std::optional<SmootherSource<double>> describe(
      const SmootherView& smoother, SmootherSource<double> source,
      std::optional<TpetraRows<Types::Matrix>>& rows) const {
    if (!smoother.spec) return std::nullopt;
    source.spec = *smoother.spec;
    if (!hasOwn_) return source;
    return {{rows.emplace(*smoother.ownMatrix).view(), &own_.halo, source.spec}};
  }

 private:
  Identity<Types::Preconditioner> identity_;
  int computations_ = 0;
  SmootherSpec spec_;
  SpreadMatrix<Types::Matrix> own_;
  bool hasOwn_ = false;
};

class LevelWatch {
 public:
  /// Collective.
  void spread(const Communicator& comm, const LevelView& level) {
    a_.spread(comm, *level.a);
    p_.spread(comm, *level.p);
    if (!level.isImplicit) r_.spread(comm, *level.r);
    before_.spread(comm, level.before);
    after_.spread(comm, level.after);
  }

  // Only the finest matrix is the user's, who may change a few entries and keep the hierarchy.
  bool describe(const LevelView& level, int number, Description<double>& copy) {
    const Change followed = a_.watch.follow(*level.a, number == 0);
    const bool holdsOther = before_.followMatrix(level.before);
    const bool isNew = after_.followMatrix(level.after) || holdsOther || copy.isBlank();
    const Change matrix = isNew ? Change::All : followed;
    const Change p = p_.watch.follow(*level.p, false);
    const Change r = level.isImplicit ? Change::Nothing : r_.watch.follow(*level.r, false);
    const bool before = before_.follow(level.before);
    const bool isSetUp = after_.follow(level.after) || before || copy.isBlank();
    if (!isSetUp && std::max({matrix, p, r}) == Change::Nothing) return false;
    if (isSetUp) {
      const double rows = localSize(*level.a->getRowMap());
      const double products = localEntries(*level.a) * localEntries(*level.p) / std::max(rows, 1.0);
      setUpEntries_ = workOfCoarsening(rows, products, p == Change::Nothing);
    }
    const bool hasOldPattern = number == 0 && matrix != Change::All;
    name(level, number, !isSetUp && !isNew && (hasOldPattern || number > 0), hasOldPattern, copy);
    return true;
  }

  /// Of its last set-up.
  double setUpEntries() const { return setUpEntries_; }

 private:
  void name(const LevelView& level, int number, bool keepsDiagonal, bool hasOldPattern,
            Description<double>& copy) const {
    const TpetraRows a(*level.a);
    const TpetraRows p(*level.p);
    const TpetraRows r(level.isImplicit ? *level.p : *level.r);
    LevelSource<double> source;
    source.rows = a.view().rows;
    source.coarseRows = localSize(*level.p->getDomainMap());
    source.smoothsTwice = level.before.isThere && level.before.spec == level.after.spec &&
                          level.before.ownMatrix.get() == level.after.ownMatrix.get();
    const SmootherSource<double> shared{a.view(), &a_.halo, {}, keepsDiagonal, hasOldPattern};
    std::array<std::optional<TpetraRows<Types::Matrix>>, 2> held;
    source.before = before_.describe(level.before, shared, held[0]);
    if (!source.smoothsTwice) source.after = after_.describe(level.after, shared, held[1]);
    if (held[0]) source.matrix = {a.view(), &a_.halo};
    source.prolongation = {p.view(), &p_.halo};
    if (!level.isImplicit) source.restriction = {r.view(), &r_.halo};
    copy.level(number, source);
  }

  SpreadMatrix<Types::Matrix> a_;
  SpreadMatrix<Types::Matrix> p_;
  SpreadMatrix<Types::Matrix> r_;
  SmootherWatch before_;
  SmootherWatch after_;
  double setUpEntries_ = 0;
};

double entriesOf(const RCP<const Types::Matrix>& a) { return a.is_null() ? 0 : localEntries(*a); }

// The entries that MueLu's own cycle reads on this rank, from some level down.
double entriesFrom(Hierarchy& hierarchy, int first) {
  constexpr int kUnknownPasses = 2;  // As of one symmetric sweep.
  constexpr int kFill = 10;          // Of a direct solve, over its matrix.
  const auto passes = [](const SmootherView& smoother) {
    return smoother.spec ? smoother.spec->passes() : smoother.isThere ? kUnknownPasses : 0;
  };
  const int last = hierarchy.GetNumLevels() - 1;
  double sum = kFill * entriesOf(crsMatrix(*hierarchy.GetLevel(last), "A"));
  for (int number = last - 1; number >= first; --number) {
    const LevelView level(hierarchy, number);
    sum += (passes(level.before) + passes(level.after) + 1) * entriesOf(level.a) +
           2 * entriesOf(level.p);
  }
  return sum;
}

class HierarchyCopy final : public TpetraCopy<Op> {
 public:
  BlockKernels<double> currentKernels(const Original<Op>& original, bool mayRound) override {
    const RCP<Hierarchy> hierarchy = hierarchyOf(original);
    if (hierarchy.is_null()) return {nullptr, "it has no hierarchy"};
    const Communicator comm = communicatorOf(*original.inner.getRangeMap());
    const Survey survey(*hierarchy, comm);
    if (survey.levels.empty()) return {nullptr, "MueLu keeps level 0, because " + survey.reason};
    const int count = static_cast<int>(survey.levels.size());
    if (static_cast<int>(levels_.size()) != count) levels_ = std::deque<LevelWatch>(count);
    for (int number = 0; number < count; ++number)
      levels_[number].spread(comm, survey.levels[number]);
    lower_.bind(*hierarchy, count, survey.levels.back().p->getDomainMap());
    const double lowerEntries = entriesFrom(*hierarchy, count);

    Trial<double> trial{Types::onColumn(original.outer), kHierarchyTolerance,
                        Types::onColumn(*survey.levels[0].a)};
    if (mayRound) trial.roundedTolerance = kRoundedTolerance;
    const auto describe = [&](Description<double>& copy) {
      copy.hierarchy(
          count, [this](View<double> vectors) { lower_.solve(vectors); }, lowerEntries);
      bool changed = false;
      for (int number = 0; number < count; ++number)
        changed = levels_[number].describe(survey.levels[number], number, copy) || changed;
      if (!changed) return Change::Nothing;
      return proofs_.isDue(roundedOutline_ == survey.outline()) ? Change::All : Change::Values;
    };
    BlockKernels<double> kernels = copy_.offer(comm, describe, trial);
    for (const LevelWatch& level : levels_) kernels.setUpEntries += level.setUpEntries();
    roundedOutline_ = kernels.isRounded ? survey.outline() : Survey::Outline();
    if (kernels.op != nullptr) kernels.details = survey.describe() + kernels.details;
    return kernels;
  }

  std::optional<double> entries(const Original<Op>& original) const override {
    const RCP<Hierarchy> hierarchy = hierarchyOf(original);
    if (hierarchy.is_null() || crsMatrix(*hierarchy->GetLevel(0), "A").is_null())
      return std::nullopt;
    return entriesFrom(*hierarchy, 0);
  }

  std::optional<double> storedEntries(const Original<Op>& original) const override {
    const RCP<Hierarchy> hierarchy = hierarchyOf(original);
    double sum = 0;
    for (int number = 0; !hierarchy.is_null() && number + 1 < hierarchy->GetNumLevels(); ++number)
      sum += entriesOf(crsMatrix(*hierarchy->GetLevel(number), "A")) +
             2 * entriesOf(crsMatrix(*hierarchy->GetLevel(number + 1), "P"));
    return sum;
  }

  void addNotes(const Original<Op>& original, PreconditionerNotes<double>& notes) const override {
    const RCP<Hierarchy> hierarchy = hierarchyOf(original);
    if (hierarchy.is_null()) return;
    MueLu::Level& level = *hierarchy->GetLevel(0);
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

  bool isExact(const Original<Op>& /*original*/) const override { return false; }

 private:
  static RCP<Hierarchy> hierarchyOf(const Original<Op>& original) {
    return dynamic_cast<const TpetraOperator&>(original.inner).GetHierarchy();
  }

  std::deque<LevelWatch> levels_;
  LowerLevels lower_;
  ProofPolicy proofs_;
  Survey::Outline roundedOutline_;  // Of the last copy, if that was in float.
  OperatorCopy<double> copy_;
};

}  // namespace
}  // namespace muelu

std::unique_ptr<TpetraCopy<muelu::Op>> makeMueLuCopy(const muelu::Op& op) {
  if (dynamic_cast<const muelu::TpetraOperator*>(&op) == nullptr) return nullptr;
  return std::make_unique<muelu::HierarchyCopy>();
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
