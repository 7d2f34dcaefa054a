#include "bgcrodr/operators/OperatorCopy.hpp"

#include <utility>

#include "bgcrodr/operators/Chain.hpp"
#include "bgcrodr/operators/Ilu.hpp"
#include "bgcrodr/operators/Proof.hpp"
#include "bgcrodr/support/FloatingModes.hpp"

namespace bgcrodr::detail {

template <class Scalar>
class OperatorCopy<Scalar>::State {
 public:
  // Rounding is to blame only if the same hierarchy passes in full precision. It is then not tried
  // again. After a copy has failed in both, full precision tells first whether the fault is gone.
  BlockKernels<Scalar> offer(const Communicator& comm, const Describe& describe,
                             const Trial<Scalar>& trial) {
    const bool mayRound = trial.roundedTolerance && std::is_same_v<Real<Scalar>, double>;
    if (!mayRound || fault_ == Fault::Copy) {
      BlockKernels<Scalar> kernels = renewAndProve(comm, describe, trial, false);
      if (!mayRound || kernels.op == nullptr) return kernels;
      fault_ = Fault::None;
    }
    if (fault_ == Fault::None) {
      BlockKernels<Scalar> kernels = renewAndProve(comm, describe, trial, true);
      kernels.details = "; stored in float";
      if (kernels.op != nullptr) return kernels;
    }
    BlockKernels<Scalar> kernels = renewAndProve(comm, describe, trial, false);
    fault_ = kernels.op != nullptr ? Fault::Rounding : Fault::Copy;
    if (kernels.op != nullptr)
      kernels.details = "; in full precision, because rounding changed its result too much";
    return kernels;
  }

  Chain<Scalar> chain;

 private:
  enum class Verdict { Open, Proven, Refuted };
  enum class Fault { None, Rounding, Copy };

  BlockKernels<Scalar> renewAndProve(const Communicator& comm, const Describe& describe,
                                     const Trial<Scalar>& trial, bool isRounded) {
    const OwnModes modes;
    chain.setRounded(isRounded);
    const Verdict last = std::exchange(verdict_, Verdict::Open);
    Change change = Change::All;
    const std::string obstacle = comm.firstError([&] { change = chain.renew(describe); });
    if (!obstacle.empty()) return {nullptr, obstacle};
    if (change != Change::Nothing || last == Verdict::Open) edition_ = newEdition();
    const bool stands =
        last != Verdict::Open &&
        (change == Change::Nothing || (change == Change::Values && last == Verdict::Proven));
    verdict_ = last;
    if (!comm.all(stands)) {
      verdict_ = Verdict::Open;  // In case the original throws.
      verdict_ = agrees(comm, chain.whole(), trial, isRounded) ? Verdict::Proven : Verdict::Refuted;
      provedEdition_ = edition_;
    }
    if (verdict_ == Verdict::Proven) {
      BlockKernels<Scalar> kernels{&chain.whole(), {}, edition_, chain.hasHierarchy(), isRounded};
      kernels.isUnproved = isRounded && edition_ != provedEdition_;
      return kernels;
    }
    return {nullptr, kCopyDiffers};
  }

  Verdict verdict_ = Verdict::Open;
  std::uint64_t edition_ = 0;
  std::uint64_t provedEdition_ = 0;
  Fault fault_ = Fault::None;
};

template <class Scalar>
OperatorCopy<Scalar>::OperatorCopy() : state_(new State, [](State* state) { delete state; }) {}

template <class Scalar>
void OperatorCopy<Scalar>::spread(const Communicator& comm, int rows,
                                  const std::vector<Owner>& columns) {
  state_->chain.spread(comm, rows, columns);
}

template <class Scalar>
BlockKernels<Scalar> OperatorCopy<Scalar>::offer(const Communicator& comm, const Describe& describe,
                                                 const Trial<Scalar>& trial) {
  return state_->offer(comm, describe, trial);
}

template <class Scalar>
OwnIlu<Scalar>::OwnIlu(int level)
    : ilu_(new Ilu<Scalar>(level), [](Ilu<Scalar>* ilu) { delete ilu; }), level_(level) {}

template <class Scalar>
void OwnIlu<Scalar>::factor(const Communicator& comm, const SparseView<Scalar>& a,
                            const std::vector<int>& places, const RowNumbering& globalRow) {
  if (!ilu_) *this = OwnIlu(level_);  // It has been moved from.
  ilu_->factor(comm, a, places, globalRow);
}

template <class Scalar>
void OwnIlu<Scalar>::solve(View<Scalar> x) const {
  ilu_->solve(x);
}

template <class Scalar>
BlockKernels<Scalar> OwnIlu<Scalar>::currentKernels() const {
  return ilu_->currentKernels();
}

#define BGCRODR_INSTANTIATE(S)    \
  template class OperatorCopy<S>; \
  template class OwnIlu<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
