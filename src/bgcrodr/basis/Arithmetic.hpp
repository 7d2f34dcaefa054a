#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/basis/Views.hpp"
#include "bgcrodr/kernels/Sums.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Columns of a multivector of the user's type.
template <class MV>
struct Slice {
  MV& vectors;
  Range columns;

  Slice column(int j) const { return {vectors, columns.part(j, 1)}; }
};

/// Copies, sums and norms of slices. With a communicator they are our own kernels, and the
/// multivectors must be whole clones on the host. Otherwise they go through the traits.
template <class Scalar, class MV>
class Arithmetic {
  using Core = Native<Scalar>;
  using T = Real<Scalar>;
  using V = Views<Scalar, MV>;
  using Access = NativeAccess<Scalar, MV>;

 public:
  explicit Arithmetic(std::optional<Communicator> comm = std::nullopt) : comm_(comm) {}

  void copy(const Slice<MV>& from, const Slice<MV>& to) const {
    if (!comm_) return V::copy(from.vectors, from.columns, to.vectors, to.columns.first);
    onHost(1, from, nullptr, &to);
  }

  /// target = factor target + other. Returns the norms of the result.
  std::vector<double> add(T factor, const Slice<MV>& target, const Slice<MV>& other) const {
    if (comm_) return rootsOf(onHost(factor, target, &other, &target), target);
    {
      const Teuchos::RCP<MV> view = V::write(target.vectors, target.columns);
      V::MVT::MvAddMv(Scalar(factor), *view, Scalar(1), *V::read(other.vectors, other.columns),
                      *view);
    }
    return norms(target);
  }

  /// Free of overflow and underflow.
  std::vector<double> norms(const Slice<MV>& slice) const {
    if (comm_) return rootsOf(onHost(1, slice, nullptr, nullptr), slice);
    return normsOf(*V::write(slice.vectors, slice.columns));
  }

  /// Scales columns by powers of two, and back, where their squares would leave the range.
  static std::vector<double> normsOf(MV& vectors) {
    std::vector<T> computed(V::MVT::GetNumberVecs(vectors));
    V::MVT::MvNorm(vectors, computed);
    std::vector<T> factors(computed.size(), 1);
    const T power = rescaleFactor<Scalar>() * rescaleFactor<Scalar>();
    for (std::size_t j = 0; j < computed.size(); ++j) {
      if (std::isinf(computed[j])) factors[j] = 1 / power;
      if (std::isless(computed[j], std::sqrt(kTinySquare<Scalar>))) factors[j] = power;
    }
    if (std::any_of(factors.begin(), factors.end(), [](T f) { return f != 1; })) {
      scale(vectors, factors);
      V::MVT::MvNorm(vectors, computed);
      for (T& factor : factors) factor = 1 / factor;
      scale(vectors, factors);
    }
    std::vector<double> norms(computed.begin(), computed.end());
    for (std::size_t j = 0; j < norms.size(); ++j) norms[j] *= factors[j];
    return norms;
  }

  static void scale(MV& vectors, const std::vector<T>& factors) {
    for (int j = 0; j < static_cast<int>(factors.size()); ++j) {
      if (factors[j] != 1) V::MVT::MvScale(*V::write(vectors, {j, 1}), Scalar(factors[j]));
    }
  }

 private:
  // out = factor a + b, and this rank's sums of squares. Either of the last two may be null.
  static std::vector<double> onHost(T factor, const Slice<MV>& a, const Slice<MV>* b,
                                    const Slice<MV>* out) {
    const auto part = [](auto view, const Slice<MV>& slice) {
      return view.columnRange(slice.columns.first, slice.columns.count);
    };
    std::vector<double> squares;
    const auto compute = [&](View<const Core> x, View<const Core> y, View<Core> z) {
      squares = kernels::sumWithSquares<Core>(factor, x, y, z);
    };
    if (out == nullptr) {
      Access::read(a.vectors, [&](View<const Core> x) { compute(part(x, a), {}, {}); });
      return squares;
    }
    Access::write(out->vectors, [&](View<Core> z) {
      Access::read((b != nullptr ? *b : a).vectors, [&](View<const Core> other) {
        b != nullptr ? compute(part(z, a), part(other, *b), part(z, *out))
                     : compute(part(other, a), {}, part(z, *out));
      });
    });
    return squares;
  }

  // Squares that have left the range are taken again with a factor.
  std::vector<double> rootsOf(std::vector<double> squares, const Slice<MV>& slice) const {
    comm_->sum(squares.data(), squares.size());
    std::vector<double> norms(squares.size());
    std::transform(squares.begin(), squares.end(), norms.begin(),
                   [](double s) { return std::sqrt(s); });
    const T power = rescaleFactor<Scalar>() * rescaleFactor<Scalar>();
    for (const T factor : {power, 1 / power}) {
      const auto needsIt = [&](double s) {
        return factor > 1 ? std::isless(s, kTinySquare<Scalar>) : std::isinf(s);
      };
      if (std::none_of(squares.begin(), squares.end(), needsIt)) continue;
      std::vector<double> again = onHost(factor, slice, nullptr, nullptr);
      comm_->sum(again.data(), again.size());
      for (std::size_t j = 0; j < norms.size(); ++j) {
        if (needsIt(squares[j])) norms[j] = std::sqrt(again[j]) / factor;
      }
    }
    return norms;
  }

  std::optional<Communicator> comm_;
};

}  // namespace bgcrodr::detail
