#pragma once

#include <utility>

namespace bgcrodr::detail {

/// Runs an action when the scope ends, by an exception too.
template <class Action>
class Finally {
 public:
  explicit Finally(Action action) : action_(std::move(action)) {}
  Finally(const Finally&) = delete;
  Finally& operator=(const Finally&) = delete;
  ~Finally() { action_(); }

 private:
  Action action_;
};

}  // namespace bgcrodr::detail
