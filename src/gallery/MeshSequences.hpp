// Sequences on a Mesh of this size, with a new matrix for every system.
#pragma once

#include "gallery/Gallery.hpp"

namespace bgcrodr::gallery {

/// Diffusion around a moving inclusion that conducts a hundred times as well.
Source meshDiffusion(int size, int columns);

/// Elasticity with a soft zone that grows. It has three unknowns per node, and its rigid motions.
Source meshElasticity(int size, int columns);

/// Four reacting species in a swirl that speeds up.
Source meshTransport(int size, int columns);

}  // namespace bgcrodr::gallery
