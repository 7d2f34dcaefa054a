// NumPy's arrays and SciPy's compressed rows, as the core's views.
#pragma once

#include <pybind11/complex.h>
#include <pybind11/numpy.h>

#include <algorithm>
#include <stdexcept>

#include "Interpreter.hpp"
#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

template <class T>
using Array = py::array_t<T, py::array::f_style | py::array::forcecast>;

template <class Scalar>
View<Scalar> viewOf(const Array<Scalar>& a) {
  return {const_cast<Scalar*>(a.data()), static_cast<int>(a.shape(0)), static_cast<int>(a.shape(1)),
          a.shape(0)};
}

template <class Scalar>
Array<Scalar> arrayOf(View<const Scalar> from) {
  Array<Scalar> a({from.rows, from.cols});
  copy(from, viewOf(a));
  return a;
}

/// out = function(in). It takes the GIL.
template <class Scalar>
void call(const py::object& function, View<const Scalar> in, View<Scalar> out) {
  withGil([&] {
    const Array<Scalar> result(function(arrayOf<Scalar>(in)));
    if (result.ndim() != 2 || result.shape(0) != out.rows || result.shape(1) != out.cols)
      throw std::invalid_argument("an operator has returned an array of another shape");
    copy<Scalar>(viewOf(result), out);
  });
}

template <class Scalar>
struct Csr {
  explicit Csr(const py::object& a)
      : starts(a.attr("indptr")),
        columns(a.attr("indices")),
        values(a.attr("data")),
        width(a.attr("shape").cast<py::tuple>()[1].cast<int>()) {}

  /// SciPy lets a user write anything into these arrays.
  SparseView<Scalar> checked() const {
    const SparseView<Scalar> a{static_cast<int>(starts.size()) - 1, starts.data(), columns.data(),
                               values.data()};
    const auto isOutside = [&](int column) { return column < 0 || column >= width; };
    if (a.rows < 0 || a.starts[0] != 0 || !std::is_sorted(a.starts, a.starts + a.rows + 1) ||
        a.entries() > std::min(columns.size(), values.size()) ||
        std::any_of(a.columns, a.columns + a.entries(), isOutside))
      throw std::invalid_argument("the index arrays of the sparse matrix are inconsistent");
    return a;
  }

  Array<std::int64_t> starts;
  Array<int> columns;
  Array<Scalar> values;
  int width;
};

}  // namespace bgcrodr::detail
