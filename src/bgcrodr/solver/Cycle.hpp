#pragma once

#include <vector>

#include "bgcrodr/basis/Workspace.hpp"
#include "bgcrodr/dense/LeastSquares.hpp"
#include "bgcrodr/recycle/RecycleSpace.hpp"

namespace bgcrodr::detail {

/// Algorithm 1 of the paper, on the relation A [U W] = [C W F] G. The frontier F is the block of
/// basis vectors to which A has not been applied yet. Block GMRES is the case without U.
///
/// Cycles add their corrections to a block of the workspace, the update, and leave X alone.
template <class Scalar>
class Cycle {
 public:
  /// A direction that the operator annihilates is left out of the correction, unless
  /// `followsNullVectors`.
  Cycle(Workspace<Scalar>& workspace, RecycleSpace<Scalar>& space, bool followsNullVectors = false)
      : workspace_(workspace), space_(space), followsNullVectors_(followsNullVectors) {}

  /// Starts from the `count` residuals that are in the update block, which becomes zero. Random
  /// vectors fill the first block up to `width`.
  void start(int count, int width);

  /// Directions in which every column's residual is below its threshold are not expanded.
  /// Without thresholds, all are.
  void setThresholds(const std::vector<double>& thresholds);

  /// Takes up the room that the workspace has now, so that a full cycle can go on.
  void lengthen();

  /// False when the basis is full or spans an invariant subspace.
  bool canStep() const;
  bool isExhausted() const { return relation_.frontier() == 0; }
  bool hasStepped() const { return relation_.columns() > space_.size(); }

  /// One step of projected block Arnoldi, with its update of the least-squares problem.
  void step();

  /// Adds the correction to the update and starts the next cycle from the remaining residual. With
  /// a strategy, `count` vectors of the search space become the recycle space. Returns false, with
  /// no next cycle, if the operator is singular on the search space.
  bool restart(const Strategy<Scalar>* strategy, int count);
  /// The same without a next cycle, which saves a pass over the basis.
  bool finish(const Strategy<Scalar>* strategy, int count) {
    return close(strategy, count, Matrix<Scalar>(relation_.rows(), 0));
  }

  /// The update plus this cycle's correction so far.
  void formUpdate(Range to) const;

  /// Per column, the residual norm in the working inner product.
  std::vector<double> estimates() const { return columnNorms(relation_.residual()); }
  /// The factor by which this cycle has reduced the residual, each column against its threshold.
  double gain() const;
  /// The estimates in Euclid's inner product, right after a restart.
  std::vector<double> euclideanEstimates() const;
  /// Per column, a bound on the norm of the update.
  const std::vector<double>& updateSizes() const { return updateSizes_; }
  Range update() const { return workspace_.shape.update().head(relation_.rotatedRhs().cols()); }
  const LeastSquares<Scalar>& relation() const { return relation_; }

 private:
  struct Correction {
    Matrix<Scalar> coefficients;
    bool singular;
  };

  void begin(Matrix<Scalar> rhs);
  bool close(const Strategy<Scalar>* strategy, int count, const Matrix<Scalar>& nextFrontier);
  void chooseDirections();
  void rotateFrontier();
  Correction correction() const;
  Combination<Scalar> searchCombination(const Matrix<Scalar>& newU, const Matrix<Scalar>& t,
                                        Range updateTarget) const;
  Range frontier() const {
    return workspace_.basis.all().part(relation_.columns(), relation_.frontier());
  }

  Workspace<Scalar>& workspace_;
  RecycleSpace<Scalar>& space_;
  bool followsNullVectors_;
  LeastSquares<Scalar> relation_;
  int width_ = 0;
  int capacity_ = 0;
  std::vector<double> weights_;
  int expanded_ = 0;           ///< Frontier vectors that the next step takes.
  Matrix<Scalar> directions_;  ///< In the residual's coordinates, if that is not all of them.
  std::vector<double> updateSizes_;
  Matrix<Scalar> taken_;  ///< From the residuals since `start`, along C.
};

}  // namespace bgcrodr::detail
