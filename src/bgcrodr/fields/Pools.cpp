#include "bgcrodr/fields/Pools.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "bgcrodr/fields/Magnitude.hpp"
#include "bgcrodr/policy/FieldPolicy.hpp"

namespace bgcrodr::detail {
namespace {

// Gives each octave that has rows a pool, from the largest down, and appends the pools to `fields`.
// Rows of zeros join the last.
std::vector<int> poolOctaves(const double* isOccupied, FieldKind kind, std::vector<Field>& fields) {
  std::vector<int> pools(kOctaves);
  for (int width = field_policy::kOctavesOfPool;; width *= 2) {
    int count = 0;
    for (int octave = kOctaves - 1, end = kOctaves; octave >= 0; --octave) {
      if (isOccupied[octave] > 0 && octave < end && (octave > 0 || count == 0)) {
        end = octave - width + 1;
        ++count;
      }
      pools[octave] = static_cast<int>(fields.size()) + count - 1;
    }
    if (count > field_policy::kMostPools) continue;
    fields.resize(fields.size() + count, {kind});
    return pools;
  }
}

// A field that lies in several of the user's blocks becomes one for each, while there is room.
void splitAtBlocks(const RowLayout& layout, Labels& labels, std::vector<Field>& fields) {
  std::vector<int> starts = layout.blockStarts();
  if (starts.size() < 2) return;
  const std::size_t blocks = starts.size();
  starts.push_back(layout.localRows());
  const auto forEachRow = [&](auto visit) {
    for (std::size_t k = 0; k < blocks; ++k) {
      for (int i = starts[k]; i < starts[k + 1]; ++i) visit(labels[i], labels[i] * blocks + k);
    }
  };
  std::vector<double> isOccupied(fields.size() * blocks, 0.0);
  forEachRow([&](std::uint8_t /*label*/, std::size_t piece) { isOccupied[piece] = 1; });
  isOccupied = Communicator(layout.handle()).max(isOccupied);
  Labels ofPiece(isOccupied.size());
  std::vector<char> isTaken(fields.size(), 0);
  for (std::size_t piece = 0; piece < isOccupied.size(); ++piece) {
    const std::size_t field = piece / blocks;
    const bool isFurther = isOccupied[piece] > 0 && std::exchange(isTaken[field], 1) != 0 &&
                           fields.size() < Partition::kMostFields;
    ofPiece[piece] = static_cast<std::uint8_t>(isFurther ? fields.size() : field);
    if (isFurther) fields.push_back(Field{fields[field].kind});
  }
  forEachRow([&](std::uint8_t& label, std::size_t piece) { label = ofPiece[piece]; });
}

void measureSizes(const Communicator& comm, const Labels& labels, const std::vector<double>& sizes,
                  std::vector<Field>& fields) {
  std::vector<double> extremes(2 * fields.size(), -HUGE_VAL);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (sizes[i] == 0) continue;
    double* own = &extremes[2 * labels[i]];
    if (-sizes[i] > own[0]) own[0] = -sizes[i];
    if (sizes[i] > own[1]) own[1] = sizes[i];
  }
  extremes = comm.max(extremes);
  for (std::size_t f = 0; f < fields.size(); ++f) {
    fields[f].greatestSize = std::max(extremes[2 * f + 1], 0.0);
    fields[f].leastSize = std::min(-extremes[2 * f], fields[f].greatestSize);
  }
}

// The octaves, in descending order, below which the next field begins. `counts` has the rows of
// each octave. The zeros in octave 0 tell nothing.
std::vector<int> gapsIn(const double* counts, double rows, double depthOfGap) {
  constexpr int kWidth = field_policy::kOctavesOfGap;
  const auto isOccupied = [](double count) { return count > 0; };
  const int first =
      static_cast<int>(std::find_if(counts + 1, counts + kOctaves, isOccupied) - counts);
  int end = kOctaves - kWidth;
  while (end > first && counts[end - 1] == 0) --end;
  std::vector<double> ranges;  // The rows of the octaves from first + r on.
  for (int octave = first; octave < end; ++octave)
    ranges.push_back(std::accumulate(counts + octave, counts + octave + kWidth, 0.0));
  std::vector<double> fullestBelow(ranges.size());
  std::partial_sum(ranges.begin(), ranges.end(), fullestBelow.begin(),
                   [](double a, double b) { return std::max(a, b); });

  // Going down, a gap is closed as late as it can be, so that a tail stays with its field.
  std::vector<int> gaps;
  double fullestAbove = 0;
  int emptiest = -1;
  for (int r = static_cast<int>(ranges.size()) - 1; r >= 0; --r) {
    const double depth = depthOfGap * std::min(fullestAbove, fullestBelow[r]);
    if (fullestAbove > 0 && ranges[r] <= depth && (emptiest < 0 || ranges[r] <= ranges[emptiest]))
      emptiest = r;
    if (emptiest >= 0 && ranges[r] >= field_policy::kBulkBelowGap * rows &&
        ranges[emptiest] <= depthOfGap * ranges[r]) {
      gaps.push_back(first + std::exchange(emptiest, -1));
      fullestAbove = 0;
    }
    fullestAbove = std::max(fullestAbove, ranges[r]);
  }
  return gaps;
}

}  // namespace

