#pragma once

#include "Support.hpp"
#include "bgcrodr/Tpetra.hpp"
#include "bgcrodr/operators/BlockPipeline.hpp"

namespace bgcrodr::test {

/// The largest difference in any column, over the largest entry of that column of `theirs`.
inline double largestDifference(const Tpetra::MultiVector<double>& ours,
                                const Tpetra::MultiVector<double>& theirs) {
  Tpetra::MultiVector<double> difference(ours, Teuchos::Copy);
  difference.update(-1, theirs, 1);
  double worst = 0;
  for (std::size_t j = 0; j < ours.getNumVectors(); ++j) {
    const double ratio = difference.getVector(j)->normInf() / theirs.getVector(j)->normInf();
    if (!(ratio <= worst)) worst = ratio;
  }
  return worst;
}

/// Between the results of a block operator and of its original, on `b`.
inline double differenceOf(detail::BlockOperator<double>& copy,
                           const Tpetra::Operator<double>& original,
                           const Tpetra::MultiVector<double>& b) {
  using MV = Tpetra::MultiVector<double>;
  MV theirs(b.getMap(), b.getNumVectors());
  MV ours(b, Teuchos::Copy);
  original.apply(b, theirs);
  HostAccess<double, MV>::write(
      ours, [&](View<double> v) { detail::BlockPipeline<double>().prepareAndApply(copy, v, v); });
  return largestDifference(ours, theirs);
}

/// Keeps a copy from one operator to the next, as a solver does.
struct Copier {
  /// Infinite if there is no copy.
  double difference(const Tpetra::Operator<double>& original, const Tpetra::MultiVector<double>& b,
                    bool mayRound = false) {
    detail::Plan plan = detail::Plan::ofWidth(static_cast<int>(b.getNumVectors()));
    if (mayRound) plan.cycles = detail::CyclePrecision::Float;
    kernels = copy.refresh(world(), detail::recipeOf<double>(original), plan);
    return kernels.op != nullptr ? differenceOf(*kernels.op, original, b) : HUGE_VAL;
  }

  detail::OperatorCopy<double> copy;
  detail::BlockKernels<double> kernels;
};

}  // namespace bgcrodr::test
