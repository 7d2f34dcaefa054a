// Teko's headers are compiled against, but a program need not link it. So its types are told by
// their names, and nothing is called that is neither virtual nor inline.
#include "bgcrodr/adapters/ThyraExpression.hpp"

#if __has_include(<Teko_LU2x2InverseOp.hpp>)
#include <Teko_BlockLowerTriInverseOp.hpp>
#include <Teko_BlockUpperTriInverseOp.hpp>
#include <Teko_LU2x2InverseOp.hpp>
#include <Teko_PreconditionerLinearOp.hpp>

#if __has_include(<Teko_BlockDiagonalInverseOp.hpp>)  // Older releases use Thyra's blocks.
#define BGCRODR_HAS_TEKO_DIAGONAL
#include <Teko_BlockDiagonalInverseOp.hpp>
#endif

#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/PrivateMember.hpp"

namespace bgcrodr::detail {
namespace teko {
namespace {

using Part = const Teko::LinearOp;
using Blocks = const Teko::BlockedLinearOp;
using Parts = const std::vector<Teko::LinearOp>;
using Lower = Teko::BlockLowerTriInverseOp;
using Upper = Teko::BlockUpperTriInverseOp;
using Lu = Teko::LU2x2InverseOp;

BGCRODR_PRIVATE_MEMBER(triangleOfLower, Lower, Blocks, L_);
BGCRODR_PRIVATE_MEMBER(inversesOfLower, Lower, Parts, invDiag_);
BGCRODR_PRIVATE_MEMBER(triangleOfUpper, Upper, Blocks, U_);
BGCRODR_PRIVATE_MEMBER(inversesOfUpper, Upper, Parts, invDiag_);
BGCRODR_PRIVATE_MEMBER(firstInverseOf, Lu, Part, hatInvA00_);
BGCRODR_PRIVATE_MEMBER(secondInverseOf, Lu, Part, tildeInvA00_);
BGCRODR_PRIVATE_MEMBER(schurInverseOf, Lu, Part, invS_);
BGCRODR_PRIVATE_MEMBER(lowerBlockOf, Lu, Part, A10_);
BGCRODR_PRIVATE_MEMBER(upperBlockOf, Lu, Part, A01_);

template <class Type>
const Type& as(const ThyraOp& op) {
  return *static_cast<const Type*>(dynamic_cast<const void*>(&op));
}

// A block substitution, as a product of steps that each change one block of the vector.
class Substitution {
 public:
  explicit Substitution(const ThyraOp& op) : starts_(startsOfBlocks(*op.range())) {}

  int blocks() const { return static_cast<int>(starts_.size()) - 1; }
  /// x_i = weight M x_i
  void multiply(int i, const Part& m, double weight = 1) {
    stepKeepingAllBut(i).add({starts_[i], starts_[i]}, expressionOf(*m, weight));
  }
  /// x_i -= M x_j
  void subtract(int i, Expression m, int j) {
    if (!m.isZero()) stepKeepingAllBut(-1).add({starts_[i], starts_[j], -1}, std::move(m));
  }
  Expression whole() const { return Expression::product(steps_); }

 private:
  Expression& stepKeepingAllBut(int changed) {
    Expression& step = steps_.emplace_back(Expression::zero(starts_.back(), starts_.back()));
    for (int i = 0; i < blocks(); ++i) {
      if (i != changed)
        step.add({starts_[i], starts_[i]}, Expression::identity(starts_[i + 1] - starts_[i]));
    }
    return step;
  }

  std::vector<int> starts_;
  std::vector<Expression> steps_;
};

// x_i = inverse_i (b_i - sum of T_ij x_j over the blocks that are done)
std::optional<Expression> ofTriangle(const ThyraOp& op, Blocks* triangle, Parts* inverses,
                                     bool isLower) {
  if (triangle == nullptr || inverses == nullptr) return std::nullopt;
  Substitution x(op);
  const auto block = [&](int step) { return isLower ? step : x.blocks() - 1 - step; };
  for (int step = 0; step < x.blocks(); ++step) {
    for (int done = 0; done < step; ++done) {
      if (const auto t = (*triangle)->getBlock(block(step), block(done)); !t.is_null())
        x.subtract(block(step), expressionOf(*t), block(done));
    }
    x.multiply(block(step), inverses->at(block(step)));
  }
  return x.whole();
}

#ifdef BGCRODR_HAS_TEKO_DIAGONAL
using Jacobi = Teko::BlockDiagonalInverseOp;
BGCRODR_PRIVATE_MEMBER(inversesOfJacobi, Jacobi, Parts, invDiag_);

std::optional<Expression> ofJacobi(const ThyraOp& op) {
  Parts* inverses = inversesOfJacobi(as<Jacobi>(op));
  if (inverses == nullptr) return std::nullopt;
  Substitution x(op);
  for (int i = 0; i < x.blocks(); ++i) x.multiply(i, inverses->at(i));
  return x.whole();
}
#endif

// u = A00^-1 f,  p = -S^-1 (g - A10 u),  u -= A00^-1 A01 p
std::optional<Expression> ofLu(const Lu& lu) {
  Part* first = firstInverseOf(lu);
  Part* second = secondInverseOf(lu);
  Part* schur = schurInverseOf(lu);
  Part* lower = lowerBlockOf(lu);
  Part* upper = upperBlockOf(lu);
  for (Part* part : {first, second, schur, lower, upper}) {
    if (part == nullptr || part->is_null()) return std::nullopt;
  }
  Substitution x(lu);
  x.multiply(0, *first);
  x.subtract(1, expressionOf(**lower), 0);
  x.multiply(1, *schur, -1);
  x.subtract(0, Expression::product({expressionOf(**upper), expressionOf(**second)}), 1);
  return x.whole();
}

}  // namespace
}  // namespace teko

std::optional<Expression> expressionOfTeko(const ThyraOp& op) {
  using teko::as;
  const std::string type = classOf(op);
#ifdef BGCRODR_HAS_TEKO_DIAGONAL
  if (type == "Teko::BlockDiagonalInverseOp") return teko::ofJacobi(op);
#endif
  if (type == "Teko::LU2x2InverseOp") return teko::ofLu(as<teko::Lu>(op));
  if (type == "Teko::BlockLowerTriInverseOp") {
    const auto& lower = as<teko::Lower>(op);
    return teko::ofTriangle(op, teko::triangleOfLower(lower), teko::inversesOfLower(lower), true);
  }
  if (type == "Teko::BlockUpperTriInverseOp") {
    const auto& upper = as<teko::Upper>(op);
    return teko::ofTriangle(op, teko::triangleOfUpper(upper), teko::inversesOfUpper(upper), false);
  }
  return std::nullopt;
}

const ThyraOp* heldByTeko(const ThyraOp& op) {
  if (classOf(op) != "Teko::PreconditionerLinearOp") return nullptr;
  const auto held = teko::as<Teko::PreconditionerLinearOp<double>>(op).getPreconditioner();
  return held->getUnspecifiedPrecOp().get();
}

}  // namespace bgcrodr::detail
#else
namespace bgcrodr::detail {
std::optional<Expression> expressionOfTeko(const ThyraOp& /*op*/) { return std::nullopt; }
const ThyraOp* heldByTeko(const ThyraOp& /*op*/) { return nullptr; }
}  // namespace bgcrodr::detail
#endif
