#pragma once

#include "driver/Sequence.hpp"
#include "gallery/Gallery.hpp"

namespace bgcrodr::driver {

/// For sequences in which a system depends on the last solution. It runs on this process alone.
inline gallery::LinearSolver localSolver() {
  Request request;
  request.preconditioner = "RILUK";
  const auto sequence = std::make_shared<Sequence>(request.set("Convergence Tolerance=1e-10"),
                                                   detail::Communicator(MPI_COMM_SELF));
  return [sequence](const io::System& system) { return sequence->solve(system).solution; };
}

inline gallery::Source newtonSequence(int size) {
  return gallery::newtonSequence(size, localSolver());
}

}  // namespace bgcrodr::driver
