// How a user's operator offers a block operator.
#pragma once

#include <cstdint>
#include <string>

#include "bgcrodr/operators/Plan.hpp"
#include "bgcrodr/operators/SparseView.hpp"

namespace bgcrodr::detail {

template <class Scalar>
class BlockOperator;

/// A block operator, or why there is none.
template <class Scalar>
struct BlockKernels {
  BlockOperator<Scalar>* op = nullptr;
  std::string whyNot;
  /// The same number means the same entries. 0 if that cannot be told.
  std::uint64_t edition = 0;
  /// It may differ from the original by more than rounding, though not as a preconditioner.
  bool isApproximate = false;
  /// It computes in less precision than the scalar's, so it is not quite linear.
  bool isRounded = false;
  /// It is not linear for another reason.
  bool varies = false;
  std::string details = {};  ///< Which parts of it are ours, and why not the others.
  /// What making the original costs on this rank, in entries of a product; 0 if that is unknown.
  double setUpEntries = 0;
  /// It was taken on trust, since the last copy in float has given the original's result.
  bool isUnchecked = false;
  /// It is a multigrid hierarchy, or holds one.
  bool hasHierarchy = false;
};

inline constexpr const char* kCopyDiffers =
    "it does more than its entries and the settings that we know tell, so a copy gives another "
    "result";

/// What a dump can record of a preconditioner.
template <class Scalar>
struct PreconditionerNotes {
  std::string type;
  int unknownsPerNode = 0;  ///< Of a multigrid, as is the near null space.
  int nullVectors = 0;
  std::vector<Scalar> nullSpace = {};  ///< This rank's rows, by columns.
};

/// A number that this process has not given out before.
std::uint64_t newEdition();

/// A user's operator that has a block operator as well.
template <class Scalar>
class HasBlockKernels {
 public:
  virtual ~HasBlockKernels() = default;

  /// For the entries as they are now. The caller prepares it. Collective, and with the same outcome
  /// on all ranks.
  virtual BlockKernels<Scalar> currentKernels(const Plan& plan) = 0;
  /// Returns false unless it is a matrix. It does not communicate.
  virtual bool readRows(const RowReader<Scalar>& /*read*/) const { return false; }
  virtual void addNotes(PreconditionerNotes<Scalar>& /*notes*/) const {}
};

/// Null for an operator without any. Bringing them up to date changes nothing that its user sees.
template <class Scalar, class Op>
HasBlockKernels<Scalar>* blockKernelsOf(const Op& op) {
  return dynamic_cast<HasBlockKernels<Scalar>*>(const_cast<Op*>(&op));
}

}  // namespace bgcrodr::detail
