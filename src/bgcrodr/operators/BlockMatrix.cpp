#include "bgcrodr/operators/BlockMatrix.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "bgcrodr/operators/NodeCopy.hpp"
#include "bgcrodr/support/Digest.hpp"
#include "bgcrodr/support/Threads.hpp"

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
void BlockMatrix<Scalar>::spread(const Communicator& comm, int rows,
                                 const std::vector<Owner>& columns) {
  halo_ = Halo(comm, rows, columns);
  isPlanned_ = false;
  keepsColumns_ = true;
  for (int j = 0; j < static_cast<int>(columns.size()); ++j) {
    keepsColumns_ = keepsColumns_ && halo_.position(j) == j;
  }
}

template <class Scalar>
void BlockMatrix<Scalar>::keepLocal(int rows) {
  const bool isLocal = halo_.isEmpty() && keepsColumns_ && halo_.totalRows() == rows;
  if (!isLocal) spread(Communicator(), rows, localOwners(rows));
}

template <class Scalar>
bool BlockMatrix<Scalar>::assign(const SparseView<Scalar>& a, bool hasOldPattern) {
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
void BlockMatrix<Scalar>::assign(const NodeView<Scalar>& a, bool hasOldPattern) {
  isPlanned_ = isPlanned_ && hasOldPattern;
  rowCount_ = a.rows();
  entries_ = a.blocks() * a.size * a.size;
  droppedDigest_ = 0;
  rows_.values.clear();
  if constexpr (!kIsComplex<Scalar>) copyNodes(a, halo_, oneColumn_.editNodes());
}

template <class Scalar>
bool BlockMatrix<Scalar>::hasValues(const SparseView<Scalar>& a) const {
  const std::size_t bytes = a.entries() * sizeof(Scalar);
  if (droppedDigest_ != 0) return freshDigest(a.values, bytes) == droppedDigest_;
  return hasRowValues() && (bytes == 0 || std::memcmp(rows_.values.data(), a.values, bytes) == 0);
}

template <class Scalar>
void BlockMatrix<Scalar>::dropRowsIfLarge() const {
  if (entries() < entriesToDropRows_ || !hasRowValues() || wereRowsReadBack_) return;
  droppedDigest_ = freshDigest(rows_.values.data(), rows_.values.size() * sizeof(Scalar));
  release(rows_.values);
}

// Where solves of one column are all that reads the matrix, this saves a pass and the rows' memory.
template <class Scalar>
bool BlockMatrix<Scalar>::assignToLayoutAlone([[maybe_unused]] const SparseView<Scalar>& a) {
  if constexpr (!kIsComplex<Scalar>) {
    if (!oneColumn_.isPlanned() || isShared_ || haveRowsBeenMissed_) return false;
    auto source = kernels::rowSource(rows_, bufferRows());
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
const kernels::SparseRows<Scalar>& BlockMatrix<Scalar>::stored() const {
  wereRowsRead_ = true;
  if (!isPlanned_) readPatternBack();
  if (hasRowValues()) return rows_;
  wereRowsReadBack_ = haveRowsBeenMissed_ = true;
  rows_.values.assign(rows_.indices.size(), Scalar(0));
  std::vector<Scalar*> inColumn(bufferRows());
  oneColumn_.forRows(rows(), [&](int i, auto forEntries) {
    for (std::int64_t e = rows_.starts[i]; e < rows_.starts[i + 1]; ++e)
      inColumn[rows_.indices[e]] = &rows_.values[e];
    forEntries([&](int j, Real<Scalar> value) { *inColumn[j] += value; });
  });
  return rows_;
}

template <class Scalar>
bool BlockMatrix<Scalar>::hasPattern(const SparseView<Scalar>& a) const {
  if (!isPlanned_ || a.rows != rows()) return false;
  if (a.rows > 0 && !std::equal(rows_.starts.begin(), rows_.starts.end(), a.starts)) return false;
  const UntouchedVector<int>& ours = rows_.indices;
  if (keepsColumns_) return std::equal(ours.begin(), ours.end(), a.columns);
  return std::equal(ours.begin(), ours.end(), a.columns,
                    [&](int position, int column) { return position == halo_.position(column); });
}

template <class Scalar>
void BlockMatrix<Scalar>::copyPattern(const SparseView<Scalar>& a) {
  isPlanned_ = false;
  rowCount_ = a.rows;
  entries_ = a.entries();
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
void BlockMatrix<Scalar>::readPatternBack() const {
  rows_.starts.assign(1, 0);
  rows_.values.clear();
  rows_.indices.clear();
  rows_.indices.reserve(entries_);
  for (int i = 0; i < rows(); ++i) {
    oneColumn_.nodes().forEntries(
        i, [&](int j, Real<Scalar> /*value*/) { rows_.indices.push_back(j); });
    rows_.starts.push_back(static_cast<std::int64_t>(rows_.indices.size()));
  }
  finishPattern();
}

template <class Scalar>
void BlockMatrix<Scalar>::finishPattern() const {
  const auto row = [&](int i) { return rows_.indices.begin() + rows_.starts[i]; };
  rows_.repeats.assign(rows(), 0);
  for (int i = 1; i < rows(); ++i) {
    const bool alike =
        row(i) - row(i - 1) == row(i + 1) - row(i) && row(i) < row(i + 1) && *row(i) == *row(i - 1);
    rows_.repeats[i] = static_cast<char>(alike && std::equal(row(i - 1), row(i), row(i)));
  }
  planRing();
  isPlanned_ = true;
}

template <class Scalar>
void BlockMatrix<Scalar>::planRing() const {
  reach_.clear();
  int reach = 0;
  int window = 0;
  for (int first = 0; first < rows(); first += kPanelRows) {
    const int end = std::min(first + kPanelRows, rows());
    int lowest = first;
    reach = std::max(reach, end);
    for (std::int64_t e = rows_.starts[first]; e < rows_.starts[end]; ++e) {
      lowest = std::min(lowest, rows_.indices[e]);
      reach = std::max(reach, rows_.indices[e] + 1);
    }
    reach_.push_back(std::min(reach, rows()));
    window = std::max(window, reach - lowest + kPanelRows);
  }
  ringMask_ = kPanelRows - 1;
  while (ringMask_ < window) ringMask_ = 2 * ringMask_ + 1;
}

template <class Scalar>
bool BlockMatrix<Scalar>::applyToOneColumn([[maybe_unused]] Block<Scalar>& block) const {
  if constexpr (!kIsComplex<Scalar>) {
    if (block.lanes > 1 || (!block.isSteadyWidth && hasRowValues()) || isShared_) return false;
    oneColumn_.prepare(kernels::rowSource(rows_, bufferRows()), true);
    if (oneColumn_.layout() == OneColumn<Scalar>::Layout::Rows) return false;
    dropRowsIfLarge();
    oneColumn_.takesWhole() ? multiplyWhole(block, false) : multiplyStrips(block);
  }
  return !kIsComplex<Scalar>;
}

template <class Scalar>
void BlockMatrix<Scalar>::applyRounded(Block<Scalar>& block) const {
  if constexpr (std::is_same_v<Scalar, double>) {
    if (!isShared_ && oneColumn_.prepareRounded(kernels::rowSource(rows_, bufferRows())))
      return multiplyWhole(block, true);
  }
  apply(block);
}

// The one column, with other ranks' rows.
template <class Scalar>
const Real<Scalar>* BlockMatrix<Scalar>::readColumn(Block<Scalar>& block) const {
  if (block.lent != nullptr && halo_.isEmpty()) return block.lent;
  block.readAll(rows());
  halo_.exchange(block.data, sizeof(Scalar));
  return block.data;
}

template <class Scalar>
void BlockMatrix<Scalar>::multiplyWhole(Block<Scalar>& block, bool isRounded) const {
  oneColumn_.pass({block.spare, {}, readColumn(block), 1}, isRounded);
  block.writeTarget({0, rows()}, block.spare);
  std::swap(block.data, block.spare);
}

// The target takes each window while it is in cache.
template <class Scalar>
void BlockMatrix<Scalar>::multiplyStrips(Block<Scalar>& block) const {
  const Real<Scalar>* x = readColumn(block);
  constexpr int kWindow = 1024;
  inParts(partsFor(entries()), rows(), kWindow, [&](int /*part*/, int start, int end) {
    for (int first = start; first < end; first += kWindow) {
      const kernels::RowSpan window{first, std::min(first + kWindow, end)};
      Real<Scalar>* y = block.spare + (block.target != nullptr ? start : first);
      kernels::passRows(oneColumn_.strips(), {y, {}, x, 1}, window, first);
      block.writeTarget(window, y);
    }
  });
  std::swap(block.data, block.spare);
}

// When the matrix comes first in a chain, the source is read just ahead of the rows that need it,
// into a ring that stays in cache if the matrix has a narrow band.
template <class Scalar>
void BlockMatrix<Scalar>::apply(Block<Scalar>& block) const {
  if (applyToOneColumn(block)) return;
  const kernels::SparseRows<Scalar>& a = stored();
  const int parts = partsFor(entries());
  const bool streams = block.source != nullptr && halo_.isEmpty() && parts == 1;
  if (!streams) block.readAll(rows());
  halo_.exchange(block.data, block.lanes * sizeof(Scalar));
  const int mask = streams ? ringMask_ : -1;
  inParts(parts, rows(), kPanelRows, [&](int /*part*/, int start, int end) {
    for (int first = start, read = streams ? 0 : rows(); first < end; first += kPanelRows) {
      for (; read < reach_[first / kPanelRows]; read += kPanelRows) {
        block.readSource({read, std::min(read + kPanelRows, end)}, block.row(read & mask));
      }
      const kernels::RowSpan panel{first, std::min(first + kPanelRows, end)};
      const std::ptrdiff_t offset = block.target != nullptr ? start : first;
      Real<Scalar>* result = block.spare + offset * block.pitch();
      kernels::multiplyRows(a, panel, block.data, mask, result, block.lanes);
      block.writeTarget(panel, result);
    }
  });
  std::swap(block.data, block.spare);
}

#define BGCRODR_INSTANTIATE(S) template class BlockMatrix<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
