#pragma once

namespace bgcrodr::detail {

/// Decides which new hierarchies in float are compared with their original. A proof takes as long
/// as four steps, which is a tenth of a solve. A copy that is wrong or too rough can only cost
/// steps: the solve is flexible, and its second attempt takes the original.
class ProofPolicy {
 public:
  /// `isLikeLast` says that the last copy was in float, with the same rows, levels and smoothers.
  bool isDue(bool isLikeLast) {
    constexpr int kCopiesPerProof = 4;
    sinceProof_ = isLikeLast ? (sinceProof_ + 1) % kCopiesPerProof : 0;
    return sinceProof_ == 0;
  }

 private:
  int sinceProof_ = 0;
};

}  // namespace bgcrodr::detail
