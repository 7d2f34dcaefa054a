#pragma once

#include <optional>
#include <set>
#include <string>

#include "bgcrodr/interface/Solver.hpp"
#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/solver/Group.hpp"
#include "bgcrodr/solver/Resizing.hpp"
#include "bgcrodr/solver/SequenceStorage.hpp"
#include "bgcrodr/solver/SetUp.hpp"
#include "bgcrodr/solver/Tally.hpp"

namespace bgcrodr::detail {

/// The solver of a sequence. It owns the vectors, runs the one loop (`runCycles`), tells the
/// controller what each part cost and gained, and alone carries out its plans.
template <class Scalar>
class SequenceSolver final : public Solver<Scalar> {
 public:
  double solve(System<Scalar>& system, Monitor& monitor, const Options& options,
               Report& report) override;

  void beginCycle(System<Scalar>& system, Monitor& monitor, const Options& options,
                  const std::vector<int>& columns) override;
  void iterate() override;
  void finishCycle() override;

  bool isInCycle() const override { return group_ && group_->isInCycle(); }
  bool isFlexible() const override {
    return workspace().shape.flexible || storage_->staging().norm().isPreconditioned;
  }
  int iterations() const override { return group_ ? group_->iterations() : 0; }
  int width() const override { return group_->width(); }
  std::vector<double> estimates() const override {
    return group_ ? group_->plainEstimates() : std::vector<double>();
  }
  std::unique_ptr<Vectors<Scalar>> currentUpdate(bool preconditioned) override;

  std::string summary() const override { return tally_.summary(); }
  void reset() override;
  void rebindCommunicator(const Vectors<Scalar>& like) override;
  std::shared_ptr<Vectors<Scalar>> copySpace() override { return storage_.copySpace(); }
  Eigenvalues ritzValues() override { return storage_.ritzValues(); }
  void setSpace(const Vectors<Scalar>& vectors, const Vectors<Scalar>* like) override;
  void save(const std::string& path, const Vectors<Scalar>& like) override;
  void load(const std::string& path, const Vectors<Scalar>& like) override;
  void warnOnce(const std::string& warning, Report& report) override;

  /// Makes the storage fit a solve of so many columns. It is not `whole` if the user runs the
  /// cycles.
  void beginSolve(System<Scalar>& system, Monitor& monitor, const Options& options, int columns,
                  bool isWhole = false);
  const SequenceStorage<Scalar>& storage() const { return storage_; }

 private:
  void bindOperators(System<Scalar>& system, Monitor& monitor, const Task& task);
  void resumeSequence(const Task& task);
  void solveColumns(Range columns, const std::vector<double>& tolerances, Report& report);
  void makeGroup(const std::vector<int>& columns, std::vector<double> tolerances,
                 WorkingCopies<Scalar>* copies, bool usesViews);
  Outcome solveGroup();
  Outcome solveInRounds();
  Outcome attemptInTurn();
  Outcome startAgain(Retry retry, const AttemptEnd& end);
  bool findsNullVectors();
  Outcome attempt(const std::function<void()>& begin);
  void forgetRanksWork();
  Outcome runCycles();
  bool estimatesAreIndirect() const;
  void startCycle();
  void turnFlexible();
  bool turnsSingle() const;
  int nextWidth() const;
  Pause makeSteps();
  bool suspectsCopy() const;
  void checkCopy();
  bool lengthenCycle();
  Pause restart(Pause pause);
  std::optional<Outcome> reconsider(Pause pause);
  std::optional<Outcome> limitReached(Pause pause) const;
  void apply(const Remedy& remedy);
  void reportGroup(Report& report);
  void endSolve(Report& report);
  void addToTally(const Report& report, const SecondsBySpender& seconds);

  Workspace<Scalar>& workspace() const { return storage_->workspace(); }
  Recycler<Scalar>& recycler() const { return storage_->recycler(); }
  Monitor& monitor() const { return storage_->staging().monitor(); }

  SequenceStorage<Scalar> storage_;
  std::optional<Controller> controller_{std::in_place};  ///< Made anew for each sequence.
  std::set<std::string> warnings_;
  Tally tally_;

  // Of the solve in hand.
  Options options_;
  SetUp setUp_;
  std::optional<Capacity> capacity_;
  std::optional<Resizing<Scalar>> resizing_;
  std::optional<Group<Scalar>> group_;
  Tally::Solve tallied_;
  double guessDigits_ = 0;
  double achieved_ = 0;
};

}  // namespace bgcrodr::detail