Partition partitionOf(const RowSurvey& survey, const RowLayout& layout) {
  const Communicator comm(layout.handle());
  const std::size_t rows = survey.sizes.size();
  const auto slotOf = [&](std::size_t i) {
    return survey.isPrescribed[i] * kOctaves + octaveOf(survey.sizes[i]);
  };
  std::vector<double> isOccupied(2 * kOctaves, 0.0);
  for (std::size_t i = 0; i < rows; ++i) {
    if (survey.parts[i] < 0) isOccupied[slotOf(i)] = 1;
  }
  isOccupied = comm.max(isOccupied);
  std::vector<Field> fields(survey.partCount, {FieldKind::Connected});
  std::vector<int> pools = poolOctaves(isOccupied.data(), FieldKind::Pooled, fields);
  for (const int pool : poolOctaves(&isOccupied[kOctaves], FieldKind::Prescribed, fields))
    pools.push_back(pool);
  Labels labels(rows);
  for (std::size_t i = 0; i < rows; ++i)
    labels[i] =
        static_cast<std::uint8_t>(survey.parts[i] >= 0 ? survey.parts[i] : pools[slotOf(i)]);
  splitAtBlocks(layout, labels, fields);
  measureSizes(comm, labels, survey.sizes, fields);
  return {layout, std::move(labels), std::move(fields)};
}

template <class Scalar>
std::vector<std::int16_t> octavesOfUnknowns(const Partition& partition, const Scalar* b,
                                            const Scalar* x) {
  PerField factors;
  for (const Field& field : partition.fields()) {
    const bool counts =
        field.greatestSize > 0 && (x != nullptr || field.kind == FieldKind::Prescribed);
    factors.push_back(counts ? 1 / field.greatestSize : 0);
  }
  const Labels& labels = partition.labels();
  std::vector<std::int16_t> octaves(labels.size(), 0);
  forEachRun(labels, [&](int field, std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end && factors[field] > 0; ++i) {
      const double least = factors[field] * magnitudeOf(b[i]);
      const double size = x != nullptr ? std::max(magnitudeOf(x[i]), least) : least;
      octaves[i] = static_cast<std::int16_t>(octaveOf(size));
    }
  });
  return octaves;
}

