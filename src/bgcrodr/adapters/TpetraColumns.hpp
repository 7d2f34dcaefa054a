#pragma once

#include <algorithm>
#include <stdexcept>

#include "bgcrodr/adapters/TpetraCopies.hpp"

namespace bgcrodr::detail {

/// Takes plain columns to an apply of Tpetra's and back, through two vectors that it keeps.
class TpetraColumns {
  using Types = TpetraTypes<Tpetra::Operator<double>>;
  using MV = Types::MV;
  using Map = Teuchos::RCP<const Types::Map>;

 public:
  /// Calls apply(b, x), where x starts as the given one.
  template <class Apply>
  void operator()(const Map& domain, View<const double> b, const Map& range, View<double> x,
                  Apply apply) {
    load(domain, b, in_);
    load(range, x, out_);
    apply(in_, out_);
    Types::Access::read(out_, [&](View<const double> from) { copyColumns(from, x); });
  }

 private:
  static void load(const Map& map, View<const double> columns, MV& vectors) {
    if (vectors.getMap().get() != map.get() ||
        static_cast<int>(vectors.getNumVectors()) != columns.cols)
      vectors = MV(map, columns.cols, false);
    Types::Access::write(vectors, [&](View<double> to) { copyColumns(columns, to); });
  }

  static void copyColumns(View<const double> from, View<double> to) {
    if (from.rows != to.rows)
      throw std::length_error("Block GCRODR: the parts of an operator do not fit each other");
    for (int j = 0; j < from.cols; ++j) std::copy_n(from.column(j), from.rows, to.column(j));
  }

  MV in_;
  MV out_;
};

}  // namespace bgcrodr::detail
