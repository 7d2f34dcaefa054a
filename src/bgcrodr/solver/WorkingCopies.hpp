#pragma once

#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

#include "bgcrodr/interface/System.hpp"
#include "bgcrodr/support/Numbers.hpp"

namespace bgcrodr::detail {

/// Copies of X and B that stand in for the user's during a solve. The user's may overlap, or be
/// views of which further views go wrong, so they are only ever read and written whole.
template <class Scalar>
class WorkingCopies {
 public:
  /// Runs `solve` on the copies. X gets the result, also if `solve` throws.
  template <class Solve>
  void around(System<Scalar>& system, Solve solve) {
    Vectors<Scalar>& x = system.x();
    copyIn(x, system.b());
    try {
      solve();
    } catch (...) {
      x.copy(*x_, x.all(), 0);
      throw;
    }
    x.copy(*x_, x.all(), 0);
    if (x.count() > 1 && x.mayRepeatColumns()) requireStored(x);
  }

  /// Within `around`: the next solve may go on with this one, which has taken so many steps.
  void suspend(System<Scalar>& system, int steps) {
    if (!origin_) origin_ = system.x().duplicate();
    marks_ = marks();
    steps_ = steps;
  }
  /// Within `around`: returns the steps of the suspended solve if this is the same system, from the
  /// X that it left. Otherwise that solve is forgotten.
  int resume() {
    const std::vector<double> last = std::exchange(marks_, {});
    const std::vector<double> now = last.empty() ? last : marks();
    if (last.empty() || now.size() != last.size() || !areAlike(now, last)) forgetOrigin();
    return isResumed() ? steps_ : 0;
  }
  bool isResumed() const { return origin_ != nullptr; }
  void forgetOrigin() { origin_.reset(); }
  /// A copy of the user's guess, which is that of the first call if the solve has been resumed.
  std::unique_ptr<Vectors<Scalar>> copyOfOrigin(System<Scalar>& system) const {
    return (origin_ ? *origin_ : system.x()).duplicate();
  }

  Vectors<Scalar>& x() { return *x_; }
  Vectors<Scalar>& b() { return *b_; }

 private:
  std::vector<double> marks() {
    std::vector<double> norms = safeNorms(*x_, x_->all());
    for (const double norm : safeNorms(*b_, b_->all())) norms.push_back(norm);
    return norms;
  }

  void copyIn(const Vectors<Scalar>& x, const Vectors<Scalar>& b) {
    if (!b_ || b_->count() != b.count()) {
      b_.reset();
      x_ = x.clone(b.count());
      b_ = b.clone(b.count());
    }
    x_->copy(x, b.all(), 0);
    b_->copy(b, b.all(), 0);
  }

  // A view that names one column twice cannot hold two solutions.
  void requireStored(const Vectors<Scalar>& x) {
    b_->copy(x, x.all(), 0);
    b_->add(-1, x.all(), *x_, x.all());
    const std::vector<double> differences = b_->norms(x.all());
    for (int j = 0; j < x.count(); ++j) {
      if (!std::isgreater(differences[j], 0)) continue;
      throw std::invalid_argument("Block GCRODR: column " + std::to_string(j) +
                                  " of X shares its memory with another column");
    }
  }

  std::unique_ptr<Vectors<Scalar>> x_;
  std::unique_ptr<Vectors<Scalar>> b_;
  // Of a suspended solve.
  std::unique_ptr<Vectors<Scalar>> origin_;
  std::vector<double> marks_;  ///< The norms of X and B.
  int steps_ = 0;
};

}  // namespace bgcrodr::detail
