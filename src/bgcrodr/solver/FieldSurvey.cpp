#include "bgcrodr/solver/FieldSurvey.hpp"

#include <algorithm>
#include <cmath>

#include "bgcrodr/fields/Magnitude.hpp"
#include "bgcrodr/support/Hash.hpp"
#include "bgcrodr/support/Numbers.hpp"

namespace bgcrodr::detail {
namespace {

// Numbers of either sign, between 1/2 and 1 in size, that depend on the global row alone. A probe
// should cost little more than its product, so they come from a table, in runs that start at
// random.
class ProbeNumbers {
 public:
  /// Calls visit(first local row, count, numbers) for all rows.
  template <class Visit>
  static void forEachRun(const RowLayout& layout, std::uint64_t seed, Visit visit) {
    static const ProbeNumbers kNumbers;
    int local = 0;
    for (const RowLayout::Run& run : layout.runs()) {
      for (std::int64_t row = run.first, end = row + run.count; row < end;) {
        const auto count = static_cast<int>(std::min(end - row, kRun - row % kRun));
        visit(local, count, &kNumbers.table_[hash(seed, row / kRun) % kStarts + row % kRun]);
        local += count;
        row += count;
      }
    }
  }

  static constexpr double kRootMeanSquare = 0.76;

 private:
  static constexpr std::int64_t kRun = 64;
  static constexpr int kStarts = 4093;

  ProbeNumbers() {
    for (std::size_t i = 0; i < table_.size(); ++i) {
      const double number = uniform(0, i);
      table_[i] = static_cast<float>(number < 0.5 ? number - 1 : number);
    }
  }

