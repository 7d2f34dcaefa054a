#pragma once

#include "bgcrodr/solver/FieldSurvey.hpp"
#include "bgcrodr/solver/Judge.hpp"

namespace bgcrodr::detail {

/// Tests the residual of each field against its Demands, and weighs the rows by field where the
/// plain norm is blind to some. The vectors' entries must be on the host.
template <class Scalar>
class FieldJudge final : public Judge<Scalar> {
 public:
  FieldJudge(Staging<Scalar>& staging, Solution<Scalar>& solution, FieldSurvey<Scalar>& survey,
             typename Judge<Scalar>::ChangeNorm changeNorm)
      : Judge<Scalar>(staging, solution, std::move(changeNorm)), survey_(survey) {}

  void prepare() override;
  std::string describeNorm() const override;

 private:
  using Aim = typename Judge<Scalar>::Aim;
  using Judge<Scalar>::staging_;
  using Judge<Scalar>::solution_;
  using Judge<Scalar>::columns_;

  void takeScales() override;
  std::vector<int> chooseNorm() override;
  Aim aimOf(int column, double norm) override;
  bool seesMore() override;
  std::vector<std::string> examine() override;
  bool deservesAnotherNorm(int column) const override;

  bool splits(FieldKind kind);
  bool suits(int column) const;
  bool isBlindTo(int column, double spread) const;
  const PerField* currentWeights() const;
  Weights<Scalar> weightsOf(int column);
  void measureDrives(Reference reference, const std::vector<PerField>& residuals);
  const Partition& partition() const { return *survey_.partition(); }

  FieldSurvey<Scalar>& survey_;
  std::vector<Demands> demands_;  ///< Per column; none if there is one field.
};

}  // namespace bgcrodr::detail
