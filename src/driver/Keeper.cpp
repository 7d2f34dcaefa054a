#include "driver/Keeper.hpp"

#include <atomic>
#include <csignal>

namespace bgcrodr::driver {
namespace {

std::atomic<bool> holdsSignals = false;
std::atomic<int> heldSignal = 0;

void endBy(int signal) {
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void onSignal(int signal) {
  if (heldSignal.exchange(signal) != 0 || !holdsSignals) endBy(signal);
}

}  // namespace

Keeper::Keeper(const detail::Communicator& comm) : comm_(comm) {
  for (const int signal : {SIGTERM, SIGINT, SIGHUP}) {
    if (std::signal(signal, onSignal) == SIG_IGN) std::signal(signal, SIG_IGN);  // As under nohup.
  }
  // A reader that has gone, such as head, must not cost the results.
  std::signal(SIGPIPE, SIG_IGN);
}

void Keeper::hold() { holdsSignals = isHolding_ = true; }

void Keeper::offer(const Save& save) {
  const bool isStopped = !comm_.all(heldSignal == 0);
  if (isStopped || (isHolding_ && !comm_.all(Clock::now() < due_))) saveAndYield(save, isStopped);
}

void Keeper::finish(const Save& save) { saveAndYield(save, true); }

void Keeper::saveAndYield(const Save& save, bool isLast) {
  constexpr int kWorkPerSave = 9;
  const Clock::time_point start = Clock::now();
  save(isLast);
  due_ = Clock::now() + kWorkPerSave * (Clock::now() - start);
  holdsSignals = isHolding_ = false;
  if (heldSignal != 0) endBy(heldSignal);
}

}  // namespace bgcrodr::driver
