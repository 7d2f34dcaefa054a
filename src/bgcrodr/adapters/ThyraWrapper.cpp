// `accelerate` for Thyra's operators.
#include <Thyra_MultiVectorStdOps.hpp>

#include "bgcrodr/Stratimikos.hpp"
#include "bgcrodr/access/BlockSource.hpp"
#include "bgcrodr/access/ThyraSpaces.hpp"
#include "bgcrodr/operators/Accelerator.hpp"

namespace bgcrodr::detail {
namespace {

class ThyraWrapper final : public Thyra::LinearOpBase<double>, public Accelerator<double> {
  using Space = Teuchos::RCP<const Thyra::VectorSpaceBase<double>>;
  using Columns = Thyra::MultiVectorBase<double>;
  using Access = HostAccess<double, Columns>;

 public:
  explicit ThyraWrapper(const Teuchos::RCP<const LinearOpBase>& op)
      : Accelerator({[op] { return recipeOf<double>(*op); },
                     [op] { return Communicator(layoutOf(*op->range()).value().handle()); }}),
        op_(op) {}

  Space range() const override { return op_->range(); }
  Space domain() const override { return op_->domain(); }
  std::string description() const override { return op_->description(); }

 private:
  bool opSupportedImpl(Thyra::EOpTransp mode) const override { return op_->opSupported(mode); }

  void applyImpl(const Thyra::EOpTransp mode, const Columns& x, const Teuchos::Ptr<Columns>& y,
                 const double alpha, const double beta) const override {
    const int columns = static_cast<int>(x.domain()->dim());
    const bool hasCopy = mode == Thyra::NOTRANS && prepareCopy(columns);
    if (mode != Thyra::NOTRANS || (!hasCopy && alpha == 1 && beta == 0))
      return op_->apply(mode, x, y, alpha, beta);
    if (in_.is_null() || in_->domain()->dim() != columns) {
      in_ = lastingMembers(x.range(), columns);
      out_ = lastingMembers(y->range(), columns);
    }
    if (hasCopy) {
      in_->assign(x);
      Access::read(*in_, [&](View<const double> from) {
        Access::write(*out_, [&](View<double> to) { applyCopy(from, to); });
      });
    } else {  // MueLu ignores alpha and beta.
      out_->assign(0.0);
      op_->apply(mode, x, out_.ptr(), 1, 0);
    }
    beta == 0 ? y->assign(0.0) : y->scale(beta);
    y->update(alpha, *out_);
  }

  Teuchos::RCP<const LinearOpBase> op_;
  mutable Teuchos::RCP<Columns> in_;
  mutable Teuchos::RCP<Columns> out_;
};

}  // namespace

Teuchos::RCP<const Thyra::LinearOpBase<double>> accelerateThyra(
    const Teuchos::RCP<const Thyra::LinearOpBase<double>>& op) {
  if (op.is_null() || op->range().is_null()) return op;
  const std::optional<RowLayout> layout = layoutOf(*op->range());
  if (!layout || !layout->onHost() || !gainsByWrapper(recipeOf<double>(*op))) return op;
  return Teuchos::rcp(new ThyraWrapper(op));
}

}  // namespace bgcrodr::detail
