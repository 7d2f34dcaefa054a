// Every rank repeats the small algebra and branches on its results, so all must get the same bits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

#include "bgcrodr/dense/Matrix.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Equal for processes whose BLAS and SIMD kernels run the same instructions on the same numbers.
/// 0 for a BLAS of which that cannot be told.
std::uint32_t arithmeticFingerprint();

/// Collective.
bool haveSameArithmetic(const Communicator& comm);

/// Ranks that were taken to have the same arithmetic have computed different bits. All of them
/// throw this at once, and follow rank 0 from then on.
struct RanksDiffer : std::runtime_error {
  RanksDiffer()
      : std::runtime_error(
            "Block GCRODR: the ranks' BLAS or LAPACK gave different results; repeat the call") {}
};

/// Tells whether ranks that exchange no results still compute the same ones.
struct DriftWatch {
  Communicator ranks;
  std::uint64_t digest = 0;  ///< Of all results so far.
  bool hasDrifted = false;
};

/// While one lives, results that depend on the processor are taken from rank 0 of its communicator.
/// Ranks with the same arithmetic pass a single process, exchange nothing, and are watched. The
/// newest one counts.
class Agreement {
 public:
  explicit Agreement(Communicator followers = Communicator(), DriftWatch* watch = nullptr);
  Agreement(const Agreement&) = delete;
  Agreement& operator=(const Agreement&) = delete;
  ~Agreement();

  /// Collective on the newest one's communicator.
  static void share(void* data, std::size_t bytes);
  /// A sum over the ranks, whose message also carries the watch's digest. Throws RanksDiffer.
  template <class T>
  static void sum(const Communicator& comm, T* values, std::size_t count);
  /// The same check, in a reduction of its own.
  static void checkRanks();

 private:
  static DriftWatch* activeWatch();

  Communicator followers_;
  DriftWatch* watch_;
  const Agreement* outer_;
};

template <class T>
void agreeOn(std::vector<T>& values) {
  Agreement::share(values.data(), sizeof(T) * values.size());
}

template <class T>
void agreeOn(View<T> a) {
  if (a.stride == a.rows) return Agreement::share(a.data, sizeof(T) * a.rows * a.cols);
  for (int j = 0; j < a.cols; ++j) Agreement::share(a.column(j), sizeof(T) * a.rows);
}

/// One exchange for many products. `compute` must not branch on what it computes.
template <class Compute>
auto agreed(Compute compute) {
  auto result = [&] {
    const Agreement alone;
    return compute();
  }();
  agreeOn(result.view());
  return result;
}

}  // namespace bgcrodr::detail
