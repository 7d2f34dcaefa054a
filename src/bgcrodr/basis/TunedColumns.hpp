#pragma once

#include <memory>

#include "bgcrodr/HostAccess.hpp"
#include "bgcrodr/basis/Columns.hpp"
#include "bgcrodr/basis/Transfer.hpp"

namespace bgcrodr::detail {

/// A workspace in our own memory, worked on by the SIMD kernels.
template <class Scalar>
std::unique_ptr<Columns<Scalar>> makeTunedColumns(const RowLayout& layout, int columns,
                                                  int sketchRows, Transfer<Scalar>& staging);

}  // namespace bgcrodr::detail
