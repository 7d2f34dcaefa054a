#pragma once

#include <optional>

#include "bgcrodr/operators/Multigrid.hpp"
#include "bgcrodr/operators/Product.hpp"
#include "bgcrodr/operators/Proof.hpp"

namespace bgcrodr::detail {

/// A proven copy of someone else's V-cycle: in float if that passes its proof, else in full.
template <class Scalar>
class ProvenCycle {
 public:
  struct Request {
    bool mayRound;
    double roundedTolerance;
    Trial<Scalar> trial;  ///< For the copy in full precision. It needs the matrix.
    const BlockOperator<Scalar>* scaling = nullptr;  ///< Applied before the cycle.
  };

  /// `renew(multigrid, isEmpty)` is as for ProvenCopy, and takes either precision. Collective.
  template <class Renew>
  BlockKernels<Scalar> offer(const Communicator& comm, const Request& request, const Renew& renew) {
    const bool mayRound = request.mayRound && !std::is_same_v<Short, Scalar>;
    if (mayRound && !hasRoundingFailed_) {
      full_.reset();
      Request rounded = request;
      rounded.trial.tolerance = request.roundedTolerance;
      rounded.trial.isSmooth = true;
      rounded.trial.isRounded = true;
      BlockKernels<Scalar> kernels = offer(comm, rounded, renew, rounded_);
      kernels.isRounded = true;
      kernels.details = "; stored in float";
      hasRoundingFailed_ = kernels.op == nullptr;
      if (!hasRoundingFailed_) return kernels;
    }
    rounded_.reset();
    BlockKernels<Scalar> kernels = offer(comm, request, renew, full_);
    if (mayRound && kernels.op != nullptr)
      kernels.details = "; in full precision, because rounding changed its result too much";
    return kernels;
  }

 private:
  using Short = std::conditional_t<kParts<Scalar> == 1, float, std::complex<float>>;

  template <class Stored>
  struct Cycle {
    Multigrid<Scalar, Stored> multigrid;
    Product<Scalar> scaled;
    ProvenCopy<Scalar> proof;
  };

  template <class Renew, class Stored>
  static BlockKernels<Scalar> offer(const Communicator& comm, const Request& request,
                                    const Renew& renew, std::optional<Cycle<Stored>>& cycle) {
    const bool isEmpty = !cycle;
    if (isEmpty) cycle.emplace();
    const BlockOperator<Scalar>* whole = &cycle->multigrid;
    if (request.scaling != nullptr) {
      cycle->scaled.assign({request.scaling, whole});
      whole = &cycle->scaled;
    }
    BlockKernels<Scalar> kernels = cycle->proof.offer(
        comm, *whole, [&] { return renew(cycle->multigrid, isEmpty); }, request.trial);
    kernels.isApproximate = true;
    return kernels;
  }

  std::optional<Cycle<Short>> rounded_;
  std::optional<Cycle<Scalar>> full_;
  bool hasRoundingFailed_ = false;
};

}  // namespace bgcrodr::detail
