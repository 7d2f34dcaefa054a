#pragma once

#include <functional>
#include <optional>
#include <string>

#include "bgcrodr/operators/BlockKernels.hpp"
#include "bgcrodr/operators/Description.hpp"

namespace bgcrodr::detail {

/// All that a face knows about one of the user's operators. Making it reads no entries, and does
/// not communicate. It is valid while the operator stays as it is, and the counts are this rank's.
template <class Scalar>
struct Recipe {
  static Recipe none(std::string why) { return {nullptr, std::move(why)}; }

  /// Names its parts for a copy. Collective. Empty if there can be no copy.
  std::function<void(Description<Scalar>&)> describe = nullptr;
  std::string whyNot = {};
  /// The entries that its own apply reads, if that is known.
  std::optional<double> entries = std::nullopt;
  /// Those that a copy would hold, if an apply reads some of them more than once.
  std::optional<double> storedEntries = std::nullopt;
  /// Whether a copy would agree to rounding, so that it can take over within a cycle.
  bool isExact = true;

  /// Its own apply, which a copy is compared with, and the rows that it gives and takes.
  ColumnOperator<Scalar> original = nullptr;
  int rows = 0;
  int domainRows = 0;
  /// The same with a result that does not start as zero, for a kind that may take it as a guess.
  ColumnOperator<Scalar> originalFromGuess = nullptr;
  /// For a preconditioner: whether it has had no set-up since this recipe was made. It is quick,
  /// and stays valid while the preconditioner lives.
  std::function<bool()> isCurrent = nullptr;

  /// If it brings block kernels along, and so needs no copy.
  HasBlockKernels<Scalar>* own = nullptr;
  /// Empty unless it is a matrix.
  std::function<void(const RowReader<Scalar>&)> readRows = nullptr;
  /// For a dump; empty if there is nothing to add.
  std::function<void(PreconditionerNotes<Scalar>&)> addNotes = nullptr;
};

/// Whether `accelerate` has anything to add, now or after a set-up.
template <class Scalar>
bool gainsByWrapper(const Recipe<Scalar>& recipe) {
  return recipe.describe || recipe.isCurrent;
}

/// Returns false if the operator has no entries to show.
template <class Scalar>
bool readRows(const Recipe<Scalar>& recipe, const RowReader<Scalar>& read) {
  if (recipe.own != nullptr) return recipe.own->readRows(read);
  if (recipe.readRows) recipe.readRows(read);
  return static_cast<bool>(recipe.readRows);
}

}  // namespace bgcrodr::detail
