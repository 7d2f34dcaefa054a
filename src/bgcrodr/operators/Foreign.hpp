#pragma once

#include "bgcrodr/operators/Description.hpp"
#include "bgcrodr/operators/Smoother.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/SolveInHand.hpp"

namespace bgcrodr::detail {

/// An operator or a smoother of the user's, which gets plain columns in its own scalar.
template <class Scalar, class Stored = Scalar>
class Foreign final : public Smoother<Stored> {
  using T = Real<Stored>;

 public:
  void assign(const ForeignSource<Scalar>& source) { source_ = source; }

  void prepare(const Plan& plan) override {
    Smoother<Stored>::prepare(plan);
    columns_.reserve(this->bufferRows(), plan.columns);
  }

  void smooth(LevelBlocks<Stored>& blocks, bool fromZero, const RowWork& first,
              const RowWork& last) const override {
    const View<Scalar> b = columnsIn(0, domainRows(), blocks.columns);
    const View<Scalar> x = columnsIn(1, rows(), blocks.columns);
    forPanels(b.rows, kPanelRows, b.rows, first);
    read(blocks, blocks.b, b);
    fromZero ? void(std::fill_n(x.data, x.stride * x.cols, Scalar(0))) : read(blocks, blocks.x, x);
    {
      const Spending spending(Spender::PartOfCopy);
      const ProgramModes modes;
      source_.apply(b, x, fromZero);
    }
    write(blocks, x);
    forPanels(x.rows, kPanelRows, x.rows, last);
  }

  int rows() const override { return source_.rows; }
  int domainRows() const override { return source_.domainRows; }
  /// InFloat counts two thirds of each entry, but these are not stored in float.
  ApplyCost smoothingCost(bool /*fromZero*/) const override {
    return (std::is_same_v<Scalar, Stored> ? 1 : 1.5) * ApplyCost::ofLibrary(source_.entries);
  }

 private:
  View<Scalar> columnsIn(int block, int rows, int count) const {
    return {reinterpret_cast<Scalar*>(columns_[block]), rows, count, rows};
  }

  static void read(const LevelBlocks<Stored>& blocks, const T* row, View<Scalar> to) {
    const int imaginary = blocks.pitch() - blocks.lanes;
    for (int i = 0; i < to.rows; ++i, row += blocks.pitch()) {
      for (int j = 0; j < to.cols; ++j) to(i, j) = fromParts<Scalar>(row[j], row[imaginary + j]);
    }
  }

  static void write(const LevelBlocks<Stored>& blocks, View<Scalar> from) {
    const int imaginary = blocks.pitch() - blocks.lanes;
    T* row = blocks.x;
    for (int i = 0; i < from.rows; ++i, row += blocks.pitch()) {
      for (int j = 0; j < blocks.lanes; ++j) {
        const Scalar entry = j < from.cols ? from(i, j) : Scalar(0);
        row[imaginary + j] = static_cast<T>(std::imag(entry));
        row[j] = static_cast<T>(std::real(entry));
      }
    }
  }

  ForeignSource<Scalar> source_;
  Scratch<Scalar, 2> columns_;
};

}  // namespace bgcrodr::detail
