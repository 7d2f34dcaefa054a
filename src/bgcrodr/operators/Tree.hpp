#pragma once

#include <memory>
#include <vector>

#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/operators/Rounding.hpp"

namespace bgcrodr::detail {

class Renumbering;

/// A copy with a matrix of so many entries gives up the rows that its plan does not need. A smaller
/// one keeps them, since they take a few megabytes, and new pages for each matrix take time.
inline constexpr double kEntriesOfLargeCopy = 2e6;

/// What all places of a tree share during one description.
template <class Scalar>
struct TreeSurvey {
  Plan plan = {};
  Findings<Scalar> findings = {};
  Change change = Change::Nothing;  ///< The greatest of any place.
  std::uint64_t outline = 0;        ///< A digest of the kinds of operators, and of their settings.
  double largestMatrix = 0;         ///< In entries.
  bool hasHierarchy = false;
};

/// A place in a tree: it owns the operator that a description names there, in the scalar `Stored`,
/// and the places of that operator's parts. An operator that is named again is kept, and takes new
/// values in place.
template <class Scalar, class Stored = Scalar>
class Tree final : public Description<Scalar> {
 public:
  explicit Tree(TreeSurvey<Scalar>& survey) : survey_(survey) {}

  /// Gives each operator its parts. Returns null for an empty place. Throws std::domain_error.
  BlockOperator<Stored>* link();

  void matrix(const Spread<Scalar>& a) override;
  void nodeMatrix(const NodeView<Scalar>& a, const SharedHalo& halo, Change change) override;
  void factors(const SparseView<Scalar>& lower, const Scalar* d, const SparseView<Scalar>& upper,
               const RowNumbering& globalRow) override;
  void nodeTriangle(const NodeView<Scalar>& t, int side, Change change) override;
  void smoother(const SmootherSource<Scalar>& source) override;
  void foreign(const ForeignSource<Scalar>& source) override;
  void borrow(const BlockKernels<Scalar>& kernels) override;
  void identity(int rows) override;
  void product(int parts) override;
  void sum(const SumSource& source) override;
  void subdomain(const SharedHalo& halo, Combine combine) override;
  void richardson(const Spread<Scalar>& a, int sweeps, double damping) override;
  void level(const LevelSource<Scalar>& source) override;
  Description<Scalar>& part(int number) override { return *parts_.at(number); }
  Description<Scalar>& hierarchy() override;
  const Plan& plan() const override { return survey_.plan; }
  Findings<Scalar>& findings() override { return survey_.findings; }

 private:
  void clear() override;
  /// Makes this place hold an `Op` with so many parts. `assign(op, isNew)` returns what it changed.
  template <class Op, class Assign>
  void name(int parts, Assign assign);
  Spread<Scalar> taken(Spread<Scalar> a, bool isNew);

  TreeSurvey<Scalar>& survey_;
  std::unique_ptr<BlockOperator<Stored>> op_;
  std::vector<std::unique_ptr<Tree>> parts_;
  std::unique_ptr<Tree<Scalar, Short<Scalar>>> shortPart_;  ///< Of InFloat.
  const Renumbering* numbering_ = nullptr;                  ///< Of the level, for its smoothers.
  PointRows<Scalar> points_;  ///< For node blocks that our layout cannot take.
};

}  // namespace bgcrodr::detail
