// What the command line asks for. Each experiment returns the exit status.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "Results.hpp"

namespace bgcrodr::perf {

/// An empty list or optional stands for the default, which --quick makes small.
struct Arguments {
  Output output;
  bool quick = false;
  bool keepsDouble = false;  ///< In a copy of a hierarchy.
  bool takesVCycle = false;  ///< As the operator, in place of the matrix.
  std::vector<std::string> inputs;
  std::vector<int> blockSizes;
  std::vector<int> dimensions;  ///< Of C.
  std::vector<int> rows;
  std::vector<int> bandwidths;
  std::vector<int> levels;
  std::vector<std::string> backends;
  std::vector<std::string> strategies;
  std::optional<int> repetitions;
  std::optional<int> systems;
  unsigned firstSeed = 0;
  std::string counters = "auto";
  std::string shared;
  std::string lists = "xml-params";

  template <class T>
  std::vector<T> orDefault(const std::vector<T>& given, std::vector<T> full,
                           std::vector<T> small) const {
    return !given.empty() ? given : quick ? small : full;
  }
};

using Comm = detail::Communicator;

int measureKernels(const Arguments& arguments, const Comm& comm);
int checkCounters(const Arguments& arguments, const Comm& comm);

int studyRightHandSides(const Arguments& arguments, const Comm& comm);
int studyNewton(const Arguments& arguments, const Comm& comm);
int studyDoubleGlazing(const Arguments& arguments, const Comm& comm);

int benchSolvers(const Arguments& arguments, const Comm& comm);
int benchDefaults(const Arguments& arguments, const Comm& comm);
int benchStrategies(const Arguments& arguments, const Comm& comm);
int benchDrawn(const Arguments& arguments, const Comm& comm);
int benchShort(const Arguments& arguments, const Comm& comm);
int benchScaling(const Arguments& arguments, const Comm& comm);
int benchThyra(const Arguments& arguments, const Comm& comm);
int benchCoupled(const Arguments& arguments, const Comm& comm);
int benchMultigrid(const Arguments& arguments, const Comm& comm);
int benchBasis(const Arguments& arguments, const Comm& comm);
int benchReader(const Arguments& arguments, const Comm& comm);

}  // namespace bgcrodr::perf
