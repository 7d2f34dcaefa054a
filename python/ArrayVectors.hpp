#pragma once

#include <algorithm>
#include <stdexcept>

#include "bgcrodr/dense/Algebra.hpp"
#include "bgcrodr/interface/Vectors.hpp"

namespace bgcrodr::detail {

/// Columns of a plain array on one process.
template <class Scalar>
class ArrayVectors final : public Vectors<Scalar> {
  using Base = Vectors<Scalar>;
  using T = Real<Scalar>;

 public:
  explicit ArrayVectors(View<Scalar> lent) : view_(lent) {}
  ArrayVectors(int rows, int count)
      : owned_(new Scalar[static_cast<std::size_t>(rows) * count]),
        view_{owned_.get(), rows, count, rows} {}

  static View<Scalar> of(const Base& vectors, Range columns) {
    return static_cast<const ArrayVectors&>(vectors).view_.columnRange(columns.first,
                                                                       columns.count);
  }

  int count() const override { return view_.cols; }
  std::int64_t globalRows() const override { return view_.rows; }
  std::optional<RowLayout> layout() const override {
    RowLayout layout{CommHandle()};
    layout.append(0, view_.rows);
    return layout;
  }
  std::unique_ptr<Base> clone(int count) const override {
    return std::make_unique<ArrayVectors>(view_.rows, count);
  }
  std::unique_ptr<Base> view(Range columns) override {
    return std::make_unique<ArrayVectors>(of(*this, columns));
  }
  std::unique_ptr<const Base> view(Range columns) const override {
    return std::make_unique<ArrayVectors>(of(*this, columns));
  }

  void copy(const Base& from, Range source, int first) override {
    detail::copy<Scalar>(of(from, source), of(*this, {first, source.count}));
  }
  void assign(T factor, const Base& from, Range source, int first) override {
    update({first, source.count}, of(from, source),
           [&](Scalar /*old*/, Scalar x) { return factor * x; });
  }
  void add(T factor, Range target, const Base& from, Range source) override {
    update(target, of(from, source), [&](Scalar old, Scalar x) { return factor * old + x; });
  }
  void addProduct(T beta, Range target, const Base& from, Range source,
                  View<const Scalar> h) override {
    Matrix<Scalar> product(view_.rows, target.count);
    multiply<Scalar>(Form::Plain, of(from, source), h, product.view());
    update(target, product.view(),
           [&](Scalar old, Scalar x) { return beta == 0 ? x : beta * old + x; });
  }
  void scale(int column, T factor) override { assign(factor, *this, {column, 1}, column); }
  // The solver asks these two of types without a layout only.
  void fill(T /*value*/) override { throw std::logic_error("an array is never filled"); }
  void randomize(Range /*columns*/) override { fill(0); }

  std::vector<double> norms(Range columns) const override {
    return columnNorms<Scalar>(of(*this, columns));
  }
  void innerProducts(Range a, Range b, View<Scalar> products) const override {
    multiply<Scalar>(Form::Adjoint, of(*this, a), of(*this, b), products);
  }

  void read(const std::function<void(View<const Scalar>)>& use) const override { use(view_); }
  void write(const std::function<void(View<Scalar>)>& use) override { use(view_); }

 private:
  template <class Entry>
  void update(Range target, View<const Scalar> from, Entry entry) {
    for (int j = 0; j < target.count; ++j) {
      Scalar* to = view_.column(target.first + j);
      std::transform(to, to + view_.rows, from.column(j), to, entry);
    }
  }

  std::unique_ptr<Scalar[]> owned_;
  View<Scalar> view_;
};

}  // namespace bgcrodr::detail
