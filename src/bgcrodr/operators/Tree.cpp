#include "bgcrodr/operators/Tree.hpp"

#include <stdexcept>
#include <typeinfo>

#include "bgcrodr/operators/BlockIlu.hpp"
#include "bgcrodr/operators/BlockMatrix.hpp"
#include "bgcrodr/operators/Borrowed.hpp"
#include "bgcrodr/operators/Foreign.hpp"
#include "bgcrodr/operators/GaussSeidel.hpp"
#include "bgcrodr/operators/Multigrid.hpp"
#include "bgcrodr/operators/NodeCopy.hpp"
#include "bgcrodr/operators/Polynomial.hpp"
#include "bgcrodr/operators/Richardson.hpp"
#include "bgcrodr/operators/Subdomain.hpp"
#include "bgcrodr/operators/Sum.hpp"

namespace bgcrodr::detail {
namespace {

Change allIf(bool hasChanged) { return hasChanged ? Change::All : Change::Nothing; }

// Without Chebyshev's interval, which follows the entries.
std::uint64_t outlineOf(const SmootherSpec& spec) {
  const std::array<double, 4> settings = {static_cast<double>(spec.method),
                                          static_cast<double>(spec.passes()), spec.damping,
                                          spec.l1Eta};
  return freshDigest(settings.data(), sizeof(settings));
}

}  // namespace

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::clear() {
  if (op_) survey_.change = Change::All;
  op_.reset();
  parts_.clear();
  shortPart_.reset();
}

template <class Scalar, class Stored>
template <class Op, class Assign>
void Tree<Scalar, Stored>::name(int parts, Assign assign) {
  const BlockOperator<Stored>* old = op_.get();
  const bool isNew =
      old == nullptr || typeid(*old) != typeid(Op) || static_cast<int>(parts_.size()) != parts;
  if (isNew) {
    clear();
    op_ = std::make_unique<Op>();
    for (int i = 0; i < parts; ++i) parts_.push_back(std::make_unique<Tree>(survey_));
  }
  survey_.outline = hash(survey_.outline, typeid(Op).hash_code());
  this->orRefuse([&] {
    const Change change = assign(static_cast<Op&>(*op_), isNew);
    survey_.change = std::max({survey_.change, change, allIf(isNew)});
  });
}

// A new operator takes all of a matrix, whatever its face has seen before.
template <class Scalar, class Stored>
Spread<Scalar> Tree<Scalar, Stored>::taken(Spread<Scalar> a, bool isNew) {
  survey_.largestMatrix = std::max(survey_.largestMatrix, static_cast<double>(a.rows.entries()));
  a.change = std::max(a.change, allIf(isNew));
  return a;
}

template <class Scalar, class Stored>
BlockOperator<Stored>* Tree<Scalar, Stored>::link() {
  if (!op_) return nullptr;
  if (shortPart_) static_cast<InFloat<Stored>&>(*op_).holdShort(*shortPart_->link());
  typename BlockOperator<Stored>::Parts parts;
  for (const std::unique_ptr<Tree>& part : parts_) parts.push_back(part->link());
  op_->hold(std::move(parts));
  return op_.get();
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::matrix(const Spread<Scalar>& a) {
  name<BlockMatrix<Stored>>(0, [&](auto& op, bool isNew) {
    const Spread<Scalar> source = taken(a, isNew);
    if (source.change != Change::Nothing) op.assign(source);
    return source.change;
  });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::nodeMatrix(const NodeView<Scalar>& a, const SharedHalo& halo,
                                      Change change) {
  name<BlockMatrix<Stored>>(0, [&](auto& op, bool isNew) {
    change = std::max(change, allIf(isNew));
    if (change == Change::Nothing) return change;
    if constexpr (std::is_same_v<Scalar, Stored>) {
      if (fitsNodes(a)) return op.assign(a, halo), change;
    }
    op.assign(taken({points_.read(a, change == Change::Values), halo, change}, isNew));
    return change;
  });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::factors(const SparseView<Scalar>& lower, const Scalar* d,
                                   const SparseView<Scalar>& upper, const RowNumbering& globalRow) {
  name<BlockIlu<Stored>>(0, [&](auto& op, bool /*isNew*/) {
    const bool areNew = op.assign(lower, d, upper);
    if (const int row = op.firstBadPivot(); row >= 0)
      throw std::domain_error(describeZeroPivot(globalRow ? globalRow(row) : row));
    return allIf(areNew);
  });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::nodeTriangle(const NodeView<Scalar>& t, int side, Change change) {
  name<BlockIlu<Stored>>(0, [&](auto& op, bool isNew) {
    if (change == Change::Nothing && !isNew) return change;
    if constexpr (std::is_same_v<Scalar, Stored>) {
      if (fitsNodes(t)) return op.assignTriangle(t, side), change;
    }
    const std::vector<Scalar> ones(t.rows(), Scalar(1));
    const std::vector<std::int64_t> starts(t.rows() + 1, 0);
    const SparseView<Scalar> none{t.rows(), starts.data()};
    const SparseView<Scalar> points = points_.read(t);
    op.assign(side < 0 ? points : none, ones.data(), side < 0 ? none : points);
    return change;
  });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::smoother(const SmootherSource<Scalar>& source) {
  const auto assign = [&](auto& op, bool isNew) {
    SmootherSource<Scalar> ours{taken(source.matrix, isNew), source.spec, source.isRecomputed};
    if (ours.matrix.change == Change::Nothing && !ours.isRecomputed && op.spec() == ours.spec)
      return Change::Nothing;
    if (numbering_ != nullptr) ours.matrix.halo = numbering_->renumbered(ours.matrix.halo);
    op.assign(ours, numbering_ != nullptr ? numbering_->order() : RowOrder());
    return Change::All;
  };
  source.spec.isGaussSeidel() ? name<GaussSeidel<Stored>>(0, assign)
                              : name<Polynomial<Stored>>(0, assign);
  survey_.outline = hash(survey_.outline, outlineOf(source.spec));
  survey_.findings.isApproximate = true;
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::foreign(const ForeignSource<Scalar>& source) {
  name<Foreign<Scalar, Stored>>(0, [&](auto& op, bool /*isNew*/) {
    op.assign(source);
    return Change::Nothing;
  });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::borrow(const BlockKernels<Scalar>& kernels) {
  if constexpr (std::is_same_v<Scalar, Stored>) {
    name<Borrowed<Scalar>>(0, [&](auto& op, bool /*isNew*/) {
      return op.assign(*kernels.op, kernels.edition) ? Change::Values : Change::Nothing;
    });
  } else {
    this->refuse("one of its parts cannot be stored in float");
  }
  Findings<Scalar>& whole = survey_.findings;
  whole.isApproximate |= kernels.isApproximate;
  whole.varies |= kernels.varies;
  whole.mayChangeUnseen |= kernels.edition == 0;
  whole.hasRoundedPart |= kernels.isRounded;
  whole.hasUncheckedPart |= kernels.isUnchecked;
  whole.hasBorrowedHierarchy |= kernels.hasHierarchy;
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::sum(const SumSource& source) {
  name<Sum<Stored>>(static_cast<int>(source.terms.size()),
                    [&](auto& op, bool /*isNew*/) { return op.assign(source); });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::identity(int rows) {
  name<Product<Stored>>(0, [&](auto& op, bool /*isNew*/) {
    const bool hasChanged = op.rows() != rows;
    op.setRows(rows);
    return allIf(hasChanged);
  });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::product(int parts) {
  name<Product<Stored>>(parts, [](auto& /*op*/, bool /*isNew*/) { return Change::Nothing; });
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::subdomain(const SharedHalo& halo, Combine combine) {
  name<Subdomain<Stored>>(
      1, [&](auto& op, bool /*isNew*/) { return allIf(op.assign(halo, combine)); });
  if (!isLinear(combine)) survey_.findings.varies = true;
}

template <class Scalar, class Stored>
void Tree<Scalar, Stored>::richardson(const Spread<Scalar>& a, int sweeps, double damping) {
  name<Richardson<Stored>>(
      1, [&](auto& op, bool isNew) { return allIf(op.assign(taken(a, isNew), sweeps, damping)); });
}

// Threads that share a sweep over several columns need the old order of the rows.
template <class Scalar, class Stored>
void Tree<Scalar, Stored>::level(const LevelSource<Scalar>& source) {
  name<Multigrid<Stored>>(3, [&](auto& op, bool isNew) {
    LevelSource<Scalar> ours = source;
    ours.matrix = taken(source.matrix, isNew);
    ours.mayRenumber =
        source.mayRenumber && (survey_.plan.favoursOneColumn ||
                               partsFor(static_cast<double>(source.matrix.rows.entries())) == 1);
    const bool hasNewOrder = op.renumber(ours);
    for (const auto& [number, isThere] :
         {std::pair(SmootherBefore, source.hasBefore),
          {SmootherAfter, source.hasAfter && !source.smoothsTwice}}) {
      if (!isThere || hasNewOrder) parts_[number] = std::make_unique<Tree>(survey_);
      parts_[number]->numbering_ = &op.numbering();
    }
    return allIf(op.assign(ours, isNew || hasNewOrder));
  });
  survey_.findings.isApproximate = true;
}

template <class Scalar, class Stored>
Description<Scalar>& Tree<Scalar, Stored>::hierarchy() {
  const auto nothing = [](auto& /*op*/, bool /*isNew*/) { return Change::Nothing; };
  survey_.hasHierarchy = true;
  if (survey_.plan.cycles == CyclePrecision::Float) {
    name<InFloat<Stored>>(0, nothing);
    if (!shortPart_) shortPart_ = std::make_unique<Tree<Scalar, Short<Scalar>>>(survey_);
    return *shortPart_;
  }
  survey_.plan.cycles == CyclePrecision::Full ? name<Product<Stored>>(1, nothing)
                                              : name<RoundedEntries<Stored>>(1, nothing);
  return part(0);
}

#define BGCRODR_INSTANTIATE(S, Stored) template class Tree<S, Stored>;
BGCRODR_FOR_EACH_STORAGE(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
