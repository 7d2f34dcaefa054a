#include "bgcrodr/operators/MatrixEntries.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/operators/NodeCopy.hpp"
#include "bgcrodr/support/Digest.hpp"

namespace bgcrodr::detail {
namespace {

// Under our allocator, `assign` would copy one number at a time.
template <class T>
void overwrite(UntouchedVector<T>& to, const T* from, std::int64_t count) {
  if (static_cast<std::int64_t>(to.size()) != count) to.clear();
  to.resize(count);
  std::copy_n(from, count, to.begin());
}

}  // namespace

template <class Scalar>
void MatrixEntries<Scalar>::spread(const Communicator& comm, int rows,
                                   const std::vector<Owner>& columns) {
  halo_ = Halo(comm, rows, columns);
  isPlanned_ = false;
  keepsColumns_ = true;
  for (int j = 0; j < static_cast<int>(columns.size()); ++j) {
    keepsColumns_ = keepsColumns_ && halo_.position(j) == j;
  }
}

template <class Scalar>
void MatrixEntries<Scalar>::keepLocal(int rows) {
  const bool isLocal = halo_.isEmpty() && keepsColumns_ && halo_.totalRows() == rows;
  if (!isLocal) spread(Communicator(), rows, localOwners(rows));
}

template <class Scalar>
bool MatrixEntries<Scalar>::assign(const SparseView<Scalar>& a, bool hasOldPattern) {
  const bool isNew = !hasOldPattern && !hasPattern(a);
  if (isNew) copyPattern(a);
  if (!isNew && !hasOldPattern && hasValues(a)) return false;
  droppedDigest_ = 0;
  wereRowsReadBack_ = false;
  if (std::exchange(wereRowsRead_, false) || !hasOldPattern || !assignToLayoutAlone(a)) {
    overwrite(rows_.values, a.values, a.entries());
    oneColumn_.valuesChanged();
  }
  return true;
}

template <class Scalar>
void MatrixEntries<Scalar>::assign(const NodeView<Scalar>& a, bool hasOldPattern) {
  isPlanned_ = isPlanned_ && hasOldPattern;
  rowCount_ = a.rows();
  count_ = a.blocks() * a.size * a.size;
  droppedDigest_ = 0;
  rows_.values.clear();
  if constexpr (!kIsComplex<Scalar>) copyNodes(a, halo_, oneColumn_.editNodes());
}

template <class Scalar>
bool MatrixEntries<Scalar>::hasValues(const SparseView<Scalar>& a) const {
  const std::size_t bytes = a.entries() * sizeof(Scalar);
  if (droppedDigest_ != 0) return freshDigest(a.values, bytes) == droppedDigest_;
  return hasRowValues() && (bytes == 0 || std::memcmp(rows_.values.data(), a.values, bytes) == 0);
}

template <class Scalar>
void MatrixEntries<Scalar>::dropRowsIfLarge() const {
  if (static_cast<double>(count_) < entriesToDropRows_ || !hasRowValues() || wereRowsReadBack_)
    return;
  droppedDigest_ = freshDigest(rows_.values.data(), rows_.values.size() * sizeof(Scalar));
  release(rows_.values);
}

// Where solves of one column are all that reads the matrix, this saves a pass and the rows' memory.
template <class Scalar>
bool MatrixEntries<Scalar>::assignToLayoutAlone([[maybe_unused]] const SparseView<Scalar>& a) {
  if constexpr (!kIsComplex<Scalar>) {
    if (!oneColumn_.isPlanned() || isShared_ || haveRowsBeenMissed_) return false;
    auto source = kernels::rowSource(rows_, halo_.totalRows());
    source.values = a.values;
    oneColumn_.valuesChanged();
    oneColumn_.prepare(source, true);
    if (oneColumn_.layout() == OneColumn<Scalar>::Layout::Rows) return false;
    release(rows_.values);
  }
  return !kIsComplex<Scalar>;
}

// Of several entries in one column, the last takes their sum.
template <class Scalar>
const kernels::SparseRows<Scalar>& MatrixEntries<Scalar>::stored() const {
  wereRowsRead_ = true;
  if (!isPlanned_) readPatternBack();
  if (hasRowValues()) return rows_;
  wereRowsReadBack_ = haveRowsBeenMissed_ = true;
  rows_.values.assign(rows_.indices.size(), Scalar(0));
  std::vector<Scalar*> inColumn(halo_.totalRows());
  oneColumn_.forRows(rowCount_, [&](int i, auto forEntries) {
    for (std::int64_t e = rows_.starts[i]; e < rows_.starts[i + 1]; ++e)
      inColumn[rows_.indices[e]] = &rows_.values[e];
    forEntries([&](int j, Real<Scalar> value) { *inColumn[j] += value; });
  });
  return rows_;
}

template <class Scalar>
bool MatrixEntries<Scalar>::hasPattern(const SparseView<Scalar>& a) const {
  if (!isPlanned_ || a.rows != rowCount_) return false;
  if (a.rows > 0 && !std::equal(rows_.starts.begin(), rows_.starts.end(), a.starts)) return false;
  const UntouchedVector<int>& ours = rows_.indices;
  if (keepsColumns_) return std::equal(ours.begin(), ours.end(), a.columns);
  return std::equal(ours.begin(), ours.end(), a.columns,
                    [&](int position, int column) { return position == halo_.position(column); });
}

template <class Scalar>
void MatrixEntries<Scalar>::copyPattern(const SparseView<Scalar>& a) {
  isPlanned_ = false;
  rowCount_ = a.rows;
  count_ = a.entries();
  rows_.starts.assign(1, 0);
  if (a.rows > 0) rows_.starts.assign(a.starts, a.starts + a.rows + 1);
  UntouchedVector<int>& indices = rows_.indices;
  overwrite(indices, a.columns, a.entries());
  if (!keepsColumns_) {
    for (int& index : indices) index = halo_.position(index);
    if (std::count(indices.begin(), indices.end(), -1) > 0) {
      throw std::domain_error("it has an entry in a column outside its domain");
    }
  }
  oneColumn_.patternChanged();
  finishPattern();
}

template <class Scalar>
void MatrixEntries<Scalar>::readPatternBack() const {
  rows_.starts.assign(1, 0);
  rows_.values.clear();
  rows_.indices.clear();
  rows_.indices.reserve(count_);
  for (int i = 0; i < rowCount_; ++i) {
    oneColumn_.nodes().forEntries(
        i, [&](int j, Real<Scalar> /*value*/) { rows_.indices.push_back(j); });
    rows_.starts.push_back(static_cast<std::int64_t>(rows_.indices.size()));
  }
  finishPattern();
}

template <class Scalar>
void MatrixEntries<Scalar>::finishPattern() const {
  const auto row = [&](int i) { return rows_.indices.begin() + rows_.starts[i]; };
  rows_.repeats.assign(rowCount_, 0);
  for (int i = 1; i < rowCount_; ++i) {
    const bool alike =
        row(i) - row(i - 1) == row(i + 1) - row(i) && row(i) < row(i + 1) && *row(i) == *row(i - 1);
    rows_.repeats[i] = static_cast<char>(alike && std::equal(row(i - 1), row(i), row(i)));
  }
  planRing();
  isPlanned_ = true;
}

template <class Scalar>
void MatrixEntries<Scalar>::planRing() const {
  reach_.clear();
  int reach = 0;
  int window = 0;
  for (int first = 0; first < rowCount_; first += kPanelRows) {
    const int end = std::min(first + kPanelRows, rowCount_);
    int lowest = first;
    reach = std::max(reach, end);
    for (std::int64_t e = rows_.starts[first]; e < rows_.starts[end]; ++e) {
      lowest = std::min(lowest, rows_.indices[e]);
      reach = std::max(reach, rows_.indices[e] + 1);
    }
    reach_.push_back(std::min(reach, rowCount_));
    window = std::max(window, reach - lowest + kPanelRows);
  }
  ringMask_ = kPanelRows - 1;
  while (ringMask_ < window) ringMask_ = 2 * ringMask_ + 1;
}

template <class Scalar>
const OneColumn<Real<Scalar>>* MatrixEntries<Scalar>::forOneColumn(bool isSteady) const {
  if (isShared_ || (!isSteady && hasRowValues())) return nullptr;
  if constexpr (!kIsComplex<Scalar>)
    oneColumn_.prepare(kernels::rowSource(rows_, halo_.totalRows()), true);
  if (oneColumn_.layout() == OneColumn<Real<Scalar>>::Layout::Rows) return nullptr;
  dropRowsIfLarge();
  return &oneColumn_;
}

template <class Scalar>
const OneColumn<Real<Scalar>>* MatrixEntries<Scalar>::rounded() const {
  if constexpr (std::is_same_v<Scalar, double>) {
    if (!isShared_ && oneColumn_.prepareRounded(kernels::rowSource(rows_, halo_.totalRows())))
      return &oneColumn_;
  }
  return nullptr;
}

#define BGCRODR_INSTANTIATE(S) template class MatrixEntries<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
