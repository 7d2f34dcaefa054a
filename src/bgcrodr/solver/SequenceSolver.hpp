#pragma once

#include <optional>
#include <set>
#include <string>

#include "bgcrodr/interface/Solver.hpp"
#include "bgcrodr/solver/GroupSolver.hpp"
#include "bgcrodr/solver/ScaleCheck.hpp"
#include "bgcrodr/solver/SequenceStorage.hpp"

namespace bgcrodr::detail {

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
  bool isFlexible() const override { return storage_->workspace().shape.flexible; }
  int iterations() const override { return group_ ? group_->iterations() : 0; }
  int width() const override { return group_->width(); }
  std::vector<double> estimates() const override {
    return group_ ? group_->cycle().estimates() : std::vector<double>();
  }
  std::unique_ptr<Vectors<Scalar>> currentUpdate(bool preconditioned) override;

  void reset() override;
  void moveInWith(const Vectors<Scalar>& like) override;
  std::shared_ptr<Vectors<Scalar>> copySpace() override { return storage_.copySpace(); }
  Eigenvalues ritzValues() override { return storage_.ritzValues(); }
  void setSpace(const Vectors<Scalar>& vectors, const Vectors<Scalar>* like) override;
  void save(const std::string& path, const Vectors<Scalar>& like) override;
  void load(const std::string& path, const Vectors<Scalar>& like) override;
  void warnOnce(const std::string& warning, Report& report) override;

  /// Makes the storage fit a solve of so many columns.
  void beginSolve(System<Scalar>& system, Monitor& monitor, const Options& options, int columns);
  const SequenceStorage<Scalar>& storage() const { return storage_; }

 private:
  std::array<CopyWish, kFactors.size()> copyWishes(ProblemSize size) const;
  double solveColumns(System<Scalar>& system, Range columns, const std::vector<double>& tolerances,
                      Report& report);
  void makeGroup(const std::vector<int>& columns, std::vector<double> tolerances,
                 WorkingCopies<Scalar>* copies, bool isWatched);
  double solveGroup(Report& report);
  void endSolve(Report& report);

  SequenceStorage<Scalar> storage_;
  Policy policy_;
  ScaleCheck scaleCheck_;
  std::set<std::string> warnings_;

  // Of the solve in hand.
  Options options_;
  std::optional<Capacity> capacity_;
  std::optional<Solution<Scalar>> solution_;
  std::optional<GroupSolver<Scalar>> group_;
};

}  // namespace bgcrodr::detail
