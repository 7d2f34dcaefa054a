#include "bgcrodr/basis/Operator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "bgcrodr/dense/Algebra.hpp"
#include "bgcrodr/support/FloatingModes.hpp"

namespace bgcrodr::detail {

template <class Scalar>
Matrix<Scalar> Operator<Scalar>::extend(Basis<Scalar>& basis, Range from,
                                        Preconditioning preconditioning) {
  const Range to = basis.next(from.count);
  if (shape_.flexible) {
    if (preconditioning == Preconditioning::Compute) apply(Part::Head, from, shape_.z(from));
    apply(Part::Tail, shape_.z(from), to);
  } else {
    apply(Part::Whole, from, to);
  }
  applies_ += from.count;
  try {
    const Timing timing(staging_.monitor(), Phase::Orthogonalization);
    Matrix<Scalar> coefficients = basis.orthonormalize(from.count);
    norm_ = std::max(norm_, largest(columnNorms(coefficients)));
    return coefficients;
  } catch (const NonFiniteValue&) {
    throw NonFiniteValue(findNonFinite(from));
  }
}

template <class Scalar>
void Operator<Scalar>::apply(Part part, Range from, Range to) {
  const Timing timing(staging_.monitor(), Phase::Operators);
  std::vector<OperatorRole> roles =
      part == Part::Tail ? std::vector<OperatorRole>() : staging_.head();
  if (part != Part::Head) {
    for (const OperatorRole role : staging_.tail()) roles.push_back(role);
  }
  const std::optional<Weights<Scalar>>& weights = staging_.norm().weights;
  std::vector<const BlockOperator<Scalar>*> chain;
  for (const OperatorRole role : roles) {
    if (const BlockOperator<Scalar>* op = staging_.blockOperator(role)) chain.push_back(op);
  }
  if (chain.size() == roles.size() && staging_.nullVectors().count() == 0) {
    if (weights && part != Part::Tail) chain.insert(chain.begin(), &weights->entering);
    if (weights && part != Part::Head) chain.push_back(&weights->leaving);
    // An ILU's response to a point source decays into subnormals, which are far below its rounding.
    const FlushSubnormals flush(!weights &&
                                norm_ > std::sqrt(std::numeric_limits<Real<Scalar>>::min()));
    if (!chain.empty() && columns_.applyDirectly(chain, from, to)) {
      for (const OperatorRole role : roles) staging_.countApply(role, from.count);
      return;
    }
  } else if (Vectors<Scalar>* own = columns_.ofUsersType();
             own != nullptr && chain.empty() && !roles.empty() && !weights) {
    return staging_.applyOwn(roles, *std::as_const(*own).view(from), *own->view(to));
  }
  columns_.store(from);
  if (part != Part::Tail) staging_.multiplyBy(&Weights<Scalar>::entering, from.count);
  for (const OperatorRole role : roles) staging_.apply(role, from.count);
  if (part != Part::Head) staging_.multiplyBy(&Weights<Scalar>::leaving, from.count);
  columns_.load(to);
}

// Steps cost nothing for checks: the operators are applied again, one by one, after a failure.
template <class Scalar>
std::string Operator<Scalar>::findNonFinite(Range from) {
  columns_.store(from);
  for (const OperatorRole role : kRoles) {
    staging_.apply(role, from.count);
    if (role == OperatorRole::Matrix) applies_ += from.count;
    if (!allFinite(staging_.norms(from.count))) return describe(role);
  }
  return "the output of the matrix or of a preconditioner";
}

template <class Scalar>
void Operator<Scalar>::randomize(Range to) {
  staging_.randomize(to.count, nextSeed_);
  nextSeed_ += to.count;
  columns_.load(to);
}

#define BGCRODR_INSTANTIATE(S) template class Operator<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
