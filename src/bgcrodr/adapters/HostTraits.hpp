// Belos's traits for HostMultiVector and HostOperator, as plain loops.
#pragma once

#include <BelosMultiVecTraits.hpp>
#include <BelosOperatorTraits.hpp>
#include <numeric>
#include <stdexcept>

#include "bgcrodr/access/Versions.hpp"
#include "bgcrodr/adapters/HostMultiVector.hpp"
#include "bgcrodr/adapters/HostSparse.hpp"
#include "bgcrodr/support/Communicator.hpp"
#include "bgcrodr/support/Scalars.hpp"

// NOLINTBEGIN(readability-identifier-naming)
template <class Scalar>
class Belos::MultiVecTraits<Scalar, bgcrodr::HostMultiVector<Scalar>> {
  using MV = bgcrodr::HostMultiVector<Scalar>;
  using Real = bgcrodr::detail::Real<Scalar>;
  using Small = bgcrodr::detail::BelosDense<Scalar>;
  using Dense = typename Small::Type;
  using Indices = std::vector<int>;

 public:
  static Teuchos::RCP<MV> Clone(const MV& v, int count) {
    return Teuchos::rcp(new MV(v.layout(), count));
  }
  static Teuchos::RCP<MV> CloneCopy(const MV& v) {
    const Teuchos::RCP<MV> copy = Clone(v, v.cols());
    Assign(v, *copy);
    return copy;
  }
  template <class Which>
  static Teuchos::RCP<MV> CloneCopy(const MV& v, const Which& which) {
    return CloneCopy(v.select(indices(which)));
  }
  template <class Which>
  static Teuchos::RCP<MV> CloneViewNonConst(MV& v, const Which& which) {
    return Teuchos::rcp(new MV(v.select(indices(which))));
  }
  template <class Which>
  static Teuchos::RCP<const MV> CloneView(const MV& v, const Which& which) {
    return Teuchos::rcp(new MV(v.select(indices(which))));
  }

  static std::ptrdiff_t GetGlobalLength(const MV& v) {
    return static_cast<std::ptrdiff_t>(comm(v).sum(v.rows()));
  }
  static int GetNumberVecs(const MV& v) { return v.cols(); }
  static bool HasConstantStride(const MV& /*v*/) { return false; }

  static void MvTimesMatAddMv(Scalar alpha, const MV& a, const Dense& b, Scalar beta, MV& v) {
    update(v, [&](int i, int j) { return beta == Scalar(0) ? Scalar(0) : beta * v(i, j); });
    Small::read(b, [&](bgcrodr::View<const Scalar> entries) {
      for (int l = 0; l < a.cols(); ++l) {
        update(v, [&](int i, int j) { return v(i, j) + a(i, l) * (alpha * entries(l, j)); });
      }
    });
  }
  static void MvAddMv(Scalar alpha, const MV& a, Scalar beta, const MV& b, MV& v) {
    update(v, [&](int i, int j) { return alpha * a(i, j) + beta * b(i, j); });
  }
  static void MvScale(MV& v, Scalar alpha) { MvScale(v, std::vector<Scalar>(v.cols(), alpha)); }
  static void MvScale(MV& v, const std::vector<Scalar>& alpha) {
    update(v, [&](int i, int j) { return alpha[j] * v(i, j); });
  }

  static void MvTransMv(Scalar alpha, const MV& a, const MV& b, Dense& c) {
    std::vector<Scalar> sums(static_cast<std::size_t>(a.cols()) * b.cols());
    for (int t = 0; t < a.cols() * b.cols(); ++t) sums[t] = dot(a, t % a.cols(), b, t / a.cols());
    reduce(a, sums.data(), sums.size());
    Small::write(c, [&](bgcrodr::View<Scalar> entries) {
      for (int t = 0; t < a.cols() * b.cols(); ++t)
        entries(t % a.cols(), t / a.cols()) = alpha * sums[t];
    });
  }
  static void MvDot(const MV& a, const MV& b, std::vector<Scalar>& dots) {
    for (int j = 0; j < a.cols(); ++j) dots[j] = dot(a, j, b, j);
    reduce(a, dots.data(), a.cols());
  }
  static void MvNorm(const MV& v, std::vector<Real>& norms, NormType type = TwoNorm) {
    if (type != TwoNorm) throw std::invalid_argument("HostMultiVector has the 2-norm only");
    std::vector<Scalar> squares(v.cols());
    MvDot(v, v, squares);
    for (int j = 0; j < v.cols(); ++j) norms[j] = std::sqrt(std::real(squares[j]));
  }

  template <class Which>
  static void SetBlock(const MV& a, const Which& which, MV& v) {
    MV target = v.select(indices(which));
    Assign(a, target);
  }
  static void Assign(const MV& a, MV& v) {
    update(v, [&](int i, int j) { return a(i, j); });
  }
  static void MvRandom(MV& v) {
    update(v, [](int, int) { return Teuchos::ScalarTraits<Scalar>::random(); });
  }
  static void MvInit(MV& v, Scalar alpha = Scalar(0)) {
    update(v, [&](int, int) { return alpha; });
  }
  static void MvPrint(const MV& v, std::ostream& os) {
    for (int i = 0; i < v.rows(); ++i) {
      for (int j = 0; j < v.cols(); ++j) os << v(i, j) << (j + 1 < v.cols() ? ' ' : '\n');
    }
  }

#ifdef HAVE_BELOS_TSQR
  using tsqr_adaptor_type = Belos::details::StubTsqrAdapter<MV>;
#endif

 private:
  static const Indices& indices(const Indices& which) { return which; }
  static Indices indices(const Teuchos::Range1D& range) {
    Indices all(range.size());
    std::iota(all.begin(), all.end(), range.lbound());
    return all;
  }

  template <class Entry>
  static void update(MV& v, Entry entry) {
    for (int j = 0, rows = v.rows(); j < v.cols(); ++j) {
      for (int i = 0; i < rows; ++i) v(i, j) = entry(i, j);
    }
  }
  static Scalar dot(const MV& a, int j, const MV& b, int l) {
    Scalar sum = 0;
    for (int i = 0; i < a.rows(); ++i) sum += bgcrodr::detail::conjugate(a(i, j)) * b(i, l);
    return sum;
  }
  static bgcrodr::detail::Communicator comm(const MV& v) {
    return bgcrodr::detail::Communicator(v.layout().comm());
  }
  static void reduce(const MV& v, Scalar* sums, std::size_t count) {
    comm(v).sum(reinterpret_cast<Real*>(sums), count * bgcrodr::detail::kParts<Scalar>);
  }
};

template <class Scalar>
class Belos::OperatorTraits<Scalar, bgcrodr::HostMultiVector<Scalar>,
                            bgcrodr::HostOperator<Scalar>> {
  using MV = bgcrodr::HostMultiVector<Scalar>;
  using OP = bgcrodr::HostOperator<Scalar>;

 public:
  static void Apply(const OP& op, const MV& x, MV& y, ETrans transposition = NOTRANS) {
    if (transposition != NOTRANS) throw std::invalid_argument("HostOperator has no transpose");
    op.apply(x, y);
  }
  static bool HasApplyTranspose(const OP& /*op*/) { return false; }
};
// NOLINTEND(readability-identifier-naming)
