#pragma once

namespace bgcrodr::detail {

/// Makes dlclose leave in memory both this library and the shared object that holds `address`. MPI,
/// Kokkos and Belos call into them at the program's end.
void keepLoaded(const void* address);

}  // namespace bgcrodr::detail