  std::array<float, kStarts + kRun> table_{};
};

// Sets of fields such that, for each wanted field f and any other g, one set has g and lacks f.
// For many fields the binary digits of their numbers give fewer sets.
std::vector<std::vector<char>> separatingSets(int fields, const std::vector<int>& wanted) {
  int digits = 0;
  while (1 << digits < fields) ++digits;
  std::vector<std::vector<char>> sets;
  if (static_cast<int>(wanted.size()) < 2 * digits) {
    for (const int f : wanted) sets.emplace_back(fields, 1)[f] = 0;
    return sets;
  }
  for (int set = 0; set < 2 * digits; ++set) {
    std::vector<char>& has = sets.emplace_back();
    for (int f = 0; f < fields; ++f)
      has.push_back(static_cast<char>((f >> set / 2) % 2 == set % 2));
  }
  return sets;
}

}  // namespace

template <class Scalar>
void FieldSurvey<Scalar>::follow() {
  if (!isCurrent_ && (partition_ == nullptr || hasMatrixChanged())) {
    const RowSurvey survey = surveyRows();
    reach_ = survey.reach;
    hasShortRows_ = survey.entriesPerRow <= field_policy::kEntriesOfShortRows;
    adopt(partitionOf(survey, *staging_.layout()));
  }
  isCurrent_ = true;
}

// A copy that met one column first would build a layout for that width, which a block never uses.
template <class Scalar>
bool FieldSurvey<Scalar>::hasMatrixChanged() {
  bool hasChanged = true;
  if (hasShortRows_) {
    staging_.system().readMatrix(
        [&](const GlobalRows<Scalar>& a) { hasChanged = haveRowsChanged(*partition_, a.local); });
    return !staging_.comm().all(!hasChanged);
  }
  const bool isCopied = staging_.blockOperator(OperatorRole::Matrix) != nullptr;
  const int count = isCopied ? std::min(staging_.width(), 2) : 1;
  fillRandomly(count, field_policy::kProbes);  // None of those that gave the sizes.
  multiply(count);
  staging_.front().read([&](View<const Scalar> product) {
    hasChanged = haveRowsChanged(*partition_, reach_, product.data);
  });
  return hasChanged;
}

template <class Scalar>
bool FieldSurvey<Scalar>::split(const std::vector<Gap>& gaps,
                                const std::vector<std::int16_t>& octaves) {
  std::vector<Field> fields = partition_->fields();
  const Labels& old = partition_->labels();
  Labels labels = old;
  std::vector<char> isAbove(old.size());
  for (const Gap& gap : gaps) {
    for (std::size_t i = 0; i < old.size(); ++i)
      isAbove[i] = static_cast<char>(octaves[i] >= gap.octave);
    const Field field = fields[gap.field];
    if (fields.size() == Partition::kMostFields ||
        (field.kind != FieldKind::Prescribed && !followsTail(isAbove)))
      continue;
    const auto isBelow = [&](std::size_t i) { return old[i] == gap.field && isAbove[i] == 0; };
    double below = 0;
    for (std::size_t i = 0; i < old.size(); ++i) below += isBelow(i) ? 1 : 0;
    if (staging_.comm().sum(below) < field_policy::kBulkBelowGap * field.rows) continue;
    for (std::size_t i = 0; i < old.size(); ++i) {
      if (isBelow(i)) labels[i] = static_cast<std::uint8_t>(fields.size());
    }
    fields.push_back(field);
  }
  if (static_cast<int>(fields.size()) == partition_->count()) return false;
  adopt({*staging_.layout(), std::move(labels), std::move(fields)});
  return true;
}

// Adds the rows that read those above, layer by layer, and returns whether that comes to an end.
// The layers of a tail that is about to end get smaller.
template <class Scalar>
bool FieldSurvey<Scalar>::followsTail(std::vector<char>& isAbove) {
  const Labels& labels = partition_->labels();
  std::vector<double> layers;
  while (true) {
    fillRandomly(1, layers.size());
    staging_.write([&](View<Scalar> z) {
      for (int i = 0; i < z.rows; ++i) z(i, 0) = isAbove[i] != 0 ? z(i, 0) : Scalar(0);
    });
    multiply(1);
    double added = 0;
    staging_.front().read([&](View<const Scalar> product) {
      for (int i = 0; i < product.rows; ++i) {
        const double least = field_policy::kEntryOfTail * (*partition_)[labels[i]].leastSize;
        if (magnitudeOf(product(i, 0)) > least && std::exchange(isAbove[i], 1) == 0) ++added;
      }
    });
    layers.push_back(staging_.comm().sum(added));
    if (layers.back() == 0) return true;
    const bool shrinks = layers.size() < 3 || layers.back() < layers[layers.size() - 3];
    if (shrinks && layers.size() < field_policy::kLayersOfTail) continue;
    if (spareLayers_ == 0) return false;
    --spareLayers_;
  }
}

template <class Scalar>
void FieldSurvey<Scalar>::adopt(Partition partition) {
  const int fields = partition.count();
  partition_ = std::make_shared<const Partition>(std::move(partition));
  memory_ = FieldMemory(fields);
  std::vector<PerField> columns(fields, PerField(fields, 0.0));
  couplings_ = Couplings(columns, partition_->fields());  // In case the matrix throws.
  for (int first = 0; first < fields && fields > 1; first += staging_.width()) {
    const int count = std::min(staging_.width(), fields - first);
    std::vector<PerField> units(count, PerField(fields, 0.0));
    for (int j = 0; j < count; ++j) units[j][first + j] = 1;
    fillRandomly(count, 0, units);
    multiply(count);
    const std::vector<PerField> norms = normsOf(staging_.front(), count);
    for (int j = 0; j < count; ++j) {
      const double length =
          ProbeNumbers::kRootMeanSquare * std::sqrt((*partition_)[first + j].rows);
      if (allFinite(norms[j])) columns[first + j] = ratios(norms[j], PerField(fields, length));
    }
  }
  couplings_ = Couplings(std::move(columns), partition_->fields());
}

template <class Scalar>
RowSurvey FieldSurvey<Scalar>::surveyRows() {
  const RowLayout& layout = *staging_.layout();
  std::optional<RowSurvey> survey;
  const bool hasEntries = staging_.system().readMatrix([&](const GlobalRows<Scalar>& a) {
    if (staging_.comm().all(hasRowsOf(a, layout))) survey = surveyEntries(a, layout);
  });
  if (!hasEntries) staging_.comm().all(false);
  return survey ? std::move(*survey) : probeRows();
}

// A row that prescribes its unknown multiplies each z_i by the same number.
template <class Scalar>
RowSurvey FieldSurvey<Scalar>::probeRows() {
  constexpr double kReachOfProbes = 4;
  const RowLayout& layout = *staging_.layout();
  const int rows = layout.localRows();
  RowSurvey survey{std::vector<double>(rows, 0.0), kReachOfProbes, std::vector<char>(rows, 1),
                   std::vector<int>(rows, -1)};
  std::vector<Scalar> quotients(rows);
  for (int probe = 0; probe < field_policy::kProbes; ++probe) {
    fillRandomly(1, probe);
    multiply(1);
    staging_.front().read([&](View<const Scalar> product) {
      ProbeNumbers::forEachRun(layout, probe, [&](int first, int count, const float* z) {
        for (int i = first; i < first + count; ++i) {
          const Scalar quotient = product(i, 0) / static_cast<Real<Scalar>>(z[i - first]);
          if (probe == 0) quotients[i] = quotient;
          const double size = magnitudeOf(quotient);
          survey.sizes[i] = std::max(survey.sizes[i], size);
          if (!(magnitudeOf(quotient - quotients[i]) < field_policy::kWeakEntry * size))
            survey.isPrescribed[i] = 0;
        }
      });
    });
  }
  return survey;
}

template <class Scalar>
std::vector<PerField> FieldSurvey<Scalar>::normsOf(const Vectors<Scalar>& block, int count) const {
  std::vector<PerField> norms;
  block.read([&](View<const Scalar> all) { norms = partition_->norms(all.columnRange(0, count)); });
  return norms;
}

// With random signs the terms do not cancel, as those of the divergence would.
template <class Scalar>
std::vector<PerField> FieldSurvey<Scalar>::drivesOf(const Vectors<Scalar>& unknowns,
                                                    const std::vector<int>& wanted) {
  const int count = unknowns.count();
  const int fields = partition_->count();
  std::vector<PerField> drives(count, PerField(fields, -1.0));
  for (const std::vector<char>& has : separatingSets(fields, wanted)) {
    fillRandomly(count, 0, std::vector(count, PerField(has.begin(), has.end())));
    unknowns.read([&](View<const Scalar> x) {
      staging_.write([&](View<Scalar> block) {
        for (int j = 0; j < count; ++j) {
          for (int i = 0; i < x.rows; ++i) block(i, j) = std::real(block(i, j)) * x(i, j);
        }
      });
    });
    multiply(count);
    const std::vector<PerField> terms = normsOf(staging_.front(), count);
    for (int j = 0; j < count; ++j) {
      for (int f = 0; f < fields; ++f) {
        if (has[f] == 0 && std::isfinite(terms[j][f]))
          drives[j][f] = std::max(drives[j][f], terms[j][f] / ProbeNumbers::kRootMeanSquare);
      }
    }
  }
  return drives;
}

template <class Scalar>
PerField FieldSurvey<Scalar>::preconditionedNorms(const PerField& norms) {
  PerField factors = norms;
  for (int f = 0; f < partition_->count(); ++f) factors[f] /= std::sqrt((*partition_)[f].rows);
  fillRandomly(1, 0, {factors});
  staging_.apply(OperatorRole::LeftPreconditioner, 1);
  return normsOf(staging_.front(), 1)[0];
}

template <class Scalar>
void FieldSurvey<Scalar>::multiply(int count) {
  applies_ += count;
  staging_.apply(OperatorRole::Matrix, count);
}

// Each column has `factors` of its own, one per field.
template <class Scalar>
void FieldSurvey<Scalar>::fillRandomly(int count, std::uint64_t seed,
                                       const std::vector<PerField>& factors) {
  staging_.write([&](View<Scalar> block) {
    for (int j = 0; j < count; ++j) {
      ProbeNumbers::forEachRun(*staging_.layout(), seed, [&](int first, int rows, const float* z) {
        Scalar* to = block.column(j) + first;
        if (factors.empty()) return static_cast<void>(std::copy_n(z, rows, to));
        const std::uint8_t* labels = &partition_->labels()[first];
        for (int i = 0; i < rows; ++i) to[i] = fromReal<Scalar>(z[i] * factors[j][labels[i]]);
      });
    }
  });
}

#define BGCRODR_INSTANTIATE(S) template class FieldSurvey<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