// A small pool of rows that are not prescribed is a sample of its neighbours, and has gaps by
// chance.
std::vector<Gap> findGaps(const Partition& partition, FieldKind kind,
                          const std::vector<std::int16_t>& octaves) {
  const bool isPrescribed = kind == FieldKind::Prescribed;
  double allRows = 0;
  for (const Field& field : partition.fields()) allRows += field.rows;
  std::vector<int> chosen;
  std::array<int, Partition::kMostFields> places{};  // Among the chosen, from 1.
  for (int f = 0; f < partition.count(); ++f) {
    const bool isLarge = field_policy::kMostParts * partition[f].rows >= allRows;
    if (partition[f].kind != kind || !(isPrescribed || isLarge)) continue;
    chosen.push_back(f);
    places[f] = static_cast<int>(chosen.size());
  }
  if (chosen.empty()) return {};
  std::vector<double> counts(chosen.size() * kOctaves, 0.0);
  forEachRun(partition.labels(), [&](int field, std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end && places[field] > 0; ++i)
      ++counts[(places[field] - 1) * kOctaves + octaves[i]];
  });
  partition.comm().sum(counts.data(), counts.size());
  const double depth =
      isPrescribed ? field_policy::kDepthAmongPrescribed : field_policy::kDepthOfGap;
  std::vector<Gap> gaps;
  for (const int f : chosen) {
    for (const int octave : gapsIn(&counts[(places[f] - 1) * kOctaves], partition[f].rows, depth))
      gaps.push_back({f, octave});
  }
  return gaps;
}

template <class Scalar>
bool haveRowsChanged(const Partition& partition, const SparseView<Scalar>& a) {
  if (a.rows != static_cast<int>(partition.labels().size())) return true;
  bool haveChanged = false;
  forEachRun(partition.labels(), [&](int f, std::size_t first, std::size_t end) {
    const double low = partition[f].leastSize / field_policy::kChangeOfRows;
    const double high = partition[f].greatestSize * field_policy::kChangeOfRows;
    for (std::size_t i = first; i < end; ++i) {
      double size = 0;
      for (auto e = a.starts[i]; e < a.starts[i + 1]; ++e)
        size = std::max(size, magnitudeOf(a.values[e]));
      if (size > high || (size < low && size > 0)) haveChanged = true;
    }
  });
  return haveChanged;
}

// The terms of a row cancel to a share s of its size with a chance of about s. So small products
// tell of small rows only if there are more of them than that, or if one is far too small.
template <class Scalar>
bool haveRowsChanged(const Partition& partition, double reach, const Scalar* product) {
  constexpr double kChange = field_policy::kChangeOfRows;
  constexpr double kChance = 0.01;
  constexpr double kTimesExpected = 3;
  const std::vector<Field>& fields = partition.fields();
  // Per field: products that are small, that are smaller again by as much, and that are impossible.
  std::vector<double> counts(3 * fields.size(), 0.0);
  forEachRun(partition.labels(), [&](int f, std::size_t first, std::size_t end) {
    const double low = fields[f].leastSize / kChange;
    const double high = kChange * reach * fields[f].greatestSize;
    for (std::size_t i = first; i < end; ++i) {
      const double size = magnitudeOf(product[i]);
      if ((size >= low && size <= high) || size == 0) continue;
      const double least = kChance * fields[f].leastSize / (fields[f].rows * partition.count());
      counts[3 * f] += size < low ? 1 : 0;
      counts[3 * f + 1] += size < low / kChange ? 1 : 0;
      counts[3 * f + 2] += size >= least && size <= high ? 0 : 1;
    }
  });
  partition.comm().sum(counts.data(), counts.size());
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const double expected = fields[f].rows / kChange;
    if (counts[3 * f] > kTimesExpected * (expected + 1) ||
        counts[3 * f + 1] > kTimesExpected * (expected / kChange + 1) || counts[3 * f + 2] > 0)
      return true;
  }
  return false;
}

#define BGCRODR_INSTANTIATE(S)                                                                \
  template std::vector<std::int16_t> octavesOfUnknowns(const Partition&, const S*, const S*); \
  template bool haveRowsChanged(const Partition&, const SparseView<S>&);                      \
  template bool haveRowsChanged(const Partition&, double, const S*);
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
