#include "bgcrodr/operators/Wavefront.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

#include "bgcrodr/operators/BlockOperator.hpp"
#include "bgcrodr/support/Threads.hpp"

namespace bgcrodr::detail {

Wavefront::Wavefront(const std::vector<std::int64_t>& starts, const std::vector<int>& indices,
                     const std::vector<char>& isLinked, kernels::Sweep sweep, int threads)
    : threads_(threads) {
  constexpr double kWorthwhile = 0.8;
  cut(isLinked, sweep);
  std::vector<int> pieceOf(isLinked.size());
  for (int p = 0; p < static_cast<int>(pieces_.size()); ++p) {
    Piece& piece = pieces_[p];
    std::fill(pieceOf.begin() + piece.rows.first, pieceOf.begin() + piece.rows.end, p);
    std::vector<int> last(threads, -1);
    const auto await = [&](int other) {
      last[pieces_[other].thread] = std::max(last[pieces_[other].thread], other);
    };
    for (std::int64_t e = starts[piece.rows.first]; e < starts[piece.rows.end]; ++e) {
      if (indices[e] < static_cast<int>(pieceOf.size())) await(pieceOf[indices[e]]);
    }
    if (isLinked[sweep == kernels::Sweep::Forward ? piece.rows.first : piece.rows.end - 1] != 0)
      await(p - 1);
    last[piece.thread] = -1;
    std::copy_if(last.begin(), last.end(), std::back_inserter(piece.awaited),
                 [](int other) { return other >= 0; });
  }
  if (span() > kWorthwhile * static_cast<double>(isLinked.size())) pieces_ = {};
}

// A thread keeps its side of the grid in both sweeps, and with it the rows in its cache.
void Wavefront::cut(const std::vector<char>& isLinked, kernels::Sweep sweep) {
  const int rows = static_cast<int>(isLinked.size());
  const bool isForward = sweep == kernels::Sweep::Forward;
  for (int first = 0, end = 1; first < rows; first = end++) {
    while (end < rows && isLinked[isForward ? end : end - 1] != 0) ++end;
    const int parts = std::clamp((end - first) / (kPanelRows / 2), 1, threads_);
    for (int part = 0; part < parts; ++part) {
      const auto bound = [&](int p) {
        return first + static_cast<int>(std::int64_t{end - first} * p / parts);
      };
      for (int row = bound(part); row < bound(part + 1); row += kPanelRows) {
        const int stop = std::min(row + kPanelRows, bound(part + 1));
        const bool joins = parts == 1 && !pieces_.empty() && pieces_.back().thread == 0 &&
                           stop - pieces_.back().rows.first <= kPanelRows;
        joins ? void(pieces_.back().rows.end = stop) : pieces_.push_back({{row, stop}, part, {}});
      }
    }
  }
  if (!isForward) std::reverse(pieces_.begin(), pieces_.end());
}

// The time of the whole sweep, in rows.
double Wavefront::span() const {
  constexpr double kHandOver = 16;
  std::vector<double> busy(threads_, 0.0);
  std::vector<double> done;
  done.reserve(pieces_.size());
  for (const Piece& piece : pieces_) {
    double start = busy[piece.thread];
    for (const int other : piece.awaited) start = std::max(start, done[other] + kHandOver);
    done.push_back(busy[piece.thread] = start + piece.rows.end - piece.rows.first);
  }
  return *std::max_element(busy.begin(), busy.end());
}

void Wavefront::run(const std::function<void(kernels::RowSpan)>& solve) const {
  struct alignas(64) Progress {
    std::atomic<int> done{-1};
  };
  constexpr int kSpins = 4096;
  std::vector<Progress> progress(threads_);
  onTeam(threads_, [&](int member, int members) {
    for (int p = 0; p < static_cast<int>(pieces_.size()); ++p) {
      const Piece& piece = pieces_[p];
      if (piece.thread % members != member) continue;
      for (const int other : piece.awaited) {
        const std::atomic<int>& done = progress[pieces_[other].thread].done;
        for (int spins = 0; done.load(std::memory_order_acquire) < other;) {
          if (++spins % kSpins == 0) std::this_thread::yield();
        }
      }
      solve(piece.rows);
      progress[piece.thread].done.store(p, std::memory_order_release);
    }
  });
}

}  // namespace bgcrodr::detail
