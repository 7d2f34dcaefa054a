#pragma once

#include "driver/Sequence.hpp"
#include "gallery/Gallery.hpp"

namespace bgcrodr::driver {

/// The gallery's Newton sequence, with each step solved by this process alone.
inline gallery::Source newtonSequence(int size) {
  Request request;
  request.preconditioner = "RILUK";
  const auto sequence = std::make_shared<Sequence>(request.set("Convergence Tolerance=1e-10"),
                                                   detail::Communicator(MPI_COMM_SELF));
  return gallery::newtonSequence(
      size, [sequence](const io::System& system) { return sequence->solve(system).solution; });
}

}  // namespace bgcrodr::driver
