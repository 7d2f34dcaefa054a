#pragma once

#include <algorithm>
#include <exception>
#include <functional>
#include <set>
#include <vector>

#include "bgcrodr/basis/Views.hpp"

namespace bgcrodr::detail {

/// Applies a user's operator that may take blocks of one width only, as Ifpack2 13.2's Chebyshev
/// does. Narrow blocks save applies, so they are offered until the operator throws for one.
template <class Scalar, class MV>
class OneWidth {
  using V = Views<Scalar, MV>;

 public:
  using Apply = std::function<void(const MV& in, MV& out)>;

  /// Before a solve. `likely` has the widths that a stock solver might have used.
  void reset(const std::vector<int>& likely) {
    *this = {};
    likely_ = likely;
  }
  /// The operator gets no other width from now on.
  void fix(int width) { only_ = width; }
  /// Columns that were applied only to fill a block.
  int padding() const { return padding_; }

  void operator()(const Apply& apply, const MV& in, MV& out) {
    if (only_ > 0) return inBlocksOf(only_, apply, in, out);
    const int count = V::MVT::GetNumberVecs(in);
    try {
      apply(in, out);
      taken_.insert(count);
    } catch (const std::exception&) {
      if (taken_.count(count) > 0 || !findWidth(apply, in, out)) throw;
    }
  }

 private:
  static bool throws(const std::function<void()>& work) {
    try {
      work();
      return false;
    } catch (const std::exception&) {
      return true;
    }
  }

  // The width is to blame if it fails again, and another one does not.
  bool findWidth(const Apply& apply, const MV& in, MV& out) {
    std::vector<int> widths(taken_.rbegin(), taken_.rend());
    widths.insert(widths.end(), likely_.begin(), likely_.end());
    std::set<int> tried = {V::MVT::GetNumberVecs(in)};
    for (const int width : widths) {
      if (!tried.insert(width).second) continue;
      if (tried.size() == 2 && !throws([&] { apply(in, out); })) return false;
      if (throws([&] { inBlocksOf(width, apply, in, out); })) continue;
      only_ = width;
      return true;
    }
    return false;
  }

  // A column is repeated to fill the last block, since zeros can upset an inner solver.
  void inBlocksOf(int width, const Apply& apply, const MV& in, MV& out) {
    const int count = V::MVT::GetNumberVecs(in);
    if (count == width) return apply(in, out);
    if (in_.is_null() || V::MVT::GetNumberVecs(*in_) != width) {
      in_ = V::clone(in, width);
      out_ = V::clone(in, width);
    }
    for (int first = 0; first < count; first += width) {
      const int used = std::min(width, count - first);
      V::copy(in, {first, used}, *in_, 0);
      for (int j = used; j < width; ++j) V::copy(in, {first, 1}, *in_, j);
      apply(*in_, *out_);
      V::copy(*out_, {0, used}, out, first);
      padding_ += width - used;
    }
  }

  std::vector<int> likely_;
  std::set<int> taken_;
  int only_ = 0;
  int padding_ = 0;
  Teuchos::RCP<MV> in_;
  Teuchos::RCP<MV> out_;
};

}  // namespace bgcrodr::detail
