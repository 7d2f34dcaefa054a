#pragma once

#include <functional>

#include "bgcrodr/View.hpp"

namespace bgcrodr::detail {

/// Host access to the block through which vectors enter and leave a tuned workspace.
template <class Scalar>
class Transfer {
 public:
  virtual ~Transfer() = default;
  virtual void read(const std::function<void(View<const Scalar>)>& use) const = 0;
  virtual void write(const std::function<void(View<Scalar>)>& use) = 0;
};

}  // namespace bgcrodr::detail
