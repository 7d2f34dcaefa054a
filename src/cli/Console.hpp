#pragma once

#include <chrono>
#include <string>

#include "driver/Sequence.hpp"

namespace bgcrodr::cli {

/// Progress while a sequence is solved, if there is a terminal, and a line for each system as it
/// ends.
class Console {
 public:
  /// Only rank 0 prints. Collective.
  Console(const detail::Communicator& comm, std::size_t systems);

  /// On all ranks alike.
  bool showsProgress() const { return showsProgress_; }
  void showProgress(int step, double residual);
  /// For one of several solvers. It is shown at once if `isNew`.
  void showProgress(std::size_t system, const std::string& state, bool isNew = false);
  void clearProgress();
  void add(const std::string& name, const driver::Result& result);
  void warn(const std::string& message);
  void printTotal();

 private:
  void print(const std::string& line);

  bool active_;
  bool hasTerminal_;
  bool showsProgress_;
  bool isFlexible_ = false;
  std::size_t systems_;
  std::chrono::steady_clock::time_point shown_;
  std::size_t finished_ = 0;
  driver::Result total_;
};

}  // namespace bgcrodr::cli
