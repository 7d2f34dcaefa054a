#pragma once

#include <algorithm>
#include <utility>

#include "bgcrodr/access/Versions.hpp"
#include "bgcrodr/belos/Views.hpp"
#include "bgcrodr/interface/Vectors.hpp"

namespace bgcrodr::detail {

/// A multivector that has Belos's traits, as the solver sees it.
template <class Scalar, class MV>
class BelosVectors final : public Vectors<Native<Scalar>> {
  using Core = Native<Scalar>;
  using Base = Vectors<Core>;
  using T = Real<Scalar>;
  using MVT = Belos::MultiVecTraits<Scalar, MV>;
  using V = Views<Scalar, MV>;
  using Dense = BelosDense<Scalar>;

 public:
  explicit BelosVectors(const Teuchos::RCP<MV>& owned) : owned_(owned), vectors_(owned.get()) {}
  /// Borrows them. The solver writes only to what it was given as writable.
  explicit BelosVectors(const MV& lent) : vectors_(const_cast<MV*>(&lent)) {}

  static MV& of(const Base& vectors) { return *static_cast<const BelosVectors&>(vectors).vectors_; }
  /// Of a clone; null for null.
  static Teuchos::RCP<MV> handleOf(const Base* clone) {
    return clone != nullptr ? static_cast<const BelosVectors*>(clone)->owned_ : Teuchos::null;
  }
  static void copyOut(const typename Dense::Type& dense, View<Core> to) {
    Dense::read(dense, [&](View<const Scalar> from) {
      for (int j = 0; j < to.cols; ++j)
        std::copy_n(reinterpret_cast<const Core*>(from.column(j)), to.rows, to.column(j));
    });
  }

  int count() const override { return MVT::GetNumberVecs(*vectors_); }
  std::int64_t globalRows() const override { return MVT::GetGlobalLength(*vectors_); }
  std::optional<RowLayout> layout() const override {
    return HostAccess<Scalar, MV>::layout(*vectors_);
  }
  bool mayRepeatColumns() const override {
    return !kHasAllTraits<MV> || isScattered<MVT>(*vectors_, 0);
  }
  std::unique_ptr<Base> clone(int count) const override {
    return std::make_unique<BelosVectors>(V::clone(*vectors_, count));
  }

  void copy(const Base& from, Range source, int first) override {
    V::copy(of(from), source, *vectors_, first);
  }
  void assign(T factor, const Base& from, Range source, int first) override {
    V::assign(Scalar(factor), *V::read(of(from), source),
              *V::write(*vectors_, {first, source.count}));
  }
  void add(T factor, Range target, const Base& from, Range source) override {
    const Teuchos::RCP<MV> view = V::write(*vectors_, target);
    MVT::MvAddMv(Scalar(factor), *view, Scalar(1), *V::read(of(from), source), *view);
  }
  void addProduct(T beta, Range target, const Base& from, Range source,
                  View<const Core> h) override {
    const auto dense = Dense::zeros(h.rows, h.cols);
    Dense::write(*dense, [&](View<Scalar> to) {
      for (int j = 0; j < h.cols; ++j)
        std::copy_n(h.column(j), h.rows, reinterpret_cast<Core*>(to.column(j)));
    });
    MVT::MvTimesMatAddMv(Scalar(1), *V::read(of(from), source), *dense, Scalar(beta),
                         *V::write(*vectors_, target));
  }
  void scale(int column, T factor) override {
    MVT::MvScale(*V::write(*vectors_, {column, 1}), Scalar(factor));
  }
  void fill(T value) override { MVT::MvInit(*vectors_, Scalar(value)); }
  void randomize(Range columns) override { MVT::MvRandom(*V::write(*vectors_, columns)); }

  std::vector<double> norms(Range columns) const override {
    std::vector<T> norms(columns.count);
    MVT::MvNorm(*V::read(*vectors_, columns), norms);
    return {norms.begin(), norms.end()};
  }
  void innerProducts(Range a, Range b, View<Core> products) const override {
    const auto dense = Dense::zeros(a.count, b.count);
    MVT::MvTransMv(Scalar(1), *V::read(*vectors_, a), *V::read(*vectors_, b), *dense);
    copyOut(*dense, products);
  }

  void read(const std::function<void(View<const Core>)>& use) const override {
    NativeAccess<Scalar, MV>::read(*vectors_, use);
  }
  void write(const std::function<void(View<Core>)>& use) override {
    NativeAccess<Scalar, MV>::write(*vectors_, use);
  }

 private:
  Teuchos::RCP<MV> owned_;
  MV* vectors_;
};

}  // namespace bgcrodr::detail
