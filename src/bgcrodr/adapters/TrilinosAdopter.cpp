// The operators that the solver takes by itself, on Tpetra's default types and behind Thyra.
#include "bgcrodr/adapters/TpetraWrappers.hpp"

#include <Ifpack2_ILUT_decl.hpp>

#include "bgcrodr/adapters/BlockCrsCopies.hpp"
#include "bgcrodr/adapters/MueLuCopy.hpp"
#include "bgcrodr/adapters/ThyraOperators.hpp"

namespace bgcrodr::detail {
namespace {

using Op = Tpetra::Operator<double>;
using Types = TpetraTypes<Op>;
using Ilut = Ifpack2::ILUT<Types::RowMatrix>;

// One of ILUT's factors without its diagonal, and with each row over its diagonal entry.
struct StrictFactor {
  explicit StrictFactor(const Types::Matrix& factor) {
    const TpetraRows rows(factor);
    const SparseView<double>& all = rows.view();
    const std::vector<int> places = rowsOfColumns(factor);
    inverses.assign(all.rows, 1.0);
    for (int i = 0; i < all.rows; ++i) {
      for (std::int64_t e = all.starts[i]; e < all.starts[i + 1]; ++e) {
        const int j = places[all.columns[e]];
        if (j < 0) throw std::domain_error("its factors reach beyond the rank's own block");
        if (j == i) {
          inverses[i] = 1 / all.values[e];
        } else {
          columns.push_back(j);
          values.push_back(all.values[e]);
        }
      }
      std::for_each(values.begin() + starts.back(), values.end(),
                    [&](double& value) { value *= inverses[i]; });
      starts.push_back(static_cast<std::int64_t>(values.size()));
    }
  }
  SparseView<double> view() const {
    return {static_cast<int>(inverses.size()), starts.data(), columns.data(), values.data()};
  }

  std::vector<std::int64_t> starts = {0};
  std::vector<int> columns;
  std::vector<double> values;
  std::vector<double> inverses;
};

class IlutCopy final : public FactorsCopy<Op> {
 public:
  BlockKernels<double> currentKernels(const Original<Op>& original, bool /*mayRound*/) override {
    const auto& ilu = dynamic_cast<const Ilut&>(original.inner);
    return offer(original, ilu.getMatrix().get(), [&](auto& copy) { return describe(ilu, copy); });
  }

  std::optional<double> entries(const Original<Op>& original) const override {
    const auto& ilu = dynamic_cast<const Ilut&>(original.inner);
    if (!ilu.isComputed()) return std::nullopt;
    return localEntries(*ilu.getL()) + localEntries(*ilu.getU());
  }

 private:
  Change describe(const Ilut& ilu, Description<double>& copy) {
    if (!ilu.isComputed()) throw std::domain_error("it has not been computed");
    const Change change = std::max(lower_.follow(*ilu.getL()), upper_.follow(*ilu.getU()));
    if (change == Change::Nothing && !copy.isBlank()) return change;
    const StrictFactor lower(*ilu.getL());
    const StrictFactor upper(*ilu.getU());
    name(copy, lower.view(), upper.inverses.data(), upper.view());
    return Change::All;
  }

  MatrixWatch<Types::Matrix> lower_;
  MatrixWatch<Types::Matrix> upper_;
};

// For additive Schwarz with an obstacle, and for a MueLu that is out of reach.
class NoCopy final : public TpetraCopy<Op> {
 public:
  BlockKernels<double> currentKernels(const Original<Op>& original, bool /*mayRound*/) override {
    const std::optional<Subdomain> subdomain = subdomainOf(original.inner);
    if (!subdomain)
      return {nullptr, "MueLu cannot be reached from here; link it together with bgcrodr"};
    return {nullptr, subdomain->obstacle != nullptr
                         ? subdomain->obstacle
                         : "its subdomain solver is additive Schwarz again"};
  }
  std::optional<double> entries(const Original<Op>& /*original*/) const override {
    return std::nullopt;
  }
  bool isExact(const Original<Op>& /*original*/) const override { return false; }
};

class DefaultAdopter final : public TpetraAdopter<Op> {
  bool readRows(const Teuchos::Describable& op, const RowReader<double>& read) override {
    return TpetraAdopter::readRows(op, read) || readBlockCrsRows(op, read);
  }

  Original<Op> lookInto(const Op& op) const override {
    const std::optional<Subdomain> subdomain = subdomainOf(op);
    if (!subdomain || subdomain->obstacle != nullptr) return {op, op};
    return {*subdomain->solver, op, subdomain->wholeMatrix};
  }

  std::unique_ptr<TpetraCopy<Op>> make(const Op& op) const override {
    if (typeid(op) == typeid(Ilut)) return std::make_unique<IlutCopy>();
    if (subdomainOf(op)) return std::make_unique<NoCopy>();
#ifdef BGCRODR_KNOWS_MUELU
    if (classOf(op) == "MueLu::TpetraOperator") {
      return canReachMueLu() ? makeMueLuCopy(op) : std::make_unique<NoCopy>();
    }
#endif
    if (auto copy = makeBlockCrsCopy(op)) return copy;
    return makeCopy(op);
  }
};

}  // namespace

std::unique_ptr<Adopter<double, Teuchos::Describable>> makeTrilinosAdopter() {
#if BGCRODR_HAS_STRATIMIKOS
  return behindThyra(std::make_unique<DefaultAdopter>());
#else
  return std::make_unique<DefaultAdopter>();
#endif
}

}  // namespace bgcrodr::detail
