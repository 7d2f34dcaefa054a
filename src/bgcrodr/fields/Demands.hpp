#pragma once

#include <array>

#include "bgcrodr/fields/Couplings.hpp"

namespace bgcrodr::detail {

/// What a residual is measured against. A solve may have to meet both.
enum Reference { kAgainstRhs, kAgainstGuess };
inline constexpr std::array<Reference, 2> kReferences = {kAgainstRhs, kAgainstGuess};

/// What the last solves have shown of the fields, for the forecasts of the next.
struct FieldMemory {
  explicit FieldMemory(int fields = 0)
      : growth{PerField(fields, 1.0), PerField(fields, 1.0)},
        shares(fields, 0.0),
        rounding(fields, 0.0) {}

  std::array<PerField, 2> growth;  ///< Per reference, the measured drive over that of Couplings.
  PerField shares;                 ///< The bound over the plain target, while the field was alive.
  PerField rounding;               ///< The rounding error of the residual over |b|.
};

/// What is asked of each field in one column: the tolerance, as if the field were solved alone.
/// Field f solves A_ff x_f = b_f - sum of A_fg x_g. So its scale is the larger of |b_f| and its
/// *drive*, which is the size of the terms in that sum. Against a guess x0, the residual of x0
/// stands for b, and x - x0 for x.
class Demands {
 public:
  /// Per reference, the tolerance, which is infinite if it does not count, and the norms of b or of
  /// the residual of the guess. `target` is the plain one.
  Demands(const Partition& partition, const Couplings& couplings, FieldMemory& memory,
          std::array<double, 2> tolerances, std::array<PerField, 2> norms, double target,
          double epsilon);

  const PerField& rhsNorms() const { return scales_[kAgainstRhs].norms; }

  /// The residual norms to aim at, by what is measured and else by what is forecast. 0 for a field
  /// of which nothing is asked.
  struct Bounds {
    PerField all;
    PerField own;  ///< The same, but 0 where the field's own scale does not set the bound.
  };
  Bounds forecast() const { return bounds(kReferences, true); }

  /// The fields that miss their bounds, by what is measured alone.
  std::vector<int> unsolved(const PerField& residuals) const;
  /// Whether it takes the drives against this reference to tell more of them.
  bool needsDrives(Reference reference, const PerField& residuals) const;

  /// X has changed, so what was measured on it is a forecast again.
  void outdate();
  /// A negative drive has not been measured.
  void noteDrives(Reference reference, const PerField& drives);
  void noteRounding(const PerField& errors);
  /// For the next solves.
  void remember() const;

 private:
  struct Scale {
    double tolerance;
    PerField norms;
    PerField prior;   ///< The drives by Couplings.
    PerField drives;  ///< Measured, or 0.
  };

  template <class References>
  Bounds bounds(const References& references, bool forecasts) const;
  double scaleOf(Reference reference, int field, bool forecasts) const;
  double liftOfPrescribed(int field, const PerField& others) const;
  double roundingOf(int field, bool forecasts) const;
  bool vanishes(int field) const { return scaleOf(kAgainstRhs, field, false) == 0; }
  std::vector<int> above(const PerField& bounds, const PerField& residuals) const;

  const Partition* partition_;
  const Couplings* couplings_;
  FieldMemory* memory_;
  std::array<Scale, 2> scales_;
  PerField errors_;  ///< Of rounding, in the residual; 0 unless they are measured.
  double target_;
  double epsilon_;
  double rhsNorm_;
};

/// a b, entry by entry.
PerField products(PerField a, const PerField& b);

/// The largest of the `bounds` times `weights` over the least, among those that are not 0. Empty
/// weights are ones.
double spreadOf(const PerField& bounds, const PerField& weights = {});

/// Powers of two around 1 that make the `sizes` alike. A size of 0 counts as the largest, and none
/// as less than `leastShare` of that.
PerField weightsFor(const PerField& sizes, double leastShare);

}  // namespace bgcrodr::detail
