// Register-tiled products on one panel of rows, compiled for every instruction set.
#pragma once

#include "bgcrodr/View.hpp"

namespace bgcrodr::detail::kernels {

/// w += v h, or w = v h. `ht` is the transpose of h.
template <class T>
void updatePanel(View<const T> v, View<const T> ht, View<T> w, bool overwrite);

/// g += v' w
template <class T>
void dotPanel(View<const T> v, View<const T> w, View<T> g);

/// A loop of independent multiply-adds. Returns the number of floating-point operations done.
template <class T>
double multiplyAddLoop(int repetitions, T* sink);

}  // namespace bgcrodr::detail::kernels
