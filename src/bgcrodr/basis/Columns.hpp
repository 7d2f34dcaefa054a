// The seam between the algorithm, which speaks in small matrices, and the long vectors.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bgcrodr/config/Shape.hpp"
#include "bgcrodr/dense/Algebra.hpp"
#include "bgcrodr/interface/Vectors.hpp"
#include "bgcrodr/operators/BlockOperator.hpp"

namespace bgcrodr::detail {

/// [targets] = [sources] * coefficients. Targets may overlap sources; without sources they become
/// 0.
template <class Scalar>
struct Combination {
  static Combination zero(Range target) { return {{}, Matrix<Scalar>(0, target.count), {target}}; }
  static Combination copy(Range from, Range to) {
    return {{from}, Matrix<Scalar>::identity(from.count), {to}};
  }

  std::vector<Range> sources;
  Matrix<Scalar> coefficients;
  std::vector<Range> targets;
};

/// The combination, and in a flexible solve the same one among the preconditioned vectors Z.
template <class Scalar>
std::vector<Combination<Scalar>> withZ(const Shape& shape, Combination<Scalar> combination) {
  if (!shape.flexible) return {std::move(combination)};
  Combination<Scalar> image = combination;
  for (Range& range : image.sources) range = shape.z(range);
  for (Range& range : image.targets) range = shape.z(range);
  return {std::move(combination), std::move(image)};
}

/// The outcome of W <- W - V coefficients.
template <class Scalar>
struct Projection {
  Matrix<Scalar> coefficients;
  Matrix<Scalar> overlap;  ///< V* W, what rounding left behind.
  Matrix<Scalar> gram;     ///< W* W
};

/// h = (V* V)^-1 V* W, to second order in the defect V* V - I. Classical Gram-Schmidt needs its
/// second pass because it takes V* V for I; with the defect known, one update is enough.
template <class Scalar>
Matrix<Scalar> projectionCoefficients(View<const Scalar> defect, Matrix<Scalar> overlap) {
  Matrix<Scalar> correction(overlap.rows(), overlap.cols());
  multiply<Scalar>(Form::Plain, defect, overlap.view(), correction.view());
  overlap += -correction;
  return overlap;
}

/// Vectors that keep their values, and their order among each other, in a new workspace.
struct Move {
  Range from;
  int to;
};

/// The basis is orthonormal in the working inner product, which is Euclid's or a sketch of it.
enum class Metric { Working, Euclidean };

/// A workspace of long vectors. Every call is collective.
template <class Scalar>
class Columns {
 public:
  virtual ~Columns() = default;

  /// Changes the number of vectors, and loses all but the moved ones. These need `refresh` if the
  /// sketch changes. Returns false on all ranks, and changes nothing, if one is out of memory.
  virtual bool resize(int count, int sketchRows, const std::vector<Move>& moves) = 0;

  /// These vectors are not needed any more, so their pages may go back to the system.
  virtual void discard(Range /*vectors*/) {}

  /// Copies from and to the staging block's first columns.
  virtual void load(Range to) = 0;
  virtual void store(Range from) = 0;

  /// Applies the operators in turn, without the staging block. Returns false if this workspace
  /// cannot.
  virtual bool applyDirectly(const std::vector<const BlockOperator<Scalar>*>& /*operators*/,
                             Range /*from*/, Range /*to*/) {
    return false;
  }

  /// Null unless the workspace is a multivector that the user's operators take.
  virtual Vectors<Scalar>* ofUsersType() { return nullptr; }

  /// Evaluates the combinations in order.
  virtual void combine(const std::vector<Combination<Scalar>>& combinations) = 0;

  /// a* b
  virtual Matrix<Scalar> innerProducts(Range a, Range b, Metric metric) = 0;

  /// Removes the span of `basis` from the `block` that follows it. `defect` is V* V - I; `known` is
  /// V* W, or null.
  virtual Projection<Scalar> project(Range basis, Range block, View<const Scalar> defect,
                                     const Matrix<Scalar>* known) {
    if (known == nullptr && basis.count > 0) refresh(block);
    Matrix<Scalar> h = projectionCoefficients(
        defect, known != nullptr ? *known : innerProducts(basis, block, Metric::Working));
    if (basis.count > 0) addProduct(basis, -h, block);
    refresh(block);
    const Matrix<Scalar> products =
        innerProducts(basis.head(basis.count + block.count), block, Metric::Working);
    return {std::move(h), products.rowRange(0, basis.count),
            products.rowRange(basis.count, block.count)};
  }

  /// w += v h, without their sketches.
  virtual void addProduct(Range v, const Matrix<Scalar>& h, Range w) = 0;

  /// Whether a block may be orthogonalized without `project`, and measured a step later.
  virtual bool allowsDelay() const { return true; }

  virtual bool isSketched() const { return false; }
  /// Has no effect on a workspace without a sketch. After it is turned on, vectors need `refresh`.
  virtual void useSketch(bool /*on*/) {}
  virtual void refresh(Range /*vectors*/) {}

  /// Whether the vectors are stored and combined in float, although Scalar has more digits.
  virtual bool isSingle() const { return false; }
  /// Has no effect on a workspace that cannot. A change loses all vectors but the `kept` ones.
  virtual void useSingle(bool /*on*/, const std::vector<Range>& /*kept*/) {}
  /// The rounding error of the vectors.
  double epsilon() const { return isSingle() ? kEpsilon<float> : kEpsilon<Scalar>; }

  /// Global sums so far, if they are counted.
  virtual std::optional<std::int64_t> reductions() const { return std::nullopt; }
};

}  // namespace bgcrodr::detail
