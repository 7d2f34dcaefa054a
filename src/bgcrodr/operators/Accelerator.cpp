#include "bgcrodr/operators/Accelerator.hpp"

#include <stdexcept>

#include "bgcrodr/operators/BlockPipeline.hpp"
#include "bgcrodr/support/FloatingModes.hpp"
#include "bgcrodr/support/SolveInHand.hpp"

namespace bgcrodr::detail {

// The copy for callers other than the solver. They may need a linear map, so a hierarchy only reads
// its entries as floats. Blocks do not, and two maps within one solve would cost its accuracy. So
// a copy that is rounded takes a block column by column, until it is renewed.
template <class Scalar>
class Accelerator<Scalar>::State {
 public:
  bool prepare(const Original& original, int columns) {
    const std::uint64_t solve = SolveInHand::number();
    if (!isPreconditioner_) isPreconditioner_ = static_cast<bool>(original.recipe().isCurrent);
    if (!*isPreconditioner_ && solve == 0) return false;
    const bool isCurrent = (solve == 0 || solve == checkedIn_) &&
                           (!*isPreconditioner_ || (isCurrent_ && isCurrent_()));
    const Plan plan = pipeline_.planFor(columns);
    const bool fits = op_ == nullptr || goesByColumns_ || columns <= width_;
    if (!isCurrent || !fits) renew(original, plan);
    return op_ != nullptr;
  }

  void apply(View<const Scalar> x, View<Scalar> y) {
    if (x.rows != op_->domainRows() || y.rows != op_->rows() || x.cols != y.cols)
      throw std::invalid_argument("bgcrodr::accelerate: the vectors do not fit the operator");
    const Spending spending(Spender::Solver);
    const Threads threads(threads_);
    const OwnModes modes;
    const int step = goesByColumns_ ? 1 : x.cols;
    for (int j = 0; j < x.cols; j += step)
      pipeline_.apply({op_}, x.columnRange(j, step), y.columnRange(j, step));
  }

 private:
  void renew(const Original& original, Plan plan) {
    const Spending spending(Spender::Solver);
    checkedIn_ = SolveInHand::number();
    const Communicator comm = original.comm();
    threads_ = checkedIn_ != 0 ? Threads::count() : availableThreads(comm, original.threads);
    const Threads threads(threads_);
    Recipe<Scalar> recipe = original.recipe();
    if (recipe.originalFromGuess) recipe.original = recipe.originalFromGuess;
    if (plan.favoursOneColumn) plan.cycles = CyclePrecision::RoundedEntries;
    op_ = nullptr;
    isCurrent_ = nullptr;
    const BlockKernels<Scalar> kernels = copy_.refresh(comm, recipe, plan);
    op_ = kernels.op;
    isCurrent_ = recipe.isCurrent;
    width_ = plan.columns;
    goesByColumns_ = plan.favoursOneColumn && kernels.isApproximate;
  }

  OperatorCopy<Scalar> copy_;
  BlockPipeline<Scalar> pipeline_;
  const BlockOperator<Scalar>* op_ = nullptr;
  std::optional<bool> isPreconditioner_;
  std::function<bool()> isCurrent_;
  std::uint64_t checkedIn_ = 0;  // The solve.
  int width_ = 0;
  int threads_ = 1;
  bool goesByColumns_ = false;
};

template <class Scalar>
Accelerator<Scalar>::Accelerator(Original original)
    : original_(std::move(original)), state_(new State, [](State* state) { delete state; }) {}

template <class Scalar>
BlockKernels<Scalar> Accelerator<Scalar>::currentKernels(const Plan& plan) {
  boundIn_ = SolveInHand::number();
  return solversCopy_.refresh(original_.comm(), original_.recipe(), plan);
}

template <class Scalar>
bool Accelerator<Scalar>::readRows(const RowReader<Scalar>& read) const {
  return detail::readRows(original_.recipe(), read);
}

template <class Scalar>
void Accelerator<Scalar>::addNotes(PreconditionerNotes<Scalar>& notes) const {
  if (const Recipe<Scalar> recipe = original_.recipe(); recipe.addNotes) recipe.addNotes(notes);
}

// A solver that holds a copy calls the operator itself only when it wants the original.
template <class Scalar>
bool Accelerator<Scalar>::prepareCopy(int columns) const {
  const bool isBound = boundIn_ != 0 && boundIn_ == SolveInHand::number();
  return columns > 0 && !isBound && state_->prepare(original_, columns);
}

template <class Scalar>
void Accelerator<Scalar>::applyCopy(View<const Scalar> x, View<Scalar> y) const {
  state_->apply(x, y);
}

#define BGCRODR_INSTANTIATE(S) template class Accelerator<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr::detail
