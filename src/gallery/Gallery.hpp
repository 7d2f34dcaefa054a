// Generated problems. `bgcrodr generate --help` has their equations.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "io/Matrices.hpp"

namespace bgcrodr::gallery {

/// Each call gives the next system of a sequence.
using Source = std::function<io::System()>;

/// Recirculating flow on a 2^level grid, with n = (2^level - 1)^2.
Source doubleGlazing(int level, int columns = 5);

/// Recirculating flow in a cube, with n = size^3.
Source convectionDiffusion3d(int size, int columns = 16);

using LinearSolver = std::function<io::DenseMatrix(const io::System&)>;

/// The Jacobian systems of Newton's method on a nonlinear problem, with n = size^2.
Source newtonSequence(int size, LinearSolver solver);

/// Steps of the heat equation with a moving source: one matrix, with n = size^2.
Source timeStepping(int size, LinearSolver solver);

/// Complex and indefinite, with a frequency that rises from system to system and n = size^2.
Source helmholtz(int size, int columns = 8);

/// Diffusion in unrelated media, with n = size^2.
Source randomMedia(int size, int columns);

/// Oseen systems [F G; B 0] on cells^3 Taylor-Hood elements, in a wind that changes. The three
/// velocities of each node come first, and then the pressures. The matrix for the preconditioner
/// has an approximate Schur complement in place of the zeros.
Source taylorHood(int cells, int columns = 1);
int taylorHoodVelocities(int cells);

struct Pressure {
  int size = 50;
  double densityRatio = 1;  ///< Of the fluid over a bubble that circles in it.
  double inconsistency =
      1e-12;         ///< The bound on a random constant in b, over its root mean square.
  double shift = 0;  ///< If positive, the preconditioner is made from A + shift I.
  std::uint64_t seed = 0;
};

/// Neumann problems, with n = size^2.
Source pressure(const Pressure& flow);

struct Drawn {
  std::string description;
  std::string preconditioner;
  Source next;
  bool startsWarm = false;
  double differenceStep = 0;  ///< If positive, the matrix is to be applied as a finite difference.
  double tolerance = 1e-8;
  bool hidesPreconditioner = false;  ///< Inside an operator that the solver cannot see into.
  bool hidesMatrix = false;          ///< Likewise.
};

/// Sixteen seeds in a row cover four kinds of matrix with three kinds of change, and four troubles:
/// two nearly singular preconditioners, and finite differences of two precisions.
Drawn drawSequence(std::uint64_t seed);

/// Six seeds in a row cover multigrid and ILU(0) with one matrix, a drifting one and unrelated
/// ones. In the next six the preconditioner is hidden, and in the six after those every other
/// system is the adjoint. n is at most largestSize^2.
Drawn drawEveryday(std::uint64_t seed, int largestSize);

/// A medium that drifts, and every few systems jumps as a whole or in an inclusion. Four seeds in a
/// row cover both with multigrid and ILU(0).
Drawn drawJumping(std::uint64_t seed, int largestSize);

/// A medium that drifts by 1e-2 to 1e-8 per system under moving sources, with the matrix hidden.
Drawn drawHiddenDrift(std::uint64_t seed, int largestSize);

/// With 7 or 27 points, and n = size^3.
io::SparseMatrix laplacian3d(int size, int points);

/// Uniform random entries on `bandwidth` diagonals around the main one.
io::SparseMatrix banded(int rows, int bandwidth);

}  // namespace bgcrodr::gallery
