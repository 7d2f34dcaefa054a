#pragma once

#include <memory>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/basis/Columns.hpp"
#include "bgcrodr/basis/Port.hpp"

namespace bgcrodr::detail {

/// A pool in our own memory, worked on by the SIMD kernels.
template <class Scalar>
std::unique_ptr<Columns<Scalar>> makeTunedColumns(const RowLayout& layout, int columns,
                                                  int sketchRows, Transfer<Scalar>& port);

}  // namespace bgcrodr::detail
