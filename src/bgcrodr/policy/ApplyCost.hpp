// What one apply of an operator costs. The unit is the time that our kernels take for one entry of
// compressed rows and one column. `bgcrodr-perf kernels` and `bench multigrid` measure the prices.
#pragma once

namespace bgcrodr::detail {

struct ApplyCost {
  /// Compressed rows are read once for all columns, so eight columns cost 2.2 times one.
  static constexpr ApplyCost ofRows(double entries) {
    constexpr double kLane = 0.17;
    return {entries, (1 - kLane) * entries, kLane * entries};
  }
  /// The same rows, with a layout of their own for one column. Slices store an index per entry, and
  /// strips and node blocks hardly any.
  static constexpr ApplyCost ofLayout(double entries, bool hasIndices = true) {
    constexpr double kWithIndices = 0.7;
    constexpr double kWithoutIndices = 0.5;
    ApplyCost cost = ofRows(entries);
    cost.oneColumn *= hasIndices ? kWithIndices : kWithoutIndices;
    return cost;
  }
  /// A library's kernels take one column after another.
  static constexpr ApplyCost ofLibrary(double entries) {
    constexpr double kLibrary = 1.5;
    return {kLibrary * entries, 0, kLibrary * entries};
  }

  constexpr double at(int width) const { return width == 1 ? oneColumn : block + width * lane; }

  double oneColumn = 0;
  double block = 0;  ///< What a block of several columns costs, whatever its width.
  double lane = 0;   ///< What each of its columns adds.
};

constexpr ApplyCost operator+(const ApplyCost& a, const ApplyCost& b) {
  return {a.oneColumn + b.oneColumn, a.block + b.block, a.lane + b.lane};
}
constexpr ApplyCost operator*(double factor, const ApplyCost& cost) {
  return {factor * cost.oneColumn, factor * cost.block, factor * cost.lane};
}
constexpr ApplyCost& operator+=(ApplyCost& a, const ApplyCost& b) { return a = a + b; }

}  // namespace bgcrodr::detail
