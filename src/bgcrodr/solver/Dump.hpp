// Writes a run's systems as Matrix Market files; see "Dumps" in docs/formats.md.
#pragma once

#include <string>

#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/interface/System.hpp"

namespace bgcrodr::detail {

/// Counts the system, and writes it if it is in the chosen range. `x` and `b` are clones. Returns a
/// warning if it cannot, once for each sequence, and else nothing. Collective.
template <class Scalar>
std::string dumpSystem(const System<Scalar>& system, const Vectors<Scalar>& x,
                       const Vectors<Scalar>& b, const Options& options);

}  // namespace bgcrodr::detail
