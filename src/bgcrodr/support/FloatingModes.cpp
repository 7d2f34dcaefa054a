#include "bgcrodr/support/FloatingModes.hpp"

#include <utility>

namespace bgcrodr::detail {
namespace {

thread_local std::fenv_t* programModes = nullptr;  // Null while they are in force.
bool keepsTraps = false;

}  // namespace

OwnModes::OwnModes() : isOutermost_(programModes == nullptr) {
  if (!isOutermost_) return;
  keepsTraps ? std::fegetenv(&program_) : std::feholdexcept(&program_);
  programModes = &program_;
}

OwnModes::~OwnModes() {
  if (isOutermost_) std::fesetenv(std::exchange(programModes, nullptr));
}

void OwnModes::keepTraps(bool on) { keepsTraps = on; }

ProgramModes::ProgramModes() : program_(std::exchange(programModes, nullptr)) {
  if (program_ == nullptr) return;
  std::fegetenv(&own_);
  std::fesetenv(program_);
}

// The program keeps the flags that its own code has raised.
ProgramModes::~ProgramModes() {
  if (program_ == nullptr) return;
  std::fegetenv(program_);
  std::fesetenv(&own_);
  programModes = program_;
}

}  // namespace bgcrodr::detail
