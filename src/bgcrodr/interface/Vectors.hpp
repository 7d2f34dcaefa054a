#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "bgcrodr/HostAccess.hpp"

namespace bgcrodr::detail {

/// A multivector of the user's type. All that one solver meets have the same dynamic type.
template <class Scalar>
class Vectors {
 public:
  virtual ~Vectors() = default;

  virtual int count() const = 0;
  /// Collective.
  virtual std::int64_t globalRows() const = 0;
  /// Nothing for a type without host access. It does not communicate.
  virtual std::optional<RowLayout> layout() const = 0;
  /// Whether two of the columns might be the same memory.
  virtual bool mayRepeatColumns() const { return false; }
  /// New vectors with the same rows and undefined entries.
  virtual std::unique_ptr<Vectors> clone(int count) const = 0;
  /// Some types write a view back only when it is released.
  virtual std::unique_ptr<Vectors> view(Range columns) = 0;
  virtual std::unique_ptr<const Vectors> view(Range columns) const = 0;

  /// Copies the `source` columns of `from` to the columns from `first` on.
  virtual void copy(const Vectors& from, Range source, int first) = 0;
  /// The same, times a factor. With a factor of 0, the source must still be finite.
  virtual void assign(Real<Scalar> factor, const Vectors& from, Range source, int first) = 0;
  /// target = factor target + source
  virtual void add(Real<Scalar> factor, Range target, const Vectors& from, Range source) = 0;
  /// target = beta target + source h
  virtual void addProduct(Real<Scalar> beta, Range target, const Vectors& from, Range source,
                          View<const Scalar> h) = 0;
  virtual void scale(int column, Real<Scalar> factor) = 0;
  /// Throws if the type cannot do that.
  virtual void fill(Real<Scalar> value) = 0;
  virtual void randomize(Range columns) = 0;

  /// They may overflow or underflow; see `safeNorms`. Collective.
  virtual std::vector<double> norms(Range columns) const = 0;
  /// products = a* b. Collective.
  virtual void innerProducts(Range a, Range b, View<Scalar> products) const = 0;

  /// This rank's entries of a clone that has a layout.
  virtual void read(const std::function<void(View<const Scalar>)>& use) const = 0;
  virtual void write(const std::function<void(View<Scalar>)>& use) = 0;

  Range all() const { return {0, count()}; }
  std::unique_ptr<Vectors> duplicate() const {
    std::unique_ptr<Vectors> twin = clone(count());
    if (count() > 0) twin->copy(*this, all(), 0);
    return twin;
  }
};

/// Free of overflow and underflow: columns whose squares leave the range are scaled by powers of
/// two, and back. Collective.
template <class Scalar>
std::vector<double> safeNorms(Vectors<Scalar>& vectors, Range columns);

}  // namespace bgcrodr::detail
