#pragma once

namespace bgcrodr::detail {

/// How a multigrid hierarchy is stored.
enum class CyclePrecision {
  Full,
  RoundedEntries,  ///< One column reads its entries as floats. It is still a linear map.
  Float,           ///< It also computes in float, which only a flexible solve can use.
};

/// The width and the precision that an operator is built for.
struct Plan {
  /// For applies of exactly so many columns.
  static Plan ofWidth(int columns) { return {columns, columns == 1}; }

  int columns = 1;  ///< Of the widest block.
  /// Single columns come often enough to repay a layout of their own.
  bool favoursOneColumn = true;
  /// They will read the entries as floats; see RoundedEntries.
  bool roundsEntries = false;
  CyclePrecision cycles = CyclePrecision::Full;
  /// Compressed rows that no apply needs give back their memory.
  bool dropsRows = false;
};

}  // namespace bgcrodr::detail
