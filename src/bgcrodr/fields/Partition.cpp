#include "bgcrodr/fields/Partition.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace bgcrodr::detail {
namespace {

// Adds each field's sum of squares and its sum of magnitudes, after a factor per field. Several
// partial sums keep the additions from waiting for each other.
template <class Scalar>
void addSums(const Labels& labels, const Scalar* column, const double* factors, double* sums) {
  constexpr std::size_t kSums = 4;
  const auto* parts = reinterpret_cast<const Real<Scalar>*>(column);
  forEachRun(labels, [&](int field, std::size_t first, std::size_t end) {
    const double factor = factors[field];
    std::array<double, kSums> squares{};
    std::array<double, kSums> magnitudes{};
    const auto add = [&](std::size_t i, std::size_t sum) {
      const double part = factor * parts[i];
      squares[sum] += part * part;
      magnitudes[sum] += std::abs(part);
    };
    std::size_t i = kParts<Scalar> * first;
    for (; i + kSums <= kParts<Scalar> * end; i += kSums) {
      for (std::size_t sum = 0; sum < kSums; ++sum) add(i + sum, sum);
    }
    for (; i < kParts<Scalar> * end; ++i) add(i, 0);
    sums[2 * field] += (squares[0] + squares[1]) + (squares[2] + squares[3]);
    sums[2 * field + 1] += (magnitudes[0] + magnitudes[1]) + (magnitudes[2] + magnitudes[3]);
  });
}

}  // namespace

Partition::Partition(const RowLayout& layout, Labels labels, std::vector<Field> fields)
    : comm_(layout.handle()), labels_(std::move(labels)) {
  PerField rows(fields.size(), 0.0);
  PerField negatedFirst(fields.size(), -HUGE_VAL);
  std::array<int, kMostFields> counts{};
  layout.forEachRow([&](int i, std::int64_t row) {
    const double negated = -static_cast<double>(row);
    if (negated > negatedFirst[labels_[i]]) negatedFirst[labels_[i]] = negated;
    ++counts[labels_[i]];
  });
  std::copy_n(counts.begin(), rows.size(), rows.begin());
  comm_.sum(rows.data(), rows.size());
  negatedFirst = comm_.max(negatedFirst);

  std::vector<int> order(fields.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return negatedFirst[a] > negatedFirst[b]; });
  std::array<std::uint8_t, kMostFields> renumbered{};
  for (const int old : order) {
    if (rows[old] == 0) break;
    renumbered[old] = static_cast<std::uint8_t>(count());
    fields[old].rows = rows[old];
    fields[old].firstRow = static_cast<std::int64_t>(-negatedFirst[old]);
    fields_.push_back(fields[old]);
  }
  for (std::uint8_t& label : labels_) label = renumbered[label];
}

// The sums of magnitudes tell whether the squares have left the range, and how to scale them.
template <class Scalar>
std::vector<PerField> Partition::norms(View<const Scalar> block) const {
  const std::size_t entries = fields_.size() * block.cols;
  std::vector<double> factors(entries, 1.0);
  std::vector<double> sums;
  const auto sumUp = [&] {
    sums.assign(2 * entries, 0.0);
    for (int j = 0; j < block.cols; ++j)
      addSums(labels_, block.column(j), &factors[j * count()], &sums[2 * j * count()]);
    comm_.sum(sums.data(), sums.size());
  };
  sumUp();
  bool isInRange = true;
  for (std::size_t e = 0; e < entries; ++e) {
    const double magnitudes = sums[2 * e + 1];
    if (!std::isnormal(magnitudes) || std::isnormal(sums[2 * e] * kEpsilon<double>)) continue;
    factors[e] = 1 / magnitudes;
    isInRange = false;
  }
  if (!isInRange) sumUp();
  std::vector<PerField> norms(block.cols, PerField(count()));
  for (std::size_t e = 0; e < entries; ++e)
    norms[e / count()][e % count()] = std::sqrt(sums[2 * e]) / factors[e];
  return norms;
}

#define BGCRODR_INSTANTIATE(S) template std::vector<PerField> Partition::norms(View<const S>) const;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
