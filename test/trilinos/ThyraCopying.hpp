#pragma once

#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "trilinos/Copying.hpp"

namespace bgcrodr::test {

using ThyraOperator = Teuchos::RCP<const Thyra::LinearOpBase<double>>;

inline ThyraOperator toThyra(const Teuchos::RCP<const Tpetra::Operator<double>>& op) {
  return Thyra::createConstLinearOp(op, Thyra::createVectorSpace<double>(op->getRangeMap()),
                                    Thyra::createVectorSpace<double>(op->getDomainMap()));
}

/// Keeps a copy from one of Thyra's operators to the next.
struct ThyraCopier {
  /// The largest relative difference on so many random columns; infinite if there is no copy.
  double difference(const ThyraOperator& op, int columns) {
    using Access = HostAccess<double, Thyra::MultiVectorBase<double>>;
    kernels = copy.refresh(world(), detail::recipeOf<double>(*op), detail::Plan::ofWidth(columns));
    if (kernels.op == nullptr) return HUGE_VAL;
    const auto x = Thyra::createMembers(op->domain(), columns);
    const auto y = Thyra::createMembers(op->range(), columns);
    Thyra::randomize(-1.0, 1.0, x.ptr());
    Access::read(*x, [&](View<const double> in) {
      Access::write(*y, [&](View<double> out) {
        detail::BlockPipeline<double>().apply({kernels.op}, in, out);
      });
    });
    const auto theirs = Thyra::createMembers(op->range(), columns);
    theirs->assign(0.0);
    op->apply(Thyra::NOTRANS, *x, theirs.ptr(), 1, 0);
    y->update(-1, *theirs);
    return Thyra::norm_1(*y) / Thyra::norm_1(*theirs);
  }

  detail::OperatorCopy<double> copy;
  detail::BlockKernels<double> kernels;
};

}  // namespace bgcrodr::test
