#pragma once

#include <vector>

#include "bgcrodr/basis/Pool.hpp"

namespace bgcrodr::detail {

/// The dominant directions of earlier solutions, by an incremental singular value decomposition.
template <class Scalar>
class SolutionHistory {
 public:
  explicit SolutionHistory(Pool<Scalar>& pool) : pool_(pool) {}

  /// Orthonormal, the weightiest first.
  Range vectors() const { return pool_.shape.solutions().head(static_cast<int>(weights_.size())); }
  void clear() { weights_.clear(); }

  /// Takes in solutions whose norms are about `sizes`, and leaves them scaled.
  void record(Range solutions, const std::vector<double>& sizes);

 private:
  Pool<Scalar>& pool_;
  std::vector<double> weights_;
};

}  // namespace bgcrodr::detail
