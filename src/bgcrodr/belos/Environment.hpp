#pragma once

#include <mpi.h>

#include <memory>
#include <string>

#include "bgcrodr/belos/Settings.hpp"

namespace bgcrodr::detail {

/// What the variable BGCRODR_OPTIONS puts on top of a program's parameters: settings such as
/// "Num Blocks=30; Verbosity=FinalSummary", or the name of a file with them or with Teuchos's XML.
class Environment {
 public:
  /// A file is read for each solver, and a pipe once. An error waits for `check`.
  static std::shared_ptr<const Environment> current();
  explicit Environment(const std::string& value);

  Settings onTopOf(const Settings& settings) const;
  /// Throws std::invalid_argument on all ranks if one has an error, or other settings. Collective.
  void check(MPI_Comm comm) const;
  /// For the report; empty if nothing is set.
  const std::string& description() const { return description_; }

 private:
  std::string value_;
  Teuchos::ParameterList list_;
  std::string description_;
  std::string error_;
};

}  // namespace bgcrodr::detail
