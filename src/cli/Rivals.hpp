// The stock Belos solvers that suit a matrix.
#pragma once

#include <string>
#include <vector>

#include "driver/Sequence.hpp"

namespace bgcrodr::cli {

struct Rival {
  std::string label;
  driver::Request request;
};

/// With the preconditioner of `ours`, and a tolerance relative to |b|. Collective; `first` is whole
/// on rank 0.
std::vector<Rival> rivalsFor(const io::System& first, const driver::Request& ours, double tolerance,
                             const detail::Communicator& comm);

}  // namespace bgcrodr::cli
