#include "bgcrodr/adapters/HostSparse.hpp"

#include <algorithm>
#include <map>

#include "bgcrodr/operators/BlockMatrix.hpp"

namespace bgcrodr {
namespace detail {
namespace {

// Every rank's runs of rows, to look up who owns a global number.
class Directory {
 public:
  Directory(const Communicator& comm, const RowLayout& layout) {
    std::vector<std::uint64_t> mine;
    std::uint64_t row = 0;
    for (const RowLayout::Run& run : layout.runs()) {
      const auto count = static_cast<std::uint64_t>(run.count);
      mine.insert(mine.end(), {static_cast<std::uint64_t>(run.first), count,
                               static_cast<std::uint64_t>(comm.rank()), row});
      row += count;
    }
    const std::vector<std::uint64_t> all = comm.gather(mine);
    for (std::size_t i = 0; i < all.size(); i += 4) {
      runs_.push_back({static_cast<std::int64_t>(all[i]),
                       static_cast<int>(all[i + 1]),
                       {static_cast<int>(all[i + 2]), static_cast<int>(all[i + 3])}});
    }
    std::sort(runs_.begin(), runs_.end(),
              [](const Run& a, const Run& b) { return a.first < b.first; });
  }

  Owner find(std::int64_t number) const {
    auto run = std::partition_point(runs_.begin(), runs_.end(),
                                    [&](const Run& r) { return r.first <= number; });
    if (run == runs_.begin() || (--run, number >= run->first + run->count)) {
      throw std::invalid_argument("no rank has a row for column " + std::to_string(number));
    }
    return {run->owner.rank, run->owner.row + static_cast<int>(number - run->first)};
  }

 private:
  struct Run {
    std::int64_t first;
    int count;
    Owner owner;
  };
  std::vector<Run> runs_;
};

}  // namespace

template <class Scalar>
struct HostMatrixState final : HasBlockKernels<Scalar> {
  explicit HostMatrixState(RowLayout layout) : layout(std::move(layout)) {}
  BlockKernels<Scalar> currentKernels(const Plan& /*plan*/) override { return {&matrix, {}}; }
  bool readRows(const RowReader<Scalar>& read) const override {
    const auto number = [this](int position) { return numbers[position]; };
    read({matrix.view(), number, number});
    return true;
  }

  RowLayout layout;
  std::vector<std::int64_t> numbers;  // The global ones of the rows of a block.
  std::vector<Owner> owners;          // Likewise.
  BlockMatrix<Scalar> matrix;
};

template <class Scalar>
void BlockFunction<Scalar>::operator()(const HostMultiVector<Scalar>& x,
                                       HostMultiVector<Scalar>& y) const {
  const Plan plan = pipeline->planFor(x.cols());
  BlockOperator<Scalar>* op = source->currentKernels(plan).op;
  if (x.rows() != op->rows() || y.rows() != op->rows() || x.cols() != y.cols()) {
    throw std::invalid_argument("the vectors do not fit this operator");
  }
  std::vector<const Scalar*> in(x.cols());
  std::vector<Scalar*> out(x.cols());
  for (int j = 0; j < x.cols(); ++j) {
    in[j] = x.column(j);
    out[j] = y.column(j);
  }
  op->prepare(plan);
  pipeline->applyToColumns({op}, in, out);
}

}  // namespace detail

template <class Scalar>
HostMatrix<Scalar>::HostMatrix(const RowLayout& layout, const std::vector<std::int64_t>& starts,
                               const std::vector<std::int64_t>& columns,
                               const std::vector<Scalar>& values)
    : state_(std::make_shared<detail::HostMatrixState<Scalar>>(layout)) {
  const detail::Communicator comm(layout.comm());
  const detail::Directory directory(comm, layout);
  const int rows = layout.localRows();
  std::vector<detail::Owner> owners = detail::localOwners(rows, comm.rank());
  std::vector<int> local(columns.size());
  const std::string error = comm.firstError([&] {
    if (starts.size() != rows + std::size_t{1} || starts[0] != 0 ||
        !std::is_sorted(starts.begin(), starts.end()) ||
        starts.back() != static_cast<std::int64_t>(columns.size()) ||
        columns.size() != values.size()) {
      throw std::invalid_argument(
          "the starts must rise from 0 to the number of entries, one more than there are rows");
    }
    std::map<std::int64_t, int> remote;
    for (std::size_t e = 0; e < columns.size(); ++e) {
      const detail::Owner owner = directory.find(columns[e]);
      local[e] = owner.rank == comm.rank()
                     ? owner.row
                     : remote.emplace(columns[e], owners.size()).first->second;
      if (local[e] == static_cast<int>(owners.size())) owners.push_back(owner);
    }
  });
  if (!error.empty()) throw std::invalid_argument("HostMatrix: " + error);
  const auto halo = std::make_shared<detail::Halo>(comm, rows, owners);
  state_->matrix.keepRows();
  state_->matrix.template assign<Scalar>(
      {{rows, starts.data(), local.data(), values.data()}, halo});
  state_->owners.resize(owners.size());
  for (std::size_t j = 0; j < owners.size(); ++j) state_->owners[halo->positions()[j]] = owners[j];
  state_->numbers.resize(state_->matrix.bufferRows());
  layout.forEachRow([&](int row, std::int64_t global) { state_->numbers[row] = global; });
  for (std::size_t e = 0; e < columns.size(); ++e)
    state_->numbers[state_->matrix.view().columns[e]] = columns[e];
  this->apply = detail::BlockFunction<Scalar>{state_};
}

template <class Scalar>
Scalar* HostMatrix<Scalar>::values() {
  return state_->matrix.values();
}

template <class Scalar>
HostIlu<Scalar>::HostIlu(int level, int overlap)
    : ilu_(std::make_shared<detail::OwnIlu<Scalar>>(level, overlap)) {
  this->apply = detail::BlockFunction<Scalar>{ilu_};
}

template <class Scalar>
void HostIlu<Scalar>::compute(const HostMatrix<Scalar>& a) {
  const detail::HostMatrixState<Scalar>& state = *a.state_;
  ilu_->factor(detail::Communicator(state.layout.comm()), state.matrix.view(), state.owners,
               [&](int row) { return state.numbers[row]; });
}

#define BGCRODR_INSTANTIATE(S)              \
  template struct detail::BlockFunction<S>; \
  template class HostMatrix<S>;             \
  template class HostIlu<S>;
BGCRODR_FOR_EACH_SCALAR(BGCRODR_INSTANTIATE)

}  // namespace bgcrodr
