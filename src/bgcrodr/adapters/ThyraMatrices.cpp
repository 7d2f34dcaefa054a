#include "bgcrodr/adapters/ThyraMatrices.hpp"

#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <algorithm>

#include "bgcrodr/adapters/ThyraOperators.hpp"
#include "bgcrodr/adapters/TpetraCopies.hpp"

#ifdef BGCRODR_HAS_THYRA_EPETRA
#include <Epetra_FECrsMatrix.h>

#include <Thyra_EpetraLinearOp.hpp>
#endif

namespace bgcrodr::detail {
namespace {

using DefaultBlocks = Thyra::DefaultBlockedLinearOp<double>;

// Calls visit(i, j, block) for those that are there. Returns null unless it is made of blocks.
template <class Visit>
const DefaultBlocks* forEachBlock(const Thyra::LinearOpBase<double>& op, Visit visit) {
  if (typeid(op) != typeid(DefaultBlocks)) return nullptr;
  const auto& blocked = dynamic_cast<const DefaultBlocks&>(op);
  for (int i = 0; i < blocked.productRange()->numBlocks(); ++i) {
    for (int j = 0; j < blocked.productDomain()->numBlocks(); ++j) {
      if (const auto block = blocked.getBlock(i, j); !block.is_null()) visit(i, j, block);
    }
  }
  return &blocked;
}

}  // namespace

void ThyraMatrices::add(const Op& op) {
  areOwned_ = areOwned_ && op.has_ownership();
  forEachBlock(*op, [&](int /*i*/, int /*j*/, const Op& block) { add(block); });
  const auto note = [&](const auto& inner) {
    if (inner.is_null()) return false;
    areOwned_ = areOwned_ && inner.has_ownership();
    sparse_.push_back(inner.get());
    return true;
  };
  note(tpetraWithin(*op));
#ifdef BGCRODR_HAS_THYRA_EPETRA
  haveEpetra_ |= note(epetraWithin(*op));
#endif
}

bool ThyraMatrices::overlap(const ThyraMatrices& other) const {
  return std::find_first_of(sparse_.begin(), sparse_.end(), other.sparse_.begin(),
                            other.sparse_.end()) != sparse_.end();
}

// A subclass may mean something to the preconditioner's factory, so it stays as it is.
ThyraMatrices::Op ThyraMatrices::snapshotOf(const Op& op) {
  using Tpetras = Tpetra::Operator<double>;
  using Crs = Tpetra::CrsMatrix<double>;
  if (const auto a = tpetraWithin(*op); !a.is_null() && isPlainMatrix(*a)) {
    const Teuchos::RCP<const Tpetras> copy(new Crs(dynamic_cast<const Crs&>(*a), Teuchos::Copy));
    return Thyra::createConstLinearOp(copy, op->range(), op->domain());
  }
#ifdef BGCRODR_HAS_THYRA_EPETRA
  if (const auto a = epetraWithin(*op); !a.is_null()) {
    const Epetra_Operator& matrix = *a;
    if (typeid(matrix) != typeid(Epetra_CrsMatrix) && typeid(matrix) != typeid(Epetra_FECrsMatrix))
      return op;
    return Thyra::epetraLinearOp(
        Teuchos::rcp(new Epetra_CrsMatrix(dynamic_cast<const Epetra_CrsMatrix&>(matrix))));
  }
#endif
  const auto* blocked = forEachBlock(*op, [](int /*i*/, int /*j*/, const Op& /*block*/) {});
  if (blocked == nullptr) return op;
  const auto copy = Thyra::defaultBlockedLinearOp<double>();
  copy->beginBlockFill(blocked->productRange(), blocked->productDomain());
  forEachBlock(*op,
               [&](int i, int j, const Op& block) { copy->setBlock(i, j, snapshotOf(block)); });
  copy->endBlockFill();
  return copy;
}

}  // namespace bgcrodr::detail
