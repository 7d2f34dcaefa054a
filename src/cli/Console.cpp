#include "cli/Console.hpp"

#include <unistd.h>

#include <filesystem>
#include <iomanip>
#include <iostream>
#include <sstream>
#include <utility>

namespace bgcrodr::cli {
namespace {

template <class Steps, class Applies, class Seconds, class Residual>
std::string row(const std::string& system, Steps steps, Applies applies, Seconds seconds,
                Residual residual, const std::string& outcome, const std::string& name) {
  std::ostringstream line;
  line << std::setw(6) << system << std::setw(12) << steps << std::setw(10) << applies << std::fixed
       << std::setprecision(3) << std::setw(10) << seconds << std::scientific
       << std::setprecision(2) << std::setw(11) << residual << "  " << std::left
       << std::setw(name.empty() ? 0 : 18) << outcome << name;
  return line.str();
}

}  // namespace

Console::Console(const detail::Communicator& comm, std::size_t systems)
    : active_(comm.rank() == 0),
      hasTerminal_(active_ && isatty(STDERR_FILENO) != 0),
      showsProgress_(!comm.all(!hasTerminal_)),
      systems_(systems) {}

void Console::showProgress(int step, double residual) {
  std::ostringstream state;
  state << "step " << step << ", residual " << std::scientific << std::setprecision(1) << residual;
  showProgress(finished_, state.str());
}

void Console::showProgress(std::size_t system, const std::string& state, bool isNew) {
  const auto now = std::chrono::steady_clock::now();
  if (!hasTerminal_ || (!isNew && now - shown_ < std::chrono::milliseconds(100))) return;
  shown_ = now;
  std::cerr << "\rsystem " + std::to_string(system + 1) + " of " + std::to_string(systems_) + ", " +
                   state + "\033[K"
            << std::flush;
}

void Console::clearProgress() {
  if (hasTerminal_) std::cerr << "\r\033[K" << std::flush;
}

void Console::add(const std::string& name, const driver::Result& result) {
  const std::string system = std::to_string(finished_);
  if (result.report && result.report->flexible && !std::exchange(isFlexible_, true))
    print("Flexible Gmres: the right preconditioner may vary");
  if (finished_++ == 0)
    print(row("system", "iterations", "applies", "seconds", "residual", "outcome", "matrix"));
  print(row(system, result.iterations, result.operatorApplies, result.seconds,
            result.worstResidual(), toString(result.reason),
            std::filesystem::path(name).filename()));
  if (!result.message.empty()) warn("system " + system + " (" + name + "): " + result.message);
  if (!result.report && result.converged() && result.worstResidual() > result.tolerance) {
    warn("warning: system " + system +
         " is reported as converged, but its recomputed residual is above the tolerance");
  }
  total_.iterations += result.iterations;
  total_.operatorApplies += result.operatorApplies;
  total_.seconds += result.seconds;
  total_.residuals.push_back(result.worstResidual());
  if (!result.converged()) total_.reason = result.reason;
}

void Console::warn(const std::string& message) {
  clearProgress();
  if (active_) std::cerr << "bgcrodr: " << message << '\n';
}

void Console::printTotal() {
  clearProgress();
  if (finished_ < 2) return;
  print(row("total", total_.iterations, total_.operatorApplies, total_.seconds,
            total_.worstResidual(), total_.converged() ? "converged" : "not converged", ""));
}

void Console::print(const std::string& line) {
  clearProgress();
  if (active_) std::cout << line << '\n' << std::flush;
}

}  // namespace bgcrodr::cli
