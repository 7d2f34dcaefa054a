#pragma once

#include <atomic>
#include <complex>
#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "bgcrodr/Report.hpp"
#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/interface/Monitor.hpp"
#include "bgcrodr/interface/System.hpp"

namespace bgcrodr::detail {

/// The solver of a sequence, as a face such as Belos's or Python's sees it. Calls that touch
/// vectors are collective.
template <class Scalar>
class Solver {
 public:
  static std::shared_ptr<Solver> make();
  virtual ~Solver() = default;

  /// Adds to `report`, and returns the least tolerance that X meets. If an operator or the monitor
  /// throws, X is the last iterate that was checked, and the solver stays usable. If an operator
  /// throws on some ranks only, all ranks throw, provided that the block is the first of its width
  /// in the solve. A vote after later applies would cost a reduction each.
  virtual double solve(System<Scalar>& system, Monitor& monitor, const Options& options,
                       Report& report) = 0;

  /// One cycle at a time, on the system's views of these columns. Only `Advice::Stop` ends the
  /// steps early. The system and the monitor must outlive the cycle.
  virtual void beginCycle(System<Scalar>& system, Monitor& monitor, const Options& options,
                          const std::vector<int>& columns) = 0;
  virtual void iterate() = 0;
  virtual void finishCycle() = 0;

  /// The group in hand, for status tests.
  virtual bool isInCycle() const = 0;
  virtual bool isFlexible() const = 0;
  virtual int iterations() const = 0;
  virtual int width() const = 0;
  virtual std::vector<double> estimates() const = 0;
  /// What the cycles have not added to X yet. Only a flexible solve has it `preconditioned`.
  virtual std::unique_ptr<Vectors<Scalar>> currentUpdate(bool preconditioned) = 0;

  /// What the sequence has gained so far, and what has held it back.
  virtual std::string summary() const = 0;
  /// Forgets the sequence.
  virtual void reset() = 0;
  /// Before a solve of a sequence that may have outlived the communicator of its vectors.
  virtual void rebindCommunicator(const Vectors<Scalar>& like) = 0;
  /// A copy of U; null if it is empty.
  virtual std::shared_ptr<Vectors<Scalar>> copySpace() = 0;
  virtual std::vector<std::complex<double>> ritzValues() = 0;
  /// Starts a new sequence from the span of `vectors`, which must have the rows of `like`, if
  /// given.
  virtual void setSpace(const Vectors<Scalar>& vectors, const Vectors<Scalar>* like) = 0;
  /// Checkpoints, for vectors with the rows of `like`.
  virtual void save(const std::string& path, const Vectors<Scalar>& like) = 0;
  virtual void load(const std::string& path, const Vectors<Scalar>& like) = 0;

  /// Adds a warning to the report, unless an earlier solve has had it.
  virtual void warnOnce(const std::string& warning, Report& report) = 0;

  /// For a face that shares the solver among its users.
  std::atomic<bool> isTaken{false};
};

void printSummary(const Report& report, std::ostream& os);

}  // namespace bgcrodr::detail
