// The neutral terms in which a face tells the core what a user's operator is made of.
#pragma once

#include <functional>
#include <optional>
#include <tuple>

#include "bgcrodr/View.hpp"
#include "bgcrodr/operators/Halo.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

/// What has changed since the last description. New values in an old pattern need no new proof.
enum class Change { Nothing, Values, All };

/// The global number of a local row, for a message.
using RowNumbering = std::function<std::int64_t(int)>;

/// The settings of a point smoother, as Ifpack2 has them.
struct SmootherSpec {
  enum class Method { Jacobi, Forward, Backward, Symmetric, Chebyshev };

  bool isGaussSeidel() const { return method != Method::Jacobi && method != Method::Chebyshev; }
  /// Over the matrix, when it starts from a guess.
  int passes() const { return sweeps * (method == Method::Symmetric ? 2 : 1); }
  bool operator==(const SmootherSpec& o) const {
    return std::tie(method, sweeps, damping, l1Eta, least, greatest) ==
           std::tie(o.method, o.sweeps, o.damping, o.l1Eta, o.least, o.greatest);
  }

  Method method = Method::Jacobi;
  int sweeps = 1;  ///< Or the polynomial's degree.
  double damping = 1;
  /// A diagonal entry below this times half the sum of other ranks' entries gains that half.
  double l1Eta = 0;
  double least = 0;  ///< Chebyshev's interval, for the matrix over its diagonal.
  double greatest = 0;
};

/// A square matrix, and how to smooth with it.
template <class Scalar>
struct SmootherSource {
  SparseView<Scalar> matrix;
  const Halo* halo;  ///< It must outlive the copy.
  SmootherSpec spec;
  /// The original has not been computed again, so it has its old diagonal whatever the matrix has.
  bool keepsDiagonal = false;
  bool hasOldPattern = false;  ///< That of the last source, with the same halo.
};

/// A matrix between two levels, or on one, with the halo of its domain.
template <class Scalar>
struct TransferSource {
  SparseView<Scalar> matrix;
  const Halo* halo;  ///< It must outlive the copy.
};

/// One level of a hierarchy, and the way to the next.
template <class Scalar>
struct LevelSource {
  int rows = 0;
  int coarseRows = 0;
  std::optional<SmootherSource<Scalar>> before;
  std::optional<SmootherSource<Scalar>> after;  ///< If it is another than `before`.
  bool smoothsTwice = false;                    ///< With `before`.
  /// The matrix of the residual, if `before` smooths with another.
  std::optional<TransferSource<Scalar>> matrix;
  std::optional<TransferSource<Scalar>> prolongation;
  std::optional<TransferSource<Scalar>> restriction;  ///< Without it, the prolongation's transpose.
};

/// Replaces the right-hand sides below the last described level by their corrections. Collective.
template <class Scalar>
using CoarseSolve = std::function<void(View<Scalar>)>;

/// An operator is a chain of parts, which a face names in the order in which they are applied. If
/// it names none, the last chain stays. The views are read at once. Each call throws
/// std::domain_error for what it cannot take, and those that return a bool tell whether the entries
/// are new.
template <class Scalar>
class Description {
 public:
  virtual ~Description() = default;

  /// The copy holds nothing, so everything must be named, whether or not it has changed.
  virtual bool isBlank() const = 0;

  /// The matrix whose columns were given to OperatorCopy::spread, by points or by nodes. It
  /// comes first.
  virtual bool matrix(const SparseView<Scalar>& a, bool hasOldPattern) = 0;
  virtual void nodeMatrix(const NodeView<Scalar>& a, bool hasOldPattern) = 0;
  /// A matrix whose columns are this rank's own rows, such as a permutation.
  virtual bool localMatrix(const SparseView<Scalar>& a) = 0;
  /// (I + upper)^-1 diag(d) (I + lower)^-1, for strict triangles on this rank's rows.
  virtual bool factors(const SparseView<Scalar>& lower, const Scalar* d,
                       const SparseView<Scalar>& upper, const RowNumbering& globalRow) = 0;
  /// The same for triangles of blocks, and a matrix d of one block per node.
  virtual void nodeFactors(const NodeView<Scalar>& lower, const NodeView<Scalar>& d,
                           const NodeView<Scalar>& upper) = 0;
  /// A V-cycle. `coarseEntries` is what the coarse solve reads on this rank.
  virtual void hierarchy(int levels, CoarseSolve<Scalar> coarse, double coarseEntries) = 0;
  /// A level of that hierarchy. One that is not named stays as it was.
  virtual void level(int number, const LevelSource<Scalar>& source) = 0;

  /// A smoother is a hierarchy of one level.
  void smoother(const SmootherSource<Scalar>& source) {
    LevelSource<Scalar> only;
    only.rows = source.matrix.rows;
    only.before = source;
    hierarchy(1, {}, 0);
    level(0, only);
  }
};

}  // namespace bgcrodr::detail
