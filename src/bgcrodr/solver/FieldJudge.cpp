#include "bgcrodr/solver/FieldJudge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>
#include <sstream>

#include "bgcrodr/fields/Pools.hpp"
#include "bgcrodr/policy/FieldPolicy.hpp"
#include "bgcrodr/support/Text.hpp"

namespace bgcrodr::detail {
namespace {

std::string nameOf(const Field& field) {
  std::string first = "row " + std::to_string(field.firstRow);
  if (field.rows == 1) return first;
  return std::to_string(static_cast<std::int64_t>(field.rows)) + " rows from " + first + " on";
}

}  // namespace

template <class Scalar>
void FieldJudge<Scalar>::prepare() {
  survey_.follow();
  splits(FieldKind::Prescribed);
  splits(FieldKind::Pooled);
}

// b tells the unknowns of prescribed rows. Those of other rows show in the user's guess or in the
// solution, where the errors of a large field may bury a small one.
template <class Scalar>
bool FieldJudge<Scalar>::splits(FieldKind kind) {
  const std::vector<Field>& fields = partition().fields();
  if (std::none_of(fields.begin(), fields.end(), [&](auto& field) { return field.kind == kind; }))
    return false;
  bool hasSplit = false;
  for (int j = 0; j < solution_.size(); ++j) {
    const auto x = kind == FieldKind::Pooled ? solution_.entriesOfX(j) : std::vector<Scalar>();
    std::vector<std::int16_t> octaves;
    solution_.readRhs([&](View<const Scalar> b) {
      octaves = octavesOfUnknowns(partition(), b.column(j), x.empty() ? nullptr : x.data());
    });
    const std::vector<Gap> gaps = findGaps(partition(), kind, octaves);
    if (gaps.empty()) continue;
    this->loseResiduals();
    hasSplit = survey_.split(gaps, octaves) || hasSplit;
  }
  return hasSplit;
}

template <class Scalar>
void FieldJudge<Scalar>::takeScales() {
  demands_.clear();
  if (partition().count() < 2) return;
  const Targets& plain = this->plainTargets();
  std::vector<PerField> ofRhs;
  solution_.readRhs([&](View<const Scalar> b) { ofRhs = partition().norms(b); });
  const bool needsGuess = plain.countsGuess() && !solution_.startsFromZero();
  const std::vector<PerField> ofGuess =
      needsGuess ? survey_.normsOf(staging_.front(), this->size()) : ofRhs;
  for (int j = 0; j < this->size(); ++j) {
    demands_.emplace_back(partition(), survey_.couplings(), survey_.memory(),
                          plain.relativeTolerances(j), std::array{ofRhs[j], ofGuess[j]},
                          plain.target(j), kEpsilon<Scalar>);
  }
}

// Null if there are none for the fields and preconditioners as they are now.
template <class Scalar>
const PerField* FieldJudge<Scalar>::currentWeights() const {
  const std::optional<Weights<Scalar>>& weights = staging_.norm().weights;
  const bool areCurrent =
      weights && weights->partition == survey_.partition() && weights->sides == staging_.sides();
  return areCurrent ? &weights->ofRows : nullptr;
}

// The plain norm gives each field its share by rows. Without a preconditioner, rows of unlike sizes
// also keep the cycles from converging.
template <class Scalar>
bool FieldJudge<Scalar>::isBlindTo(int column, double spread) const {
  if (demands_.empty()) return false;
  const PerField own = demands_[column].forecast().own;
  PerField perRow;
  for (const Field& field : partition().fields()) perRow.push_back(1 / std::sqrt(field.rows));
  return spreadOf(own, perRow) > spread || (!staging_.hasPreconditioner() && largest(own) > 0 &&
                                            spreadOf(survey_.couplings().pivots()) > spread);
}

// A column that the norm has failed once gets weights that fit it closely.
template <class Scalar>
bool FieldJudge<Scalar>::suits(int column) const {
  const bool isNew = columns_[column].rounds == 0;
  if (staging_.norm().isPlain())
    return demands_.empty() || (isNew && !isBlindTo(column, field_policy::kBlindSpread));
  const PerField* weights = currentWeights();
  if (weights == nullptr) return false;
  const PerField bounds = demands_[column].forecast().all;
  if (largest(bounds) == 0) return this->plainTargets().target(column) == 0;
  return spreadOf(bounds, *weights) <=
         (isNew ? field_policy::kToleratedSpread : field_policy::kSlack);
}

template <class Scalar>
std::vector<int> FieldJudge<Scalar>::chooseNorm() {
  const std::vector<int> open = this->openColumns();
  const auto isZero = [&](int j) { return solution_.rhsNorms()[j] == 0; };
  std::vector<int> suited;
  const auto collect = [&](int leader) {
    suited.clear();
    std::copy_if(open.begin(), open.end(), std::back_inserter(suited),
                 [&](int j) { return j == leader || isZero(j) || suits(j); });
  };
  collect(-1);
  const auto leader = std::find_if_not(open.begin(), open.end(), isZero);
  if (leader == open.end() || !std::all_of(suited.begin(), suited.end(), isZero)) return suited;
  const bool needsWeights = !demands_.empty() && (columns_[*leader].rounds > 0 ||
                                                  isBlindTo(*leader, field_policy::kSlack));
  this->changeNorm(needsWeights ? Norm<Scalar>{weightsOf(*leader)} : Norm<Scalar>());
  collect(*leader);
  return suited;
}

// A left preconditioner turns the residual into other units, which V must balance in their turn.
template <class Scalar>
Weights<Scalar> FieldJudge<Scalar>::weightsOf(int column) {
  constexpr double kLeastShare = std::numeric_limits<Real<Scalar>>::min() / kEpsilon<Scalar>;
  const PerField rows = weightsFor(demands_[column].forecast().all, kLeastShare);
  PerField leaving = rows;
  if (staging_.has(OperatorRole::LeftPreconditioner)) {
    const PerField norms = survey_.preconditionedNorms(reciprocals(rows));
    if (allFinite(norms)) leaving = weightsFor(norms, kLeastShare);
  }
  PerField entering = reciprocals(leaving);
  if (!staging_.hasPreconditioner())
    entering = products(entering, weightsFor(survey_.couplings().pivots(), kLeastShare));
  const std::shared_ptr<const Partition>& fields = survey_.partition();
  return {fields, staging_.sides(), rows, {fields, rows}, {fields, leaving}, {fields, entering}};
}

// The field that is asked most may use a part of its slack. The plain residual is taken to lie in
// the field that is weighted least, among those that have a scale of their own.
template <class Scalar>
typename FieldJudge<Scalar>::Aim FieldJudge<Scalar>::aimOf(int column, double /*norm*/) {
  const PerField* weights = currentWeights();
  if (weights == nullptr) return {};  // All right-hand sides are zero.
  const Demands::Bounds bounds = demands_[column].forecast();
  const PerField weighted = products(bounds.all, *weights);
  double aim = largest(weighted);
  double leastWeight = largest(*weights);
  for (std::size_t f = 0; f < weighted.size(); ++f) {
    if (weighted[f] > 0) aim = std::min(aim, std::sqrt(field_policy::kSlack) * weighted[f]);
    if (bounds.own[f] > 0) leastWeight = std::min(leastWeight, (*weights)[f]);
  }
  if (aim > 0) this->plainOverWorking_ = 1 / leastWeight;
  return {std::min(aim > 0 ? aim : HUGE_VAL, this->plainTargets().target(column) * leastWeight),
          euclidean(products(demands_[column].rhsNorms(), *weights))};
}

template <class Scalar>
bool FieldJudge<Scalar>::seesMore() {
  if (splits(FieldKind::Pooled)) {
    solution_.residualsOfOrigin();
    takeScales();
  }
  return !demands_.empty();
}

// Most fields pass by their own right-hand sides. Only the others cost products.
template <class Scalar>
std::vector<std::string> FieldJudge<Scalar>::examine() {
  std::vector<std::string> found(this->size());
  if (demands_.empty()) return found;
  this->holdResiduals();
  const std::vector<PerField> residuals = survey_.normsOf(staging_.front(), this->size());
  const std::vector<int> open = this->openColumns();
  const auto isUnsolved = [&](int j) { return !demands_[j].unsolved(residuals[j]).empty(); };
  for (Demands& demands : demands_) demands.outdate();
  for (const Reference reference : kReferences) measureDrives(reference, residuals);
  if (std::any_of(open.begin(), open.end(), isUnsolved)) {
    this->measureRounding();
    const std::vector<PerField> errors = survey_.normsOf(staging_.back(), this->size());
    for (const int j : open) demands_[j].noteRounding(errors[j]);
  }
  for (const int j : open) {
    if (isUnsolved(j))
      found[j] = "the field of " + nameOf(partition()[demands_[j].unsolved(residuals[j])[0]]);
    demands_[j].remember();
  }
  return found;
}

template <class Scalar>
void FieldJudge<Scalar>::measureDrives(Reference reference,
                                       const std::vector<PerField>& residuals) {
  std::set<int> wanted;
  for (const int j : this->openColumns()) {
    if (!columns_[j].isActive || !demands_[j].needsDrives(reference, residuals[j])) continue;
    for (const int f : demands_[j].unsolved(residuals[j])) wanted.insert(f);
  }
  if (wanted.empty()) return;
  this->loseResiduals();
  const std::vector<PerField> drives = survey_.drivesOf(
      *solution_.copyOfIterates(reference == kAgainstGuess), {wanted.begin(), wanted.end()});
  for (const int j : this->openColumns()) {
    if (columns_[j].isActive) demands_[j].noteDrives(reference, drives[j]);
  }
}

template <class Scalar>
bool FieldJudge<Scalar>::deservesAnotherNorm(int column) const {
  if (demands_.empty() || columns_[column].rounds > 2) return false;
  if (staging_.norm().isPlain()) return isBlindTo(column, field_policy::kSpreadOfFailure);
  const PerField* weights = currentWeights();
  return weights == nullptr ||
         spreadOf(demands_[column].forecast().all, *weights) > field_policy::kToleratedSpread;
}

template <class Scalar>
std::string FieldJudge<Scalar>::describeNorm() const {
  constexpr int kMostNamed = 6;
  const Weights<Scalar>& weights = *staging_.norm().weights;
  const double least = *std::min_element(weights.ofRows.begin(), weights.ofRows.end());
  std::vector<std::string> fields;
  for (int f = 0; f < weights.partition->count(); ++f) {
    std::ostringstream factor;
    factor.precision(1);
    factor << weights.ofRows[f] / least;
    fields.push_back(nameOf((*weights.partition)[f]) + " by " + factor.str());
  }
  if (const int more = weights.partition->count() - kMostNamed; more > 0) {
    fields.resize(kMostNamed);
    fields.push_back(std::to_string(more) + " more");
  }
  return "rows weighted by field, since the plain norm is blind to some: " + join(fields, "; ");
}

#define BGCRODR_INSTANTIATE(S) template class FieldJudge<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
