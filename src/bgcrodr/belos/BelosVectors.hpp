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
  using Kept = KeptViews<Scalar, MV>;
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
    Dense::read(dense, [&](View<const Scalar> from) { copyOut(from, to); });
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
  std::unique_ptr<Base> view(Range columns) override {
    return std::make_unique<BelosVectors>(writable(columns));
  }
  std::unique_ptr<const Base> view(Range columns) const override {
    return std::make_unique<BelosVectors>(Teuchos::rcp_const_cast<MV>(readable(*this, columns)));
  }

  static Teuchos::RCP<const MV> readable(const Base& vectors, Range columns) {
    const auto& self = static_cast<const BelosVectors&>(vectors);
    if (self.keepsViews()) return self.kept_.view(*self.vectors_, columns);
    return V::read(*self.vectors_, columns);
  }
  Teuchos::RCP<MV> writable(Range columns) {
    return keepsViews() ? kept_.view(*vectors_, columns) : V::write(*vectors_, columns);
  }

  void copy(const Base& from, Range source, int first) override {
    if constexpr (kHasAllTraits<MV>) {
      MVT::Assign(*readable(from, source), *writable({first, source.count}));
    } else {
      assign(1, from, source, first);
    }
  }
  void assign(T factor, const Base& from, Range source, int first) override {
    V::assign(Scalar(factor), *readable(from, source), *writable({first, source.count}));
  }
  void add(T factor, Range target, const Base& from, Range source) override {
    const Teuchos::RCP<MV> view = writable(target);
    MVT::MvAddMv(Scalar(factor), *view, Scalar(1), *readable(from, source), *view);
  }
  void addProduct(T beta, Range target, const Base& from, Range source,
                  View<const Core> h) override {
    const Teuchos::RCP<const MV> v = readable(from, source);
    const Teuchos::RCP<MV> w = writable(target);
    const auto fill = [&](View<Scalar> to) {
      for (int j = 0; j < h.cols; ++j)
        std::copy_n(h.column(j), h.rows, reinterpret_cast<Core*>(to.column(j)));
    };
    if constexpr (kHasAllTraits<MV>) {
      if (Kept::isSmall(h.rows, h.cols)) {
        const Teuchos::RCP<MV> small = kept_.matrix(*vectors_, h.rows, h.cols);
        HostAccess<Scalar, MV>::write(*small, fill);
        return w->multiply(Teuchos::NO_TRANS, Teuchos::NO_TRANS, Scalar(1), *v, *small,
                           Scalar(beta));
      }
    }
    const auto dense = Dense::zeros(h.rows, h.cols);
    Dense::write(*dense, fill);
    MVT::MvTimesMatAddMv(Scalar(1), *v, *dense, Scalar(beta), *w);
  }
  void scale(int column, T factor) override {
    MVT::MvScale(*writable({column, 1}), Scalar(factor));
  }
  void fill(T value) override { MVT::MvInit(*vectors_, Scalar(value)); }
  void randomize(Range columns) override { MVT::MvRandom(*writable(columns)); }

  std::vector<double> norms(Range columns) const override {
    std::vector<T> norms(columns.count);
    MVT::MvNorm(*readable(*this, columns), norms);
    return {norms.begin(), norms.end()};
  }
  void innerProducts(Range a, Range b, View<Core> products) const override {
    const Teuchos::RCP<const MV> v = readable(*this, a);
    const Teuchos::RCP<const MV> w = readable(*this, b);
    if constexpr (kHasAllTraits<MV>) {
      if (Kept::isSmall(a.count, b.count)) {
        const Teuchos::RCP<MV> small = kept_.matrix(*vectors_, a.count, b.count);
        small->multiply(Teuchos::CONJ_TRANS, Teuchos::NO_TRANS, Scalar(1), *v, *w, Scalar(0));
        return HostAccess<Scalar, MV>::read(
            *small, [&](View<const Scalar> from) { copyOut(from, products); });
      }
    }
    const auto dense = Dense::zeros(a.count, b.count);
    MVT::MvTransMv(Scalar(1), *v, *w, *dense);
    copyOut(*dense, products);
  }

  void read(const std::function<void(View<const Core>)>& use) const override {
    NativeAccess<Scalar, MV>::read(*vectors_, use);
  }
  void write(const std::function<void(View<Core>)>& use) override {
    NativeAccess<Scalar, MV>::write(*vectors_, use);
  }

 private:
  bool keepsViews() const { return kHasAllTraits<MV> && !owned_.is_null(); }
  static void copyOut(View<const Scalar> from, View<Core> to) {
    for (int j = 0; j < to.cols; ++j)
      std::copy_n(reinterpret_cast<const Core*>(from.column(j)), to.rows, to.column(j));
  }

  Teuchos::RCP<MV> owned_;
  MV* vectors_;
  mutable Kept kept_;
};

}  // namespace bgcrodr::detail
