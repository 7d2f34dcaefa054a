// A frequency sweep of the damped Helmholtz equation on a square, with four point sources.
// Compile with -DHAVE_TEUCHOS_COMPLEX= if Trilinos was built without complex scalars.
#include <bgcrodr/Host.hpp>
#include <complex>
#include <iostream>

using Complex = std::complex<double>;
using MV = bgcrodr::HostMultiVector<Complex>;
using OP = bgcrodr::HostOperator<Complex>;
using Teuchos::rcp;

namespace {

constexpr int kSide = 40;
constexpr int kRows = kSide * kSide;
constexpr int kSources = 4;

OP helmholtz(double waveNumber) {
  const Complex centre = 4.0 - std::pow(waveNumber / (kSide + 1), 2) * Complex(1, 0.05);
  return {[centre](const MV& x, MV& y) {
    for (int j = 0; j < x.cols(); ++j) {
      for (int i = 0; i < kRows; ++i) {
        y(i, j) = centre * x(i, j);
        if (i % kSide > 0) y(i, j) -= x(i - 1, j);
        if (i % kSide + 1 < kSide) y(i, j) -= x(i + 1, j);
        if (i >= kSide) y(i, j) -= x(i - kSide, j);
        if (i + kSide < kRows) y(i, j) -= x(i + kSide, j);
      }
    }
  }};
}

}  // namespace

int main() try {
  const auto sources = rcp(new MV(kRows, kSources));
  for (int j = 0; j < kSources; ++j) (*sources)(211 + 307 * j, j) = 1;

  bgcrodr::BlockGCRODRSolMgr<Complex, MV, OP> solver;
  for (const double waveNumber : {12.0, 12.25, 12.5, 12.75}) {
    const auto a = rcp(new OP(helmholtz(waveNumber)));
    const auto fields = rcp(new MV(kRows, kSources));
    const auto problem = rcp(new Belos::LinearProblem<Complex, MV, OP>(a, fields, sources));
    problem->setProblem();
    solver.setProblem(problem);
    solver.solve();
    std::cout << "k = " << waveNumber << ": " << solver.getNumIters() << " steps\n";

    MV image(kRows, kSources);
    a->apply(*fields, image);
    for (int e = 0; e < kRows * kSources; ++e) {
      if (!(std::abs(image(e % kRows, e / kRows) - (*sources)(e % kRows, e / kRows)) <= 1e-8))
        return 1;
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
