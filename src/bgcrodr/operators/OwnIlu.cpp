#include "bgcrodr/operators/OwnIlu.hpp"

#include <numeric>
#include <stdexcept>

#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/operators/Ilu.hpp"
#include "bgcrodr/operators/Overlap.hpp"
#include "bgcrodr/operators/Subdomain.hpp"

namespace bgcrodr::detail {

template <class Scalar>
class OwnIlu<Scalar>::State {
 public:
  explicit State(int level) : ilu(level) {}

  void factorOwnBlock(const Communicator& comm, const SparseView<Scalar>& a,
                      const std::vector<Owner>& owners, const RowNumbering& globalRow) {
    overlap_.reset();
    places_.resize(owners.size());
    std::transform(owners.begin(), owners.end(), places_.begin(),
                   [&](const Owner& owner) { return owner.rank == comm.rank() ? owner.row : -1; });
    ilu.factor(comm, a, places_, globalRow);
  }

  void factorSubdomain(const Communicator& comm, const SparseView<Scalar>& a,
                       const std::vector<Owner>& owners, int levels,
                       const RowNumbering& globalRow) {
    const std::uint64_t pattern =
        hash(patternDigest(a), freshDigest(owners.data(), owners.size() * sizeof(Owner)));
    const Communicator messages = comm.forMessages();
    const bool isPlanned = overlap_ && overlap_->halo()->isOn(messages) && pattern == pattern_;
    if (!comm.all(isPlanned)) {
      overlap_.emplace(comm, a, owners, levels, globalRow);
      pattern_ = pattern;
      subdomain_.assign(overlap_->halo(), Combine::Ignore);
      places_.assign(overlap_->halo()->positions().size() + 1, -1);
      std::iota(places_.begin(), places_.end() - 1, 0);
    }
    ilu.factor(comm, overlap_->gather(a), places_, [&](int i) { return overlap_->globalRow(i); });
  }

  BlockOperator<Scalar>& whole() {
    if (!overlap_) return ilu;
    subdomain_.hold({&ilu});
    return subdomain_;
  }

  Ilu<Scalar> ilu;
  BlockPipeline<Scalar> pipeline;

 private:
  std::vector<int> places_;
  std::optional<Overlap<Scalar>> overlap_;
  std::uint64_t pattern_ = 0;  // A digest of what the overlap was planned for.
  Subdomain<Scalar> subdomain_;
};

template <class Scalar>
OwnIlu<Scalar>::OwnIlu(int level, int overlap)
    : level_(level), overlap_(overlap), state_(new State(level), [](State* s) { delete s; }) {
  if (overlap < 0)
    throw std::invalid_argument("the overlap is " + std::to_string(overlap) +
                                ", but must not be negative");
}

template <class Scalar>
void OwnIlu<Scalar>::factor(const Communicator& comm, const SparseView<Scalar>& a,
                            const std::vector<Owner>& owners, const RowNumbering& globalRow) {
  if (!state_) *this = OwnIlu(level_, overlap_);  // It has been moved from.
  if (!overlaps() || comm.size() == 1) return state_->factorOwnBlock(comm, a, owners, globalRow);
  state_->factorSubdomain(comm, a, owners, overlap_, globalRow);
}

template <class Scalar>
void OwnIlu<Scalar>::solve(View<Scalar> x) const {
  BlockOperator<Scalar>& op = state_->whole();
  if (x.rows != op.rows())
    throw std::invalid_argument("the ILU has not been computed for vectors of this length");
  state_->pipeline.prepareAndApply(op, x, x);
}

template <class Scalar>
BlockKernels<Scalar> OwnIlu<Scalar>::currentKernels(const Plan& /*plan*/) {
  BlockKernels<Scalar> kernels = state_->ilu.asKernels();
  kernels.op = &state_->whole();
  return kernels;
}

#define BGCRODR_INSTANTIATE(S) template class OwnIlu<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
