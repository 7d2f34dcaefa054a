// A Belos::MultiVec with no more than stock Block GMRES needs, and with the habits of simple code:
// MvAddMv writes before it has read all, and a factor of 0 multiplies.
#pragma once

#include <BelosMultiVec.hpp>
#include <BelosOperator.hpp>

#include "core/Harness.hpp"

namespace bgcrodr::test {

// NOLINTBEGIN(readability-identifier-naming)
class BareVectors final : public Belos::MultiVec<double> {
  using Base = Belos::MultiVec<double>;
  using Host = HostMultiVector<double>;
  using Traits = Belos::MultiVecTraits<double, Host>;
  using Dense = detail::BelosDense<double>::Type;
  using Indices = std::vector<int>;

 public:
  explicit BareVectors(Host entries) : entries(std::move(entries)) {}
  static const Host& of(const Base& v) { return dynamic_cast<const BareVectors&>(v).entries; }

  Base* Clone(int count) const override { return new BareVectors({entries.layout(), count}); }
  Base* CloneCopy(const Indices& which) const override {
    return new BareVectors(*Traits::CloneCopy(entries, which));
  }
  Base* CloneViewNonConst(const Indices& which) override {
    return new BareVectors(entries.select(which));
  }
  const Base* CloneView(const Indices& which) const override {
    return new BareVectors(entries.select(which));
  }
  std::ptrdiff_t GetGlobalLength() const override { return Traits::GetGlobalLength(entries); }
  int GetNumberVecs() const override { return entries.cols(); }

  void MvTimesMatAddMv(double alpha, const Base& a, const Dense& b, double beta) override {
    MvScale(beta);
    Traits::MvTimesMatAddMv(alpha, of(a), b, 1, entries);
  }
  void MvAddMv(double alpha, const Base& a, double beta, const Base& b) override {
    Traits::Assign(of(a), entries);
    MvScale(alpha);
    Traits::MvAddMv(1, entries, beta, of(b), entries);
  }
  void MvScale(double alpha) override { Traits::MvScale(entries, alpha); }
  void MvTransMv(double alpha, const Base& a, Dense& b) const override {
    Traits::MvTransMv(alpha, of(a), entries, b);
  }
  void MvDot(const Base& a, std::vector<double>& dots) const override {
    Traits::MvDot(of(a), entries, dots);
  }
  void MvNorm(std::vector<double>& norms, Belos::NormType type) const override {
    Traits::MvNorm(entries, norms, type);
  }

  Base* CloneCopy() const override { refuse(); }
  void MvScale(const std::vector<double>& /*factors*/) override { refuse(); }
  void SetBlock(const Base& /*a*/, const Indices& /*which*/) override { refuse(); }
  void MvRandom() override { refuse(); }
  void MvInit(double /*value*/) override { refuse(); }
  void MvPrint(std::ostream& /*os*/) const override { refuse(); }

  Host entries;

 private:
  [[noreturn]] static void refuse() { throw std::logic_error("not implemented"); }
};

struct BareOperator final : Belos::Operator<double> {
  explicit BareOperator(Teuchos::RCP<const HostOperator<double>> op) : op(std::move(op)) {}
  void Apply(const Belos::MultiVec<double>& x, Belos::MultiVec<double>& y,
             Belos::ETrans /*transposition*/) const override {
    op->apply(BareVectors::of(x), dynamic_cast<BareVectors&>(y).entries);
  }

  Teuchos::RCP<const HostOperator<double>> op;
};
// NOLINTEND(readability-identifier-naming)

}  // namespace bgcrodr::test

// With `isOnDevice`, the bare vectors stand in for a device's, and count each visit from the host.
template <>
struct bgcrodr::HostAccess<double, Belos::MultiVec<double>> {
  using MV = Belos::MultiVec<double>;
  using Host = HostAccess<double, HostMultiVector<double>>;

  static std::optional<RowLayout> layout(const MV& vectors) {
    if (!isOnDevice) return std::nullopt;
    RowLayout device(MPI_COMM_WORLD, false);
    for (const RowLayout::Run& run : test::BareVectors::of(vectors).layout().runs())
      device.append(run.first, run.count);
    return device;
  }
  static void read(const MV& vectors, const std::function<void(View<const double>)>& use) {
    ++visits;
    Host::read(test::BareVectors::of(vectors), use);
  }
  static void write(MV& vectors, const std::function<void(View<double>)>& use) {
    ++visits;
    Host::write(dynamic_cast<test::BareVectors&>(vectors).entries, use);
  }

  static inline bool isOnDevice = false;
  static inline int visits = 0;
};
