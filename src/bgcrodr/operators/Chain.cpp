#include "bgcrodr/operators/Chain.hpp"

#include <stdexcept>
#include <utility>

#include "bgcrodr/operators/NodeCopy.hpp"

namespace bgcrodr::detail {

template <class Scalar>
template <typename Chain<Scalar>::Kind Wanted>
auto& Chain<Scalar>::next() {
  if (named_ == parts_.size()) parts_.emplace_back();
  Part& part = parts_[named_++];
  if (part.index() != Wanted) part.template emplace<Wanted>();
  return std::get<Wanted>(part);
}

template <class Scalar>
void Chain<Scalar>::spread(const Communicator& comm, int rows, const std::vector<Owner>& columns) {
  whole_ = nullptr;
  named_ = 0;
  BlockMatrix<Scalar>& copy = next<Matrix>();
  copy.dropRowsFrom(kEntriesOfLargeCopy);
  copy.spread(comm, rows, columns);
}

template <class Scalar>
void Chain<Scalar>::setRounded(bool isRounded) {
  if (std::exchange(isRounded_, isRounded) != isRounded) whole_ = nullptr;
}

// A description that throws leaves parts half written, so the chain is blank after it.
template <class Scalar>
Change Chain<Scalar>::renew(const std::function<Change(Description<Scalar>&)>& describe) {
  const bool wasBlank = isBlank();
  named_ = 0;
  try {
    const Change change = describe(*this);
    if (named_ > 0) link();
    if (isBlank()) throw std::logic_error("nothing of it has been described");
    return wasBlank ? Change::All : change;
  } catch (...) {
    whole_ = nullptr;
    throw;
  }
}

template <class Scalar>
void Chain<Scalar>::link() {
  while (parts_.size() > named_) parts_.pop_back();
  typename Product<Scalar>::Chain operators;
  hasHierarchy_ = false;
  for (const Part& part : parts_) {
    std::visit([&](const auto& op) { operators.push_back(&op); }, part);
    hasHierarchy_ = hasHierarchy_ || part.index() >= FullCycle;
  }
  whole_ = operators.size() == 1 ? operators[0] : &product_;
  if (operators.size() > 1) product_.assign(std::move(operators));
}

template <class Scalar>
bool Chain<Scalar>::matrix(const SparseView<Scalar>& a, bool hasOldPattern) {
  return next<Matrix>().assign(a, hasOldPattern && !isBlank());
}

template <class Scalar>
bool Chain<Scalar>::localMatrix(const SparseView<Scalar>& a) {
  BlockMatrix<Scalar>& copy = next<Matrix>();
  copy.keepLocal(a.rows);
  return copy.assign(a);
}

template <class Scalar>
bool Chain<Scalar>::factors(const SparseView<Scalar>& lower, const Scalar* d,
                            const SparseView<Scalar>& upper, const RowNumbering& globalRow) {
  BlockIlu<Scalar>& copy = next<Factors>();
  const bool areNew = copy.assign(lower, d, upper);
  if (const int row = copy.firstBadPivot(); row >= 0)
    throw std::domain_error(describeZeroPivot(globalRow ? globalRow(row) : row));
  return areNew;
}

template <class Scalar>
void Chain<Scalar>::assignNodes(BlockMatrix<Scalar>& copy, const NodeView<Scalar>& a,
                                bool hasOldPattern) {
  if (fitsNodes(a)) return copy.assign(a, hasOldPattern);
  copy.assign(points_.read(a, hasOldPattern), hasOldPattern);
}

template <class Scalar>
void Chain<Scalar>::nodeMatrix(const NodeView<Scalar>& a, bool hasOldPattern) {
  assignNodes(next<Matrix>(), a, hasOldPattern && !isBlank());
}

template <class Scalar>
void Chain<Scalar>::nodeTriangle(const NodeView<Scalar>& t, int side) {
  if (fitsNodes(t)) return next<Factors>().assignTriangle(t, side);
  const std::vector<Scalar> ones(t.rows(), Scalar(1));
  const std::vector<std::int64_t> starts(t.rows() + 1, 0);
  const SparseView<Scalar> none{t.rows(), starts.data()};
  const SparseView<Scalar> points = points_.read(t);
  next<Factors>().assign(side < 0 ? points : none, ones.data(), side < 0 ? none : points);
}

template <class Scalar>
void Chain<Scalar>::nodeFactors(const NodeView<Scalar>& lower, const NodeView<Scalar>& d,
                                const NodeView<Scalar>& upper) {
  nodeTriangle(lower, -1);
  BlockMatrix<Scalar>& diagonal = next<Matrix>();
  diagonal.keepLocal(d.rows());
  assignNodes(diagonal, d, false);
  nodeTriangle(upper, 1);
}

template <class Scalar>
void Chain<Scalar>::hierarchy(int levels, CoarseSolve<Scalar> coarse, double coarseEntries) {
  if (isRounded_) return next<RoundedCycle>().resize(levels, std::move(coarse), coarseEntries);
  next<FullCycle>().resize(levels, std::move(coarse), coarseEntries);
}

template <class Scalar>
void Chain<Scalar>::level(int number, const LevelSource<Scalar>& source) {
  Part& cycle = parts_.at(named_ - 1);
  if (isRounded_) return std::get<RoundedCycle>(cycle).assign(number, source);
  std::get<FullCycle>(cycle).assign(number, source);
}

#define BGCRODR_INSTANTIATE(S) template class Chain<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
