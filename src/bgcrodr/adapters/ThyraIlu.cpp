#include "bgcrodr/adapters/ThyraIlu.hpp"

#include <Teuchos_AbstractFactoryStd.hpp>
#include <Thyra_DefaultPreconditioner.hpp>
#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Tpetra_BlockCrsMatrix.hpp>

#include "bgcrodr/adapters/ThyraOperators.hpp"
#include "bgcrodr/adapters/TpetraIlu.hpp"

#ifdef BGCRODR_HAS_THYRA_EPETRA
#include <Thyra_EpetraLinearOp.hpp>

#include "bgcrodr/adapters/EpetraIlu.hpp"
#endif

namespace bgcrodr::detail {
namespace {

using MatrixSource = Teuchos::RCP<const Thyra::LinearOpSourceBase<double>>;

// Keeps the factorizations, and with them the symbolic work, from one matrix to the next.
class IluPreconditioner final : public Thyra::DefaultPreconditioner<double> {
 public:
  IluPreconditioner(int level, int overlap) : level_(level), overlap_(overlap) {}

  void compute(const Thyra::LinearOpBase<double>& a) {
#ifdef BGCRODR_HAS_THYRA_EPETRA
    if (const auto* rows = dynamic_cast<const Epetra_CrsMatrix*>(epetraWithin(a).get())) {
      if (onEpetra_.is_null()) onEpetra_ = Teuchos::rcp(new EpetraIlu(level_, overlap_));
      onEpetra_->compute(*rows);
      return initializeUnspecified(
          Teuchos::RCP<const Thyra::LinearOpBase<double>>(Thyra::epetraLinearOp(onEpetra_)));
    }
#endif
    const Teuchos::RCP<const Tpetra::Operator<double>> inner = tpetraWithin(a);
    if (const auto* rows = dynamic_cast<const Tpetra::CrsMatrix<double>*>(inner.get())) {
      onTpetra_->compute(*rows);
    } else if (const auto* blocks =
                   dynamic_cast<const Tpetra::BlockCrsMatrix<double>*>(inner.get())) {
      onTpetra_->compute(*blocks);
    } else {
      throw std::invalid_argument(
          "the preconditioner \"bgcrodr ILU\" needs a CrsMatrix or a BlockCrsMatrix, not " +
          a.description());
    }
    initializeUnspecified(
        Thyra::createConstLinearOp(Teuchos::RCP<const Tpetra::Operator<double>>(onTpetra_)));
  }

 private:
  int level_;
  int overlap_;
  Teuchos::RCP<TpetraIlu<>> onTpetra_ = Teuchos::rcp(new TpetraIlu<>(level_, overlap_));
#ifdef BGCRODR_HAS_THYRA_EPETRA
  Teuchos::RCP<EpetraIlu> onEpetra_;
#endif
};

class IluFactory final : public Thyra::PreconditionerFactoryBase<double> {
  static constexpr const char* kLevel = "Level of Fill";
  static constexpr const char* kOverlap = "Overlap";

 public:
  bool isCompatible(const Thyra::LinearOpSourceBase<double>& source) const override {
#ifdef BGCRODR_HAS_THYRA_EPETRA
    if (!epetraWithin(*source.getOp()).is_null()) return true;
#endif
    return !tpetraWithin(*source.getOp()).is_null();
  }
  Teuchos::RCP<Thyra::PreconditionerBase<double>> createPrec() const override {
    const auto get = [&](const char* name) { return list_.is_null() ? 0 : list_->get(name, 0); };
    return Teuchos::rcp(new IluPreconditioner(get(kLevel), get(kOverlap)));
  }
  void initializePrec(const MatrixSource& source, Thyra::PreconditionerBase<double>* m,
                      const Thyra::ESupportSolveUse /*use*/) const override {
    Teuchos::dyn_cast<IluPreconditioner>(*m).compute(*source->getOp());
  }
  void uninitializePrec(Thyra::PreconditionerBase<double>* m, MatrixSource* source,
                        Thyra::ESupportSolveUse* use) const override {
    Teuchos::dyn_cast<IluPreconditioner>(*m).uninitialize();
    if (source != nullptr) *source = Teuchos::null;
    if (use != nullptr) *use = Thyra::SUPPORT_SOLVE_UNSPECIFIED;
  }

  void setParameterList(const Teuchos::RCP<Teuchos::ParameterList>& list) override {
    list->validateParameters(*getValidParameters());
    list_ = list;
  }
  Teuchos::RCP<Teuchos::ParameterList> getNonconstParameterList() override { return list_; }
  Teuchos::RCP<const Teuchos::ParameterList> getParameterList() const override { return list_; }
  Teuchos::RCP<Teuchos::ParameterList> unsetParameterList() override {
    return std::exchange(list_, Teuchos::null);
  }
  Teuchos::RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return Teuchos::parameterList(
        Teuchos::ParameterList()
            .set(kLevel, 0, "k of ILU(k).")
            .set(kOverlap, 0, "Layers of other ranks' rows in each subdomain."));
  }

 private:
  Teuchos::RCP<Teuchos::ParameterList> list_;
};

}  // namespace

Teuchos::RCP<const Teuchos::AbstractFactory<Thyra::PreconditionerFactoryBase<double>>>
iluFactories() {
  return Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>, IluFactory>();
}

}  // namespace bgcrodr::detail
