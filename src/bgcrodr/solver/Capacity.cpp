#include "bgcrodr/solver/Capacity.hpp"

#include <algorithm>
#include <climits>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "bgcrodr/policy/Sizes.hpp"
#include "bgcrodr/support/Memory.hpp"

namespace bgcrodr::detail {
namespace {

// Column numbers stay well within an int.
constexpr std::int64_t kLargestDimension = INT_MAX / 64;

}  // namespace

// Random columns beyond n would add nothing.
int blockWidth(const Options& options, const ProblemSize& size) {
  const bool enlarges = !options.adaptiveBlockSize || options.isHybrid();
  const std::int64_t useful = std::max<std::int64_t>(size.rightHandSides, enlarges ? size.rows : 1);
  return static_cast<int>(std::min<std::int64_t>({options.blockSize, useful, kLargestDimension}));
}

Capacity::Capacity(Options options, const ProblemSize& size, double memory, const CostModel& costs,
                   bool isFlexible)
    : options_(std::move(options)),
      size_(size),
      memory_(memory),
      costs_(costs),
      isFlexible_(isFlexible),
      width_(blockWidth(options_, size)),
      history_(
          static_cast<int>(std::min<std::int64_t>({size.history, size.rows, kLargestDimension}))) {
  // An automatic history takes a quarter of the memory at most, and none that the user's sizes
  // need.
  const auto isInTheWay = [&] {
    const Shape least = shapeFor({1, 0});
    return historyBytes() > comfortable() / 4 || bytes(least) > comfortable();
  };
  while (!options_.history && history_ > 0 && !size.comm.all(!isInTheWay())) history_ /= 2;
}

double Capacity::comfortable() const {
  return isBudgeted() ? std::min(budget(), memory_) : memory_ / 2;
}

BasisType Capacity::basisFor(const Shape& shape) const {
  if (options_.basisType.value_or(BasisType::Generic) != BasisType::Generic && !size_.hostAccess) {
    throw std::invalid_argument(std::string("Block GCRODR: \"Basis Type\" ") +
                                toString(*options_.basisType) +
                                " needs bgcrodr::HostAccess for this multivector type");
  }
  const double share = costs_.firstOperatorShare(width_);
  return options_.basisType.value_or(automaticBasis(
      size_.hostAccess, size_.rows / size_.comm.size(), sketchRowsFor(shape.basis().count), share));
}

Shape Capacity::shapeFor(Sizes wanted) const {
  Shape shape;
  shape.width = width_;
  shape.steps = options_.numBlocks.value_or(std::max(wanted.steps, 1));
  const int recycled =
      options_.numRecycled.value_or(std::max(wanted.recycled, size_.suppliedVectors));
  shape.recycled =
      static_cast<int>(std::min<std::int64_t>({recycled, size_.rows, kLargestDimension}));
  const std::int64_t dimension = shape.u().count + static_cast<std::int64_t>(shape.steps) * width_;
  shape.dimension = static_cast<int>(std::min({dimension, size_.rows, kLargestDimension}));
  shape.flexible = isFlexible_;
  shape.basisType = basisFor(shape);
  shape.sketchRows =
      shape.basisType == BasisType::Sketched ? sketchRowsFor(shape.basis().count) : 0;
  return shape;
}

double Capacity::historyBytes() const {
  return history_ == 0 ? 0 : (2.0 * history_ + 3 * width_) * size_.localRows * size_.scalarBytes;
}

double Capacity::bytes(const Shape& shape) const {
  constexpr double kStagingBlocks = 3;   // Two for the operators and one for the best iterate.
  constexpr double kSquareMatrices = 8;  // At the peak of a restart.
  const double scratch = shape.basisType == BasisType::Generic ? shape.u().count + shape.width : 0;
  const double vectors = shape.columns() + kStagingBlocks * shape.width + scratch;
  const double side = shape.basis().count;
  return historyBytes() +
         size_.scalarBytes *
             (vectors * size_.localRows + static_cast<double>(shape.columns()) * shape.sketchRows +
              kSquareMatrices * side * side);
}

std::optional<Shape> Capacity::exactly(Sizes wanted) const {
  const Shape shape = shapeFor(wanted);
  return fits(shape, comfortable()) ? std::optional(shape) : std::nullopt;
}

Shape Capacity::nearest(Sizes wanted) const {
  for (double share = 1; share * std::max(wanted.steps, wanted.recycled) >= 0.5; share *= 0.9) {
    const auto scaled = [&](int full) { return static_cast<int>(std::lround(share * full)); };
    if (const std::optional<Shape> shape = exactly({scaled(wanted.steps), scaled(wanted.recycled)}))
      return *shape;
  }
  const Shape shape = shapeFor({1, 0});
  const bool withinMachine = fits(shape, memory_);
  if (withinMachine && (!isBudgeted() || fits(shape, budget()))) return shape;
  throw std::length_error(
      "Block GCRODR: the workspace for \"Block Size\" " + std::to_string(shape.width) +
      ", \"Num Blocks\" " + std::to_string(shape.steps) + " and \"Num Recycled Blocks\" " +
      std::to_string(shape.recycled) + " needs " + describeBytes(size_.comm.max(bytes(shape))) +
      " per rank, but " +
      (withinMachine
           ? "\"Memory Budget\" is " + describeBytes(budget())
           : "a rank's share of the free memory is " + describeBytes(-size_.comm.max(-memory_))));
}

std::string Capacity::describeLimit(const Shape& shape) const {
  const std::string steps = "cycles of " + std::to_string(shape.steps) + " steps";
  if (options_.numBlocks) return steps + " are what \"Num Blocks\" sets";
  if (shape.dimension == size_.rows) return "a cycle spans the whole space";
  const std::vector<Sizes> larger = largerSizes({shape.sizes()}, width_, isBudgeted());
  if (larger.empty()) return steps + " are the longest, unless \"Memory Budget\" allows more";
  if (exactly(larger.back())) return {};
  return steps + " are the longest within " +
         (isBudgeted() ? "\"Memory Budget\"" : "half of the free memory");
}

}  // namespace bgcrodr::detail
