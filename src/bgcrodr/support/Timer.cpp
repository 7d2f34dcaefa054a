#include "bgcrodr/support/Timer.hpp"

#include <Teuchos_TimeMonitor.hpp>

namespace bgcrodr::detail {

struct Timer::Counter {
  Teuchos::RCP<Teuchos::Time> time;
};

Timer::Timer(const std::string& name)
    : counter_(std::make_shared<Counter>(Counter{Teuchos::TimeMonitor::getNewCounter(name)})) {}

std::shared_ptr<void> Timer::run() const {
  return std::make_shared<Teuchos::TimeMonitor>(*counter_->time);
}

}  // namespace bgcrodr::detail
