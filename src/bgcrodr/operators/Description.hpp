// The neutral terms in which a face tells the core what a user's operator is made of.
#pragma once

#include <any>
#include <cmath>
#include <exception>
#include <functional>
#include <optional>
#include <string>
#include <tuple>

#include "bgcrodr/View.hpp"
#include "bgcrodr/operators/BlockKernels.hpp"
#include "bgcrodr/operators/Spread.hpp"
#include "bgcrodr/support/Scalars.hpp"

namespace bgcrodr::detail {

/// The global number of a local row, for a message.
using RowNumbering = std::function<std::int64_t(int)>;

/// The settings of a point smoother, as Ifpack2 has them.
struct SmootherSpec {
  enum class Method { Jacobi, Forward, Backward, Symmetric, Chebyshev, ChebyshevOfFourthKind };

  bool isGaussSeidel() const {
    return method == Method::Forward || method == Method::Backward || method == Method::Symmetric;
  }
  /// Over the matrix, when it starts from a guess.
  int passes() const { return repeats * sweeps * (method == Method::Symmetric ? 2 : 1); }
  bool operator==(const SmootherSpec& o) const {
    return std::tie(method, sweeps, damping, l1Eta, least, greatest, repeats, usesDiagonal) ==
           std::tie(o.method, o.sweeps, o.damping, o.l1Eta, o.least, o.greatest, o.repeats,
                    o.usesDiagonal);
  }

  Method method = Method::Jacobi;
  int sweeps = 1;  ///< Or the polynomial's degree.
  double damping = 1;
  /// A diagonal entry below this times half the sum of other ranks' entries gains that half.
  double l1Eta = 0;
  double least = 0;  ///< Chebyshev's interval, for the matrix over its diagonal.
  double greatest = 0;
  int repeats = 1;           ///< Of a polynomial.
  bool usesDiagonal = true;  ///< Else a polynomial takes ones in its place.
};

/// A square matrix, and how to smooth with it.
template <class Scalar>
struct SmootherSource {
  Spread<Scalar> matrix;
  SmootherSpec spec;
  /// Unless the original has been computed again, it has its old diagonal whatever the matrix has.
  bool isRecomputed = true;
};

/// One level of a hierarchy, and the way to the next.
template <class Scalar>
struct LevelSource {
  Spread<Scalar> matrix;
  Spread<Scalar> prolongation;
  std::optional<Spread<Scalar>> restriction = {};  ///< Without it, the prolongation's transpose.
  bool hasBefore = false;
  bool hasAfter = false;
  bool smoothsTwice = false;  ///< The first smoother also serves as the second.
  /// The first smoother is ours and holds `matrix`, so it gives the residual.
  bool smootherHasMatrix = false;
  /// All smoothers are point smoothers on `matrix`, so the rows may be renumbered for their sweeps.
  bool mayRenumber = false;
  int cycles = 1;  ///< Two below the top of a W-cycle.
};

/// The parts of a level.
enum LevelPart : int { CoarseLevel, SmootherBefore, SmootherAfter };

/// Where a part of a sum stands among this rank's rows and columns.
struct Term {
  int firstRow = 0;
  int firstColumn = 0;
  double weight = 1;
};

struct SumSource {
  int rows = 0;
  int domainRows = 0;
  std::vector<Term> terms = {};
};

/// An operator that runs its own apply.
template <class Scalar>
struct ForeignSource {
  /// Improves x, or computes it `fromZero`, where it holds zeros. Collective.
  std::function<void(View<const Scalar> b, View<Scalar> x, bool fromZero)> apply;
  int rows = 0;
  int domainRows = 0;
  double entries = 0;  ///< That it reads on this rank.
};

/// Applies an operator to one column in place, which is long enough for both. Collective.
template <class Scalar>
using ColumnOperator = std::function<void(View<Scalar>)>;

/// How a copy is compared with its original, on a random vector.
template <class Scalar>
struct Trial {
  ColumnOperator<Scalar> original = nullptr;
  /// On the difference. By default half of the digits, since the two sum in different orders.
  double tolerance = std::sqrt(kEpsilon<Scalar>);
  /// For an approximate inverse of this matrix. The difference then counts by its residual.
  ColumnOperator<Scalar> matrix = nullptr;
  /// With a matrix: the tolerance for a hierarchy that is rounded.
  double roundedTolerance = 0;
};

/// What a description finds out about the whole operator. See BlockKernels.
template <class Scalar>
struct Findings {
  std::string obstacle;  ///< The first reason why there can be no copy.
  Trial<Scalar> trial;
  /// Whether a changed hierarchy in float is tried. It is told whether the last was like this one.
  std::function<bool(bool isLikeLast)> isTrialDue;
  bool isApproximate = false;
  bool varies = false;
  bool mayChangeUnseen = false;
  bool hasRoundedPart = false;
  bool hasUncheckedPart = false;
  bool hasBorrowedHierarchy = false;
  double setUpEntries = 0;
  std::string details;
};

/// A place in a tree of operators. Before each solve, a face names what stands there, and then
/// describes its parts. An operator that is named again keeps its plans and its pages, and takes
/// only what has changed. The views are read at once. No call communicates or throws: a refusal is
/// noted, so that the face can go on to its next collective call.
template <class Scalar>
class Description {
 public:
  virtual ~Description() = default;

