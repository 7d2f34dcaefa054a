#pragma once

#include <vector>

#include "bgcrodr/fields/Partition.hpp"

namespace bgcrodr::detail {

/// The matrix as one number per pair of fields: n_fg = |A_fg z| / |z| for a random z. All that
/// follows from it scales rightly with the units of each field's rows and unknowns.
class Couplings {
 public:
  Couplings() = default;
  /// `columns[g][f]` is n_fg.
  Couplings(std::vector<PerField> columns, const std::vector<Field>& fields);

  /// What is left of n_ff once the larger fields are eliminated. It does not vanish for the
  /// pressure of a saddle point.
  const PerField& pivots() const { return pivots_; }

  /// A forecast of the terms that the other fields' unknowns put into each field's equations, for
  /// a right-hand side of these norms. It errs on the low side, as a Jacobi step does.
  PerField drives(const PerField& rhs) const;

  /// The residual of a prescribed field at which the error of its unknowns would first give
  /// another field a residual of its `bound`. 0 if no field with a bound reads them.
  double residualThatShows(int field, const PerField& bounds) const;

 private:
  int count() const { return static_cast<int>(columns_.size()); }
  double at(int f, int g) const { return columns_[g][f]; }

  std::vector<PerField> columns_;
  PerField pivots_;
};

}  // namespace bgcrodr::detail
