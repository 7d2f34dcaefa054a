#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "driver/Sequence.hpp"

namespace bgcrodr::cli {

/// Progress while a sequence is solved, if there is a terminal, and a table at the end.
class Console {
 public:
  /// A console that is not `active` prints nothing.
  Console(bool active, std::size_t systems);

  void showProgress(int step, double residual);
  void add(const std::string& name, const driver::Result& result);
  void warn(const std::string& message);
  void printTable();

 private:
  void clearProgress();

  bool active_;
  bool hasTerminal_;
  bool isFlexible_ = false;
  std::size_t systems_;
  std::chrono::steady_clock::time_point shown_;
  std::vector<std::string> rows_;
  driver::Result total_;
};

}  // namespace bgcrodr::cli