  virtual void matrix(const Spread<Scalar>& a) = 0;
  virtual void nodeMatrix(const NodeView<Scalar>& a, const SharedHalo& halo, Change change) = 0;
  /// (I + upper)^-1 diag(d) (I + lower)^-1, for strict triangles on this rank's rows.
  virtual void factors(const SparseView<Scalar>& lower, const Scalar* d,
                       const SparseView<Scalar>& upper, const RowNumbering& globalRow) = 0;
  /// (I + t)^-1 for a strict triangle of blocks, below the diagonal (-1) or above it (1).
  virtual void nodeTriangle(const NodeView<Scalar>& t, int side, Change change) = 0;
  virtual void smoother(const SmootherSource<Scalar>& source) = 0;
  virtual void foreign(const ForeignSource<Scalar>& source) = 0;
  /// An operator that lives elsewhere, and has had a check of its own.
  virtual void borrow(const BlockKernels<Scalar>& kernels) = 0;

  virtual void identity(int rows) = 0;
  /// So many parts, of which the first is applied first.
  virtual void product(int parts) = 0;
  /// It has one part for each term.
  virtual void sum(const SumSource& source) = 0;
  /// Its one part acts on the halo's columns, and the result goes back to their owners.
  virtual void subdomain(const SharedHalo& halo, Combine combine) = 0;
  /// x += damping M (b - A x), so many times, where M is its one part.
  virtual void richardson(const Spread<Scalar>& a, int sweeps, double damping) = 0;
  /// Its parts are those of LevelPart. A smoother is one of `smoother`, `richardson` and `foreign`.
  virtual void level(const LevelSource<Scalar>& source) = 0;
  virtual Description& part(int number) = 0;
  /// Returns the place for a hierarchy, which is stored in the precision of the plan.
  virtual Description& hierarchy() = 0;

  virtual const Plan& plan() const = 0;
  virtual Findings<Scalar>& findings() = 0;
  void refuse(const std::string& why) {
    if (findings().obstacle.empty()) findings().obstacle = why;
  }
  /// Runs `work`, and refuses with what it throws.
  template <class Work>
  void orRefuse(Work work) {
    try {
      work();
    } catch (const std::exception& error) {
      refuse(error.what());
    }
  }

  /// What the face remembers about the original at this place. It is new whenever the place is
  /// empty, and asking for another type empties the place.
  template <class State>
  State& memory() {
    if (memory_.type() != typeid(std::shared_ptr<State>)) {
      clear();
      memory_ = std::make_shared<State>();
    }
    return *std::any_cast<std::shared_ptr<State>&>(memory_);
  }

 private:
  virtual void clear() = 0;

  std::any memory_;
};

}  // namespace bgcrodr::detail
