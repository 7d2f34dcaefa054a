// A multivector type of a user's own, without host access, that counts its allocations.
#include <BelosMultiVec.hpp>
#include <BelosOperator.hpp>

#include "bgcrodr/solver/SequenceSolver.hpp"
#include "core/BareVectors.hpp"  // For the one HostAccess of Belos::MultiVec.
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

using Host = HostMultiVector<double>;
using Traits = Belos::MultiVecTraits<double, Host>;
using Base = Belos::MultiVec<double>;
using Dense = detail::BelosDense<double>::Type;

class Counting final : public Base {
 public:
  Counting(Host vectors, int& allocated) : v(std::move(vectors)), allocated_(allocated) {}
  static const Host& of(const Base& other) { return dynamic_cast<const Counting&>(other).v; }

  Base* Clone(int count) const override { return fresh(*Traits::Clone(v, count)); }
  Base* CloneCopy() const override { return fresh(*Traits::CloneCopy(v)); }
  Base* CloneCopy(const std::vector<int>& which) const override {
    return fresh(*Traits::CloneCopy(v, which));
  }
  Base* CloneViewNonConst(const std::vector<int>& which) override {
    return new Counting(v.select(which), allocated_);
  }
  const Base* CloneView(const std::vector<int>& which) const override {
    return new Counting(v.select(which), allocated_);
  }
  std::ptrdiff_t GetGlobalLength() const override { return Traits::GetGlobalLength(v); }
  int GetNumberVecs() const override { return v.cols(); }
  void MvTimesMatAddMv(double alpha, const Base& a, const Dense& b, double beta) override {
    Traits::MvTimesMatAddMv(alpha, of(a), b, beta, v);
  }
  void MvAddMv(double alpha, const Base& a, double beta, const Base& b) override {
    Traits::MvAddMv(alpha, of(a), beta, of(b), v);
  }
  void MvScale(double alpha) override { Traits::MvScale(v, alpha); }
  void MvScale(const std::vector<double>& alpha) override { Traits::MvScale(v, alpha); }
  void MvTransMv(double alpha, const Base& a, Dense& b) const override {
    ++products;
    Traits::MvTransMv(alpha, of(a), v, b);
  }
  void MvDot(const Base& a, std::vector<double>& dots) const override {
    Traits::MvDot(of(a), v, dots);
  }
  void MvNorm(std::vector<double>& norms, Belos::NormType type) const override {
    Traits::MvNorm(v, norms, type);
  }
  void SetBlock(const Base& a, const std::vector<int>& which) override {
    Traits::SetBlock(of(a), which, v);
  }
  void MvRandom() override { Traits::MvRandom(v); }
  void MvInit(double alpha) override { Traits::MvInit(v, alpha); }
  void MvPrint(std::ostream& os) const override { Traits::MvPrint(v, os); }

  Host v;
  static inline int products = 0;

 private:
  Base* fresh(const Host& vectors) const {
    allocated_ += vectors.cols();
    return new Counting(vectors, allocated_);
  }

  int& allocated_;
};

class Forwarding final : public Belos::Operator<double> {
 public:
  explicit Forwarding(const HostOperator<double>& op) : op_(op) {}
  void Apply(const Base& x, Base& y, Belos::ETrans /*transposition*/) const override {
    op_.apply(Counting::of(x), dynamic_cast<Counting&>(y).v);
  }

 private:
  const HostOperator<double>& op_;
};

constexpr int kN = 120;
constexpr int kM = 9;
constexpr int kK = 7;
constexpr int kL = 3;
constexpr int kBasis = kK + 1 + kM * kL + kL;
constexpr int kPool = 2 * (kK + 1) + (kM + 3) * kL;

Parameters sizes() {
  return {{"Num Blocks", std::to_string(kM)}, {"Num Recycled Blocks", std::to_string(kK)}};
}

TEST(Workspace, GenericPathAllocatesTheDocumentedVectorsOnce) {
  Harness<double> h;
  h.a = generalMatrix(kN);
  BlockGCRODRSolMgr<double, Base, Belos::Operator<double>> manager(Teuchos::null, toList(sizes()));
  int allocated = 0;
  for (int system = 0; system < 2; ++system) {
    h.pose(randomMatrix(kN, kL, system));
    const auto problem =
        Teuchos::rcp(new Belos::LinearProblem<double, Base, Belos::Operator<double>>(
            Teuchos::rcp(new Forwarding(*h.problem->getOperator())),
            Teuchos::rcp(new Counting(*h.problem->getLHS(), allocated)),
            Teuchos::rcp(new Counting(*h.problem->getRHS(), allocated))));
    problem->setProblem();
    manager.setProblem(problem);
    allocated = Counting::products = 0;
    EXPECT_EQ(manager.solve(), Belos::Converged);
    EXPECT_LE(detail::largest(h.relativeResiduals()), 1e-8);
    EXPECT_EQ(manager.getReport().basis, "Generic");
    EXPECT_LT(Counting::products, manager.getNumIters() + 8 * manager.getReport().cycles + 8);
    const int ballot = world().size() > 1 ? 1 : 0;
    EXPECT_EQ(allocated, system == 0 ? kPool + 3 * kL + kK + 1 + kL + 2 * kL + ballot : 0);
  }
  manager.setParameters(toList({{"Basis Type", "Fused"}}));
  EXPECT_THAT(errorOf([&] { manager.solve(); }), HasSubstr("needs bgcrodr::HostAccess"));
}

TEST(Workspace, TunedPathFollowsTheDocumentedFormulaAndKeepsItsStorage) {
  using H = Harness<double>;
  H h(sizes() + Parameters{{"Basis Type", "Sketched"}});
  h.a = generalMatrix(kN);
  EXPECT_TRUE(h.solves(randomMatrix(kN, kL, 1)));
  const int rows = h.problem->getRHS()->rows();
  EXPECT_EQ(h.report().workspaceBytes,
            8.0 * (rows * (kPool + 3 * kL) + 512 * kPool + 8 * kBasis * kBasis));

  detail::SequenceSolver<double> solver;
  detail::Settings settings = detail::Settings(false).merged(*toList(sizes()));
  const auto begin = [&] {
    detail::BelosSystem<double, H::MV, H::OP> system(*h.problem, settings);
    detail::Monitor monitor;
    solver.beginSolve(system, monitor, settings.options, kL);
    return detail::BelosVectors<double, H::MV>::handleOf(&solver.storage()->best());
  };
  const Teuchos::RCP<H::MV> first = begin();
  h.pose(randomMatrix(kN, kL, 2));
  settings.options.tolerance = 1e-3;
  EXPECT_EQ(begin(), first);
}

}  // namespace
}  // namespace bgcrodr::test
