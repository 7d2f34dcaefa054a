// Thyra's composite operators, and Teko's, as formulas in operators that have no parts.
#pragma once

#include <Thyra_LinearOpBase.hpp>
#include <optional>
#include <vector>

#include "bgcrodr/operators/Description.hpp"

namespace bgcrodr::detail {

using ThyraOp = Thyra::LinearOpBase<double>;

/// It is valid while the operator stays as it is. The counts of rows are this rank's.
struct Expression {
  enum class Kind { Leaf, Product, Sum };

  static Expression identity(int rows) { return {Kind::Product, {rows, rows}}; }
  /// The first one is applied first.
  static Expression product(std::vector<Expression> factors) {
    const SumSource shape{factors.back().shape.rows, factors.front().shape.domainRows};
    return {Kind::Product, shape, std::move(factors)};
  }
  static Expression zero(int rows, int domainRows) { return {Kind::Sum, {rows, domainRows}}; }

  bool isZero() const { return kind == Kind::Sum && parts.empty(); }
  /// To a sum.
  void add(const Term& term, Expression part) {
    if (part.isZero()) return;
    shape.terms.push_back(term);
    parts.push_back(std::move(part));
  }

  Kind kind;
  SumSource shape;
  std::vector<Expression> parts = {};
  const ThyraOp* leaf = nullptr;
};

/// What its apply does when it is given this `alpha`. Throws std::domain_error if some of its
/// vectors give no access to their entries on the host.
Expression expressionOf(const ThyraOp& op, double alpha = 1);
/// Null unless it is Teko's wrapper around a preconditioner.
const ThyraOp* heldByTeko(const ThyraOp& op);
/// Nothing unless it is one of Teko's block substitutions.
std::optional<Expression> expressionOfTeko(const ThyraOp& op);

/// The first local row of each block of a product space, and then the number of rows.
std::vector<int> startsOfBlocks(const Thyra::VectorSpaceBase<double>& space);

}  // namespace bgcrodr::detail
