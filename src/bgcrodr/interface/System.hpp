#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "bgcrodr/interface/Vectors.hpp"
#include "bgcrodr/operators/Recipe.hpp"

namespace bgcrodr::detail {

enum class OperatorRole { RightPreconditioner, Matrix, LeftPreconditioner };

/// In the order in which they are applied.
inline constexpr std::array<OperatorRole, 3> kRoles = {
    OperatorRole::RightPreconditioner, OperatorRole::Matrix, OperatorRole::LeftPreconditioner};

/// A X = B with its preconditioners, as the user lends them for one solve.
template <class Scalar>
class System {
 public:
  virtual ~System() = default;

  /// The initial guess, which the solver overwrites once, at the end.
  virtual Vectors<Scalar>& x() = 0;
  virtual const Vectors<Scalar>& b() const = 0;

  virtual bool has(OperatorRole role) const = 0;
  /// out = operator(in) on the first `count` columns of clones or their views, by the user's own
  /// operator.
  virtual void apply(OperatorRole role, const Vectors<Scalar>& in, Vectors<Scalar>& out,
                     int count) = 0;
  /// How it can run on block kernels.
  virtual Recipe<Scalar> recipe(OperatorRole role) = 0;
  /// Returns false if the matrix has no entries to show. It does not communicate.
  virtual bool readMatrix(const RowReader<Scalar>& read) const = 0;

  /// Nothing without a preconditioner.
  virtual std::optional<PreconditionerNotes<Scalar>> notesOnPreconditioner() const {
    return std::nullopt;
  }

  // The rest is for systems with a life of their own, such as a Belos::LinearProblem.

  /// Whether it may apply more than its operators, and expects all columns of a group each time.
  virtual bool isCustom() const { return false; }
  /// Copies residuals of the initial guess that it has at hand. Returns false if it has none.
  virtual bool copyInitialResiduals(Range /*columns*/, Vectors<Scalar>& /*to*/) { return false; }

  /// The solver now works on these columns of its copies of X and B. If it `usesViews`, it does so
  /// through `viewOfX` and `viewOfB`, so that status tests see the iterates.
  virtual void enterGroup(Vectors<Scalar>& /*x*/, Vectors<Scalar>& /*b*/, Range /*columns*/,
                          bool /*usesViews*/) {}
  virtual void leaveGroup() {}
  /// The group's columns, which are only ever used whole; null if it keeps no views.
  virtual Vectors<Scalar>* viewOfX() { return nullptr; }
  virtual Vectors<Scalar>* viewOfB() { return nullptr; }

  /// Whether the user has chosen a Gram-Schmidt method of the system's library.
  virtual bool hasGramSchmidt() const { return false; }
  /// block -= basis coefficients, by that method.
  virtual void project(Vectors<Scalar>& /*vectors*/, Range /*basis*/, Range /*block*/,
                       View<Scalar> /*coefficients*/) {}
};

}  // namespace bgcrodr::detail
