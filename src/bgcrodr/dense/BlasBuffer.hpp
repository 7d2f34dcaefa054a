#pragma once

namespace bgcrodr::detail {

/// OpenBLAS maps a large buffer at its first product, and spins or exits if it cannot. This makes
/// it do so now, if there is room. The buffer takes address space, and next to no memory.
void reserveBlasBuffer();

}  // namespace bgcrodr::detail
