// Solving a whole sequence for an experiment.
#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "Experiments.hpp"
#include "gallery/Gallery.hpp"

namespace bgcrodr::perf {

struct Problem {
  std::string name;
  int systems;
  std::function<gallery::Source()> start;
  driver::Request request;  ///< With the preconditioner and the tolerance.
};

/// "g7", "g8" and so on, "3d", "time-stepping", "helmholtz", and from the shared folder "crack" and
/// "sherman5". With --quick the generated ones are tiny.
Problem namedProblem(const std::string& name, const Arguments& arguments, const Comm& comm);

/// The request with these values of m and k.
driver::Request sized(driver::Request request, int m, int k);

/// A fresh table for the totals of runs.
Results benchmarkTable(const Arguments& arguments, const Comm& comm);

struct Run {
  /// No further system is begun after `patience` seconds.
  Run(const Problem& problem, const driver::Request& request, const Comm& comm,
      double patience = HUGE_VAL);

  /// The totals as a row: iterations, operator_applies, seconds, residual, converged.
  Json totals() const;
  std::string summary() const;

  std::vector<driver::Result> results;
  double seconds = 0;
  double residual = 0;
  int iterations = 0;
  std::int64_t applies = 0;
  bool converged = true;
};

}  // namespace bgcrodr::perf
