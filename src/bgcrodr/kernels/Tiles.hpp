// Register-tiled products on one panel of rows, compiled for every instruction set.
#pragma once

#include "bgcrodr/View.hpp"

namespace bgcrodr::detail::kernels {

template <class T>
struct PanelFunctions {
  /// w += v h, or w = v h.
  void (*update)(View<const T> v, View<const T> h, View<T> w, bool overwrite);
  /// g += v' w. `fromMemory` says that v is not in cache yet.
  void (*dot)(View<const T> v, View<const T> w, View<T> g, bool fromMemory);
  double (*multiplyAddLoop)(int repetitions, T* sink);
};

/// The functions for the best instruction set of this processor.
template <class T>
PanelFunctions<T> panelFunctions();

}  // namespace bgcrodr::detail::kernels
