#include "bgcrodr/fields/Demands.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bgcrodr/policy/FieldPolicy.hpp"
#include "bgcrodr/policy/Rounding.hpp"
#include "bgcrodr/support/Numbers.hpp"

namespace bgcrodr::detail {

// A guess of zero makes the two references one.
Demands::Demands(const Partition& partition, const Couplings& couplings, FieldMemory& memory,
                 std::array<double, 2> tolerances, std::array<PerField, 2> norms, double target,
                 double epsilon)
    : partition_(&partition),
      couplings_(&couplings),
      memory_(&memory),
      errors_(partition.count(), 0.0),
      target_(target),
      epsilon_(epsilon),
      rhsNorm_(euclidean(norms[kAgainstRhs])) {
  if (norms[kAgainstRhs] == norms[kAgainstGuess])
    tolerances = {std::min(tolerances[0], tolerances[1]), HUGE_VAL};
  for (const Reference reference : kReferences) {
    scales_[reference] = {std::max(tolerances[reference], epsilon), norms[reference],
                          couplings.drives(norms[reference]), errors_};
  }
}

double Demands::scaleOf(Reference reference, int field, bool forecasts) const {
  const Scale& scale = scales_[reference];
  const double growth = forecasts ? memory_->growth[reference][field] : 0;
  return std::max({scale.norms[field], scale.drives[field],
                   std::max(growth, field_policy::kLeastDrive) * scale.prior[field]});
}

// The error of a prescribed value is its residual, and does not gather from solve to solve. So it
// need not be less than other fields can see, if the value is right to the tolerance or is 0 but
// for rounding. The plain test allows it no more than the plain target.
double Demands::liftOfPrescribed(int field, const PerField& others) const {
  const double shows = couplings_->residualThatShows(field, others);
  const double tolerance = std::min(scales_[0].tolerance, scales_[1].tolerance);
  const double own = tolerance * scales_[kAgainstRhs].norms[field];
  return std::min({shows, target_, own <= kRoundings * epsilon_ * shows ? shows : own});
}

double Demands::roundingOf(int field, bool forecasts) const {
  return kAboveRounding * std::max({epsilon_ * scales_[kAgainstRhs].norms[field], errors_[field],
                                    forecasts ? memory_->rounding[field] * rhsNorm_ : 0});
}

// A field whose solution is zero has no scale but the one that it last had.
template <class References>
Demands::Bounds Demands::bounds(const References& references, bool forecasts) const {
  const int count = partition_->count();
  const auto isPrescribed = [&](int f) { return (*partition_)[f].kind == FieldKind::Prescribed; };
  Bounds found{PerField(count, 0.0), {}};
  PerField others(count, 0.0);
  for (int f = 0; f < count; ++f) {
    double bound = HUGE_VAL;
    for (const Reference reference : references) {
      const double tolerance = scales_[reference].tolerance;
      if (tolerance < 1 && !(reference == kAgainstRhs && vanishes(f)))
        bound = std::min(bound, tolerance * scaleOf(reference, f, forecasts));
    }
    found.all[f] = std::isfinite(bound) ? bound : 0;
    if (!isPrescribed(f)) others[f] = found.all[f];
  }
  found.own = found.all;
  if (largest(found.all) == 0) return found;
  for (int f = 0; f < count; ++f) {
    double& bound = found.all[f];
    const double lift = isPrescribed(f) ? liftOfPrescribed(f, others) : 0;
    if (lift == 0 && vanishes(f)) bound = std::max(bound, memory_->shares[f] * target_);
    const bool isOwn = bound > 0 && bound >= lift;
    bound = std::max({bound, lift, bound > 0 || !vanishes(f) ? roundingOf(f, forecasts) : 0});
    found.own[f] = isOwn ? bound : 0;
  }
  return found;
}

std::vector<int> Demands::above(const PerField& bounds, const PerField& residuals) const {
  std::vector<int> fields;
  for (int f = 0; f < partition_->count(); ++f) {
    const double slack = bounds[f] > roundingOf(f, false) ? field_policy::kSlack : 1;
    if (bounds[f] > 0 && residuals[f] > slack * bounds[f]) fields.push_back(f);
  }
  return fields;
}

std::vector<int> Demands::unsolved(const PerField& residuals) const {
  return above(bounds(kReferences, false).all, residuals);
}

bool Demands::needsDrives(Reference reference, const PerField& residuals) const {
  return !above(bounds(std::array{reference}, false).all, residuals).empty();
}

void Demands::outdate() {
  errors_.assign(errors_.size(), 0.0);
  for (Scale& scale : scales_) scale.drives = errors_;
}

void Demands::noteDrives(Reference reference, const PerField& drives) {
  Scale& scale = scales_[reference];
  for (int f = 0; f < partition_->count(); ++f) {
    if (drives[f] < 0) continue;
    scale.drives[f] = drives[f];
    if (scale.prior[f] > 0) memory_->growth[reference][f] = drives[f] / scale.prior[f];
  }
}

void Demands::noteRounding(const PerField& errors) {
  errors_ = errors;
  memory_->rounding = ratios(errors, PerField(errors.size(), rhsNorm_));
}

void Demands::remember() const {
  const PerField own = forecast().own;
  for (int f = 0; f < partition_->count() && target_ > 0; ++f) {
    if (own[f] > 0 && (!vanishes(f) || memory_->shares[f] == 0))
      memory_->shares[f] = own[f] / target_;
  }
}

PerField products(PerField a, const PerField& b) {
  for (std::size_t f = 0; f < a.size(); ++f) a[f] *= b[f];
  return a;
}

double spreadOf(const PerField& bounds, const PerField& weights) {
  double least = HUGE_VAL;
  double most = 0;
  for (std::size_t f = 0; f < bounds.size(); ++f) {
    if (bounds[f] == 0) continue;
    const double weighted = bounds[f] * (weights.empty() ? 1 : weights[f]);
    least = std::min(least, weighted);
    most = std::max(most, weighted);
  }
  return most > 0 ? most / least : 1;
}

PerField weightsFor(const PerField& sizes, double leastShare) {
  const double most = largest(sizes);
  std::vector<int> exponents;
  for (const double size : sizes)
    exponents.push_back(size > 0 ? std::ilogb(std::max(size / most, leastShare)) : 0);
  const int centre = *std::min_element(exponents.begin(), exponents.end()) / 2;
  PerField weights;
  for (const int exponent : exponents) weights.push_back(std::ldexp(1.0, centre - exponent));
  return weights;
}

}  // namespace bgcrodr::detail
