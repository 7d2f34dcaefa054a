#pragma once

#include <stdexcept>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/Description.hpp"

namespace bgcrodr::detail {

/// A weighted sum of parts, each of which may cover only some of the rows and columns. So it is
/// also a matrix of blocks. Without any parts it is zero.
template <class Scalar>
class Sum final : public BlockOperator<Scalar> {
  using Base = BlockOperator<Scalar>;
  using T = Real<Scalar>;

 public:
  Change assign(const SumSource& source) {
    const SumSource old = std::exchange(source_, source);
    const auto all = [&](auto agree) {
      return std::equal(old.terms.begin(), old.terms.end(), source.terms.begin(),
                        source.terms.end(), agree);
    };
    const bool isSameShape = old.rows == source.rows && old.domainRows == source.domainRows &&
                             all([](const Term& a, const Term& b) {
                               return a.firstRow == b.firstRow && a.firstColumn == b.firstColumn;
                             });
    if (!isSameShape) return Change::All;
    return all([](const Term& a, const Term& b) { return a.weight == b.weight; }) ? Change::Nothing
                                                                                  : Change::Values;
  }
  void hold(typename Base::Parts parts) override {
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const Term& term = source_.terms.at(i);
      if (term.firstRow + parts[i]->rows() > rows() ||
          term.firstColumn + parts[i]->domainRows() > domainRows())
        throw std::domain_error("one of its blocks reaches beyond its rows");
    }
    Base::hold(std::move(parts));
  }

  void prepare(const Plan& plan) override {
    Base::prepare(plan);
    int most = 0;
    for (const Base* part : this->parts()) most = std::max(most, part->bufferRows());
    scratch_.reserve(most, plan.columns);
  }

  void apply(Block<Scalar>& block) const override {
    const T* x = block.input(domainRows());
    std::fill_n(block.spare, block.offset(rows()), T(0));
    for (std::size_t i = 0; i < source_.terms.size(); ++i) {
      const Term& term = source_.terms[i];
      Block<Scalar> inner = block.in(scratch_[0], scratch_[1]);
      inner.lent = x + block.offset(term.firstColumn);
      inner.target = [&](kernels::RowSpan span, const T* from) {
        T* y = block.spare + block.offset(term.firstRow + span.first);
        const auto weight = static_cast<T>(term.weight);
        const std::ptrdiff_t count = block.offset(span.end - span.first);
        for (std::ptrdiff_t k = 0; k < count; ++k) y[k] += weight * from[k];
      };
      this->parts()[i]->apply(inner);
    }
    std::swap(block.data, block.spare);
    block.writeTarget({0, rows()}, block.data);
  }

  int rows() const override { return source_.rows; }
  int domainRows() const override { return source_.domainRows; }
  int bufferRows() const override { return std::max(rows(), domainRows()); }
  bool canRound() const override { return this->canRoundParts(); }

 private:
  SumSource source_;
  Scratch<Scalar, 2> scratch_;
};

}  // namespace bgcrodr::detail
