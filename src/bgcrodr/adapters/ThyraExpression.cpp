#include "bgcrodr/adapters/ThyraExpression.hpp"

#include <Thyra_AddedLinearOpBase.hpp>
#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_MultipliedLinearOpBase.hpp>
#include <Thyra_ProductVectorSpaceBase.hpp>
#include <Thyra_ScaledAdjointLinearOpBase.hpp>

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/ThyraSpaces.hpp"
#include "bgcrodr/adapters/ThyraOperators.hpp"

namespace bgcrodr::detail {
namespace {

int rowsOnHost(const Teuchos::RCP<const Thyra::VectorSpaceBase<double>>& space) {
  const std::optional<RowLayout> layout = space.is_null() ? std::nullopt : layoutOf(*space);
  if (!layout || !layout->onHost())
    throw std::domain_error("some of its vectors give no access to their entries on the host");
  return layout->localRows();
}

Expression ofBlocks(const Thyra::BlockedLinearOpBase<double>& op, double alpha) {
  const std::vector<int> rows = startsOfBlocks(*op.productRange());
  const std::vector<int> columns = startsOfBlocks(*op.productDomain());
  Expression sum = Expression::zero(rows.back(), columns.back());
  for (int i = 0; i + 1 < static_cast<int>(rows.size()); ++i) {
    for (int j = 0; j + 1 < static_cast<int>(columns.size()); ++j) {
      if (const auto block = op.getBlock(i, j); !block.is_null())
        sum.add({rows[i], columns[j]}, expressionOf(*block, alpha));
    }
  }
  return sum;
}

Expression ofFactors(const Thyra::MultipliedLinearOpBase<double>& op, double alpha) {
  std::vector<Expression> factors;
  for (int k = op.numOps() - 1; k >= 0; --k)
    factors.push_back(expressionOf(*op.getOp(k), k == 0 ? alpha : 1));
  return Expression::product(std::move(factors));
}

Expression weighted(double weight, Expression part) {
  if (weight == 1) return part;
  Expression sum = Expression::zero(part.shape.rows, part.shape.domainRows);
  sum.add({0, 0, weight}, std::move(part));
  return sum;
}

// So Teko's LSC around MueLu has the other sign on its Schur complement, and so must a copy.
bool ignoresAlpha(const ThyraOp& op) {
  const auto inner = tpetraWithin(op);
  return !inner.is_null() && classOf(*inner) == "MueLu::TpetraOperator";
}

}  // namespace

std::vector<int> startsOfBlocks(const Thyra::VectorSpaceBase<double>& space) {
  const auto& product = dynamic_cast<const Thyra::ProductVectorSpaceBase<double>&>(space);
  std::vector<int> starts = {0};
  for (int k = 0; k < product.numBlocks(); ++k)
    starts.push_back(starts.back() + rowsOnHost(product.getBlock(k)));
  return starts;
}

// A subclass may have an apply of its own, so only the very types are taken apart.
Expression expressionOf(const ThyraOp& op, double alpha) {
  if (const ThyraOp* held = heldByTeko(op)) return expressionOf(*held, alpha);
  const std::string type = classOf(op);
  Expression whole = Expression::zero(rowsOnHost(op.range()), rowsOnHost(op.domain()));
  if (type == "Thyra::DefaultZeroLinearOp") return whole;
  if (type == "Thyra::DefaultIdentityLinearOp")
    return weighted(alpha, Expression::identity(whole.shape.rows));
  if (type == "Thyra::DefaultBlockedLinearOp")
    return ofBlocks(dynamic_cast<const Thyra::BlockedLinearOpBase<double>&>(op), alpha);
  if (type == "Thyra::DefaultMultipliedLinearOp")
    return ofFactors(dynamic_cast<const Thyra::MultipliedLinearOpBase<double>&>(op), alpha);
  if (type == "Thyra::DefaultAddedLinearOp") {
    const auto& sum = dynamic_cast<const Thyra::AddedLinearOpBase<double>&>(op);
    for (int k = 0; k < sum.numOps(); ++k) whole.add({}, expressionOf(*sum.getOp(k), alpha));
    return whole;
  }
  if (type == "Thyra::DefaultScaledAdjointLinearOp") {
    const auto& scaled = dynamic_cast<const Thyra::ScaledAdjointLinearOpBase<double>&>(op);
    if (Thyra::real_trans(scaled.overallTransp()) == Thyra::NOTRANS)
      return expressionOf(*scaled.getOrigOp(), alpha * scaled.overallScalar());
  }
  if (std::optional<Expression> teko = expressionOfTeko(op)) return weighted(alpha, *teko);
  return weighted(ignoresAlpha(op) ? 1 : alpha, {Expression::Kind::Leaf, whole.shape, {}, &op});
}

}  // namespace bgcrodr::detail
