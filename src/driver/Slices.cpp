#include "driver/Slices.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace bgcrodr::driver {
namespace {

using detail::Communicator;
using Span = std::pair<std::int64_t, std::int64_t>;  // The first item and the end.

constexpr int kTag = 1;
constexpr std::size_t kChunk = 1U << 30U;  // MPI counts in int.

void transfer(const Communicator& comm, int from, int to, const void* source, void* target,
              std::size_t bytes) {
  const auto* in = static_cast<const char*>(source);
  auto* out = static_cast<char*>(target);
  for (std::size_t done = 0; done < bytes; done += kChunk) {
    const int count = static_cast<int>(std::min(kChunk, bytes - done));
    if (from == to) {
      std::copy_n(in + done, count, out + done);
    } else if (comm.rank() == from) {
      MPI_Send(in + done, count, MPI_BYTE, to, kTag, comm.raw());
    } else {
      MPI_Recv(out + done, count, MPI_BYTE, from, kTag, comm.raw(), MPI_STATUS_IGNORE);
    }
  }
}

// Appends each rank's span of `whole` to its `part`. Rank 0 alone calls `spanOf`.
template <class T>
void deal(const Communicator& comm, const std::vector<T>& whole,
          const std::function<Span(int)>& spanOf, std::vector<T>& part) {
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (comm.rank() != 0 && comm.rank() != rank) continue;
    Span span = comm.rank() == 0 ? spanOf(rank) : Span();
    if (rank > 0) transfer(comm, 0, rank, &span, &span, sizeof(span));
    const std::size_t count = span.second - span.first;
    if (comm.rank() == rank) part.resize(part.size() + count);
    transfer(comm, 0, rank, comm.rank() == 0 ? whole.data() + span.first : nullptr,
             comm.rank() == rank ? part.data() + (part.size() - count) : nullptr,
             count * sizeof(T));
  }
}

void deal(const Communicator& comm, const io::Values& whole, const std::function<Span(int)>& spanOf,
          io::Values& part) {
  deal(comm, whole.real, spanOf, part.real);
  if (part.isComplex) deal(comm, whole.imaginary, spanOf, part.imaginary);
}

template <class T>
T fromRoot(const Communicator& comm, T value) {
  comm.broadcast(&value, sizeof(value));
  return value;
}

Span rowsOf(int rows, int rank, const Communicator& comm) {
  const Slice slice(rows, rank, comm.size());
  return {slice.first, slice.first + slice.count};
}

io::DenseMatrix scatterRows(const io::DenseMatrix& whole, const Communicator& comm) {
  io::DenseMatrix slice(Slice(fromRoot(comm, whole.rows), comm).count, 0,
                        fromRoot(comm, whole.values.isComplex));
  slice.cols = fromRoot(comm, whole.cols);
  slice.values.reserve(slice.at(0, slice.cols));
  for (int j = 0; j < slice.cols; ++j) {
    const auto column = [&](int rank) {
      const auto [first, end] = rowsOf(whole.rows, rank, comm);
      return Span(whole.at(first, j), whole.at(end, j));
    };
    deal(comm, whole.values, column, slice.values);
  }
  return slice;
}

}  // namespace

io::SparseMatrix scatterRows(const io::SparseMatrix& whole, const Communicator& comm) {
  io::SparseMatrix slice;
  slice.cols = fromRoot(comm, whole.cols);
  slice.rows = Slice(slice.cols, comm).count;
  slice.values.isComplex = fromRoot(comm, whole.values.isComplex);
  const auto starts = [&](int rank) {
    const auto [first, end] = rowsOf(whole.rows, rank, comm);
    return Span(first, end + 1);
  };
  const auto entries = [&](int rank) {
    const auto [first, end] = rowsOf(whole.rows, rank, comm);
    return Span(whole.starts[first], whole.starts[end]);
  };
  slice.starts.clear();
  deal(comm, whole.starts, starts, slice.starts);
  const std::int64_t before = slice.starts[0];
  for (std::int64_t& start : slice.starts) start -= before;
  deal(comm, whole.indices, entries, slice.indices);
  deal(comm, whole.values, entries, slice.values);
  return slice;
}

io::System scatterRows(const io::System& whole, const Communicator& comm) {
  io::System slice{scatterRows(whole.matrix, comm), scatterRows(whole.rhs, comm), std::nullopt};
  if (fromRoot(comm, whole.guess.has_value())) {
    slice.guess = scatterRows(comm.rank() == 0 ? *whole.guess : slice.rhs, comm);
  }
  if (fromRoot(comm, whole.preconditioning.has_value())) {
    slice.preconditioning =
        scatterRows(comm.rank() == 0 ? *whole.preconditioning : slice.matrix, comm);
  }
  if (fromRoot(comm, whole.nullSpace.has_value()))
    slice.nullSpace = scatterRows(comm.rank() == 0 ? *whole.nullSpace : slice.rhs, comm);
  return slice;
}

io::DenseMatrix gatherRows(const io::DenseMatrix& slice, const Communicator& comm) {
  const int rows = static_cast<int>(comm.sum(slice.rows));
  io::DenseMatrix whole(comm.rank() == 0 ? rows : 0, slice.cols, slice.values.isComplex);
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (comm.rank() != 0 && comm.rank() != rank) continue;
    const Slice part(rows, rank, comm.size());
    for (int j = 0; j < slice.cols; ++j) {
      const auto collect = [&](const std::vector<double>& from, std::vector<double>& to) {
        transfer(comm, rank, 0, from.data() + slice.at(0, j),
                 comm.rank() == 0 ? to.data() + whole.at(part.first, j) : nullptr,
                 sizeof(double) * part.count);
      };
      collect(slice.values.real, whole.values.real);
      if (slice.values.isComplex) collect(slice.values.imaginary, whole.values.imaginary);
    }
  }
  return whole;
}

}  // namespace bgcrodr::driver
