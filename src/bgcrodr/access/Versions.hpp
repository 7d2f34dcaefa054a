// The differences between Trilinos 13 and 17 that the source meets. cmake/Dependencies.cmake has
// those of the build. Two more are met by habit: a Belos::ReturnType is only ever compared with
// Converged, and no Belos template is declared ahead, as later releases add a parameter to them.
#pragma once

#include <Trilinos_version.h>

namespace bgcrodr::detail {

template <class TpetraMap>
int localSize(const TpetraMap& map) {
#if TRILINOS_MAJOR_VERSION >= 14
  return static_cast<int>(map.getLocalNumElements());
#else
  return static_cast<int>(map.getNodeNumElements());
#endif
}

}  // namespace bgcrodr::detail
