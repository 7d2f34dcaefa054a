#include "bgcrodr/operators/BlockOperator.hpp"

#include <stdexcept>

namespace bgcrodr::detail {

void forPanels(int rows, int panelRows, double numbers, const RowWork& work) {
  if (!work) return;
  inParts(partsFor(numbers), rows, panelRows, [&](int /*part*/, int start, int end) {
    for (int first = start; first < end; first += panelRows)
      work({first, std::min(first + panelRows, end)});
  });
}

template <class Scalar>
void BlockOperator<Scalar>::prepare(const Plan& plan) {
  for (BlockOperator* part : parts_) {
    if (part != nullptr) part->prepare(plan);
  }
}

template <class Scalar>
int BlockOperator<Scalar>::bufferRows() const {
  int most = std::max(rows(), domainRows());
  for (const BlockOperator* part : parts_) most = std::max(most, part ? part->bufferRows() : 0);
  return most;
}

template <class Scalar>
ApplyCost BlockOperator<Scalar>::cost() const {
  ApplyCost sum;
  for (const BlockOperator* part : parts_) sum += part ? part->cost() : ApplyCost();
  return sum;
}

template <class Scalar>
double BlockOperator<Scalar>::bytes() const {
  double sum = 0;
  for (const BlockOperator* part : parts_) sum += part ? part->bytes() : 0;
  return sum;
}

template <class Scalar>
bool BlockOperator<Scalar>::canRoundParts() const {
  return std::all_of(parts_.begin(), parts_.end(),
                     [](const BlockOperator* part) { return part->canRound(); });
}

template <class Scalar>
void BlockOperator<Scalar>::requireShape(const BlockOperator& part, int rows, int domainRows) {
  if (part.rows() != rows || part.domainRows() != domainRows)
    throw std::domain_error("the rows of its parts do not fit each other");
}

#define BGCRODR_INSTANTIATE(S) template class BlockOperator<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
