#pragma once

#include <cstdint>
#include <memory>

#include "bgcrodr/basis/Staging.hpp"
#include "bgcrodr/fields/Demands.hpp"
#include "bgcrodr/fields/Pools.hpp"
#include "bgcrodr/policy/FieldPolicy.hpp"

namespace bgcrodr::detail {

/// The fields of a sequence's matrix. It finds them from the entries, or else by products with
/// random vectors, and follows them from solve to solve for one pass or product with each new
/// matrix. The vectors' entries must be on the host. Calls are collective, and overwrite the
/// staging block.
///
/// Finding the fields takes two passes over the entries, or four products. Several fields then cost
/// one product each, and a few per solve if one is driven by others.
template <class Scalar>
class FieldSurvey {
 public:
  explicit FieldSurvey(Staging<Scalar>& staging) : staging_(staging) {}

  void beginSolve(bool isSameMatrix) {
    applies_ = 0;
    if (!isSameMatrix) outdate();
  }
  /// The matrix may have changed.
  void outdate() { isCurrent_ = false; }
  /// Brings the fields up to date.
  void follow();
  /// Splits fields at these gaps in the `octaves` of their unknowns, unless what lies below is the
  /// tail of what lies above. Returns whether any was split.
  bool split(const std::vector<Gap>& gaps, const std::vector<std::int16_t>& octaves);

  /// Valid after `follow`. Other fields are another object.
  const std::shared_ptr<const Partition>& partition() const { return partition_; }
  const Couplings& couplings() const { return couplings_; }
  FieldMemory& memory() { return memory_; }

  /// Per column, the norms of the fields in the staging block, which stays as it is.
  std::vector<PerField> normsOf(const Vectors<Scalar>& block, int count) const;
  /// Per column of `unknowns`, the size of the terms that the other fields put into the equations
  /// of the `wanted` ones. It is negative for the rest, unless it comes for free.
  std::vector<PerField> drivesOf(const Vectors<Scalar>& unknowns, const std::vector<int>& wanted);
  /// The norms of the fields of L v, for the left preconditioner L and a random v with these.
  PerField preconditionedNorms(const PerField& norms);

  /// Of the matrix, in this solve.
  std::int64_t applies() const { return applies_; }

 private:
  bool hasMatrixChanged();
  void adopt(Partition partition);
  bool followsTail(std::vector<char>& isAbove);
  RowSurvey surveyRows();
  RowSurvey probeRows();
  void multiply(int count);
  void fillRandomly(int count, std::uint64_t seed, const std::vector<PerField>& factors = {});

  Staging<Scalar>& staging_;
  std::shared_ptr<const Partition> partition_;
  Couplings couplings_;
  FieldMemory memory_;
  double reach_ = 1;
  int spareLayers_ = field_policy::kSpareLayers;
  bool hasShortRows_ = false;
  bool isCurrent_ = false;
  std::int64_t applies_ = 0;
};

}  // namespace bgcrodr::detail
