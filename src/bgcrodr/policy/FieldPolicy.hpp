// When rows count as one field, and how much is asked of each field. A field is a set of rows whose
// equations are in like units, so that one Euclidean norm sees them all.
#pragma once

namespace bgcrodr::detail::field_policy {

// Which rows are joined. Two rows that pass these three tests differ by no more than about 50 in
// their units, which costs the lesser of them under two digits.

/// The largest ratio of the sizes of two joined rows.
inline constexpr double kLikeRows = 30;
/// The largest ratio of a_ij and a_ji.
inline constexpr double kLikeEntries = 100;
/// Below this share of its row, an entry passes on too little to join anything. A row whose other
/// entries are all below this share of its diagonal entry prescribes its unknown.
inline constexpr double kWeakEntry = 1e-5;

// Which connected parts are fields. Each field costs one product whenever the fields are found
// anew, so the many crumbs of a matrix are pooled by the sizes of their rows.

/// So many of the largest parts are fields, however small.
inline constexpr int kLeadingParts = 8;
/// Further parts are fields if they have one row in so many.
inline constexpr int kMostParts = 64;
/// A pool spans so many powers of two, unless that would give more than `kMostPools` of a kind.
inline constexpr int kOctavesOfPool = 6;
inline constexpr int kMostPools = 32;

// When a pool is split by the sizes of its unknowns. The tail of a decaying field fills all
// magnitudes evenly, whereas a field in other units has its bulk beyond a gap.

/// The width of a gap, in powers of two.
inline constexpr int kOctavesOfGap = 6;
/// A gap has at most this share of the rows that the fullest range of its width has on either side.
/// Nothing but the gap vouches for a split of prescribed rows, so theirs must be deeper.
inline constexpr double kDepthOfGap = 0.5;
inline constexpr double kDepthAmongPrescribed = 0.01;
/// The fullest such range below a gap has at least this share of the pool.
inline constexpr double kBulkBelowGap = 1.0 / 16;
/// A tail may reach across the gap. It is followed along entries of at least this share of their
/// rows, by one product per layer of rows, for as long as the layers shrink, up to so many.
inline constexpr double kEntryOfTail = 1e-3;
inline constexpr int kLayersOfTail = 24;
/// Further layers that a whole sequence may spend on tails which show no sign of ending.
inline constexpr int kSpareLayers = 64;

/// Random products from which the rows' sizes are estimated, if the matrix shows no entries. With
/// four, one row in a million seems 30 times smaller than it is.
inline constexpr int kProbes = 4;
/// The fields are found anew once rows have left the range of their field's sizes by this factor.
inline constexpr double kChangeOfRows = 32;
/// Up to so many entries per row, a pass over a new matrix tells that, and exactly. Longer rows
/// make it dearer than one product with a random vector, which then takes its place.
inline constexpr double kEntriesOfShortRows = 9;

// What is asked of a field.

/// Its residual may be this many times the tolerance. Where the plain norm sees all fields, they
/// still share the residual unevenly, and that calls for no further steps.
inline constexpr double kSlack = 10;
/// The same for the preconditioned residual, which stands for the fields where the vectors give no
/// access to their entries. A multigrid weighs a smooth residual more than the plain norm does.
inline constexpr double kSlackOfPreconditioned = 30;
/// What drives a field counts as no less than this share of its forecast. Otherwise a field that
/// vanishes, such as the velocity of a fluid at rest, would be measured against its own error.
inline constexpr double kLeastDrive = 1e-4;

// When the rows are weighted. Weights cost two passes per step, and changing them costs the
// products that rebuild the recycle space. Each bound is on the ratio of the largest to the least
// weighted residual that the fields may keep.

/// A solve starts with weights if the forecast is beyond this. It is rough, and most systems
/// within it pass without.
inline constexpr double kBlindSpread = 1e4;
/// A solve that has failed in the plain norm is tried again with weights beyond this. Below, the
/// operator hardly changes, and a hopeless system would cost twice as much.
inline constexpr double kSpreadOfFailure = 1e3;
/// Weights stay, and serve further columns, up to this.
inline constexpr double kToleratedSpread = 100;

/// Rounds of cycles that one column may take. Each round after the first has measured scales, so
/// only a field that keeps shrinking needs more than two.
inline constexpr int kMostRounds = 6;

}  // namespace bgcrodr::detail::field_policy
