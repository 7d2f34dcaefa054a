#include "bgcrodr/config/Shape.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <stdexcept>

#include "bgcrodr/support/Memory.hpp"
#include "bgcrodr/support/MemoryLimit.hpp"

namespace bgcrodr::detail {
namespace {

// Column numbers stay well within an int.
constexpr std::int64_t kLargestDimension = INT_MAX / 64;

BasisType chooseBasis(const Options& options, const ProblemSize& size, int sketchRows) {
  if (options.basisType.value_or(BasisType::Generic) != BasisType::Generic && !size.hostAccess) {
    throw std::invalid_argument(std::string("Block GCRODR: \"Basis Type\" ") +
                                toString(*options.basisType) +
                                " needs bgcrodr::HostAccess for this multivector type");
  }
  return options.basisType.value_or(
      automaticBasis(size.hostAccess, size.rows / size.comm.size(), sketchRows));
}

Shape shapeFor(const Options& options, const ProblemSize& size, int width, int steps,
               int recycled) {
  Shape shape;
  shape.width = width;
  shape.steps = steps;
  shape.recycled =
      static_cast<int>(std::min<std::int64_t>({recycled, size.rows, kLargestDimension}));
  const std::int64_t wanted = shape.u().count + static_cast<std::int64_t>(steps) * width;
  shape.dimension = static_cast<int>(std::min({wanted, size.rows, kLargestDimension}));
  shape.snapshots = options.selection == Selection::Solutions ? (shape.recycled + 1) / 2 : 0;
  shape.flexible = options.flexible && size.rightPreconditioned;
  const int sketchRows = sketchRowsFor(shape.basis().count);
  shape.basisType = chooseBasis(options, size, sketchRows);
  shape.sketchRows = shape.basisType == BasisType::Sketched ? sketchRows : 0;
  return shape;
}

// The share of its limit that the workspace takes on the rank where that is largest.
class Limits {
 public:
  Limits(const Options& options, const ProblemSize& size)
      : size_(size), budget_(options.memoryBudget * 0x1p20), machine_(memoryLimit(size.comm)) {}

  bool isComfortable(const Shape& shape) const {
    return fits(shape, budget_ > 0 ? std::min(budget_, machine_) : machine_ / 2);
  }

  void require(const Shape& shape) const {
    const bool withinMachine = fits(shape, machine_);
    if (withinMachine && (budget_ == 0 || fits(shape, budget_))) return;
    throw std::length_error(
        "Block GCRODR: the workspace for \"Block Size\" " + std::to_string(shape.width) +
        ", \"Num Blocks\" " + std::to_string(shape.steps) + " and \"Num Recycled Blocks\" " +
        std::to_string(shape.recycled) + " needs " +
        describeBytes(size_.comm.max(workspaceBytes(shape, size_))) + " per rank, but " +
        (withinMachine
             ? "\"Memory Budget\" is " + describeBytes(budget_)
             : "a rank's share of memory is " + describeBytes(-size_.comm.max(-machine_))));
  }

 private:
  bool fits(const Shape& shape, double limit) const {
    return size_.comm.all(workspaceBytes(shape, size_) <= limit);
  }

  const ProblemSize& size_;
  double budget_;
  double machine_;
};

}  // namespace

double workspaceBytes(const Shape& shape, const ProblemSize& size) {
  constexpr double kPortBlocks = 3;      // Two for the operators and one for the best iterate.
  constexpr double kSquareMatrices = 8;  // At the peak of a restart.
  const double staging = shape.basisType == BasisType::Generic ? shape.u().count + shape.width : 0;
  const double vectors = shape.columns() + kPortBlocks * shape.width + staging;
  const double side = shape.basis().count;
  return size.scalarBytes *
         (vectors * size.localRows + static_cast<double>(shape.columns()) * shape.sketchRows +
          kSquareMatrices * side * side);
}

Shape chooseShape(const Options& options, const ProblemSize& size) {
  // Random columns beyond n would add nothing.
  const bool enlarges = !options.adaptiveBlockSize || options.isHybrid();
  const std::int64_t useful = std::max<std::int64_t>(size.rightHandSides, enlarges ? size.rows : 1);
  const auto width =
      static_cast<int>(std::min<std::int64_t>({options.blockSize, useful, kLargestDimension}));

  const Limits limits(options, size);
  Shape shape;
  for (double share = 1;; share *= 0.9) {
    const auto scaled = [&](int full) { return static_cast<int>(std::lround(share * full)); };
    const int steps = std::max(1, scaled(startingSizes(width).steps));
    const int recycled = scaled(startingSizes(width).recycled);
    shape = shapeFor(options, size, width, options.numBlocks.value_or(steps),
                     options.numRecycled.value_or(std::max(recycled, size.suppliedVectors)));
    if (limits.isComfortable(shape) || (steps == 1 && recycled == 0)) break;
  }
  limits.require(shape);
  return shape;
}

}  // namespace bgcrodr::detail
