#pragma once

#include <algorithm>
#include <exception>
#include <functional>
#include <set>
#include <stdexcept>
#include <vector>

#include "bgcrodr/interface/Vote.hpp"
#include "bgcrodr/support/Communicator.hpp"

namespace bgcrodr::detail {

/// Applies a user's operator that may take blocks of one width only, as Ifpack2 13.2's Chebyshev
/// does. Narrow blocks save applies, so they are offered until the operator throws for one on
/// all ranks.
template <class Scalar>
class OneWidth {
  using Block = Vectors<Scalar>;

 public:
  /// On the first `count` columns.
  using Apply = std::function<void(const Block& in, Block& out, int count)>;

  /// Before a solve. `likely` has the widths that a stock solver might have used.
  void reset(const std::vector<int>& likely) {
    std::unique_ptr<Block> ballot = std::move(ballot_);
    *this = {};
    ballot_ = std::move(ballot);
    likely_ = likely;
  }
  /// The operator gets no other width from now on.
  void fix(int width) { only_ = width; }
  /// Columns that were applied only to fill a block.
  int padding() const { return padding_; }

  void operator()(const Apply& apply, const Block& in, Block& out, int count) {
    if (only_ > 0) return inBlocksOf(only_, apply, in, out, count);
    if (taken_.count(count) > 0) return apply(in, out, count);
    const std::exception_ptr error = errorOf([&] { apply(in, out, count); }, in);
    if (error && !findWidth(apply, in, out, count)) std::rethrow_exception(error);
    taken_.insert(count);
  }

 private:
  // What `work` throws on all ranks. If it throws on some only, no rank may call it again alone, so
  // then this throws too, on all of them.
  std::exception_ptr errorOf(const std::function<void()>& work, const Block& like) {
    std::exception_ptr error;
    try {
      work();
    } catch (const std::exception&) {
      error = std::current_exception();
    }
    if (!onAnyRank(error != nullptr, like) || !onAnyRank(error == nullptr, like)) return error;
    if (error) std::rethrow_exception(error);
    throw std::runtime_error("Block GCRODR: an operator has thrown an exception on another rank");
  }

  bool onAnyRank(bool holds, const Block& like) {
    if (const std::optional<RowLayout> layout = like.layout())
      return !Communicator(layout->handle()).all(!holds);
    if (Communicator::world().size() == 1) return holds;
    if (!ballot_) ballot_ = like.clone(1);
    return voteThrough(*ballot_, like)(holds);
  }

  // The width is to blame if it fails again, and another one does not.
  bool findWidth(const Apply& apply, const Block& in, Block& out, int count) {
    std::vector<int> widths(taken_.rbegin(), taken_.rend());
    widths.insert(widths.end(), likely_.begin(), likely_.end());
    std::set<int> tried = {count};
    for (const int width : widths) {
      if (!tried.insert(width).second) continue;
      if (tried.size() == 2 && !errorOf([&] { apply(in, out, count); }, in)) return false;
      if (errorOf([&] { inBlocksOf(width, apply, in, out, count); }, in)) continue;
      only_ = width;
      return true;
    }
    return false;
  }

  // A column is repeated to fill the last block, since zeros can upset an inner solver.
  void inBlocksOf(int width, const Apply& apply, const Block& in, Block& out, int count) {
    if (count == width) return apply(in, out, count);
    if (!in_ || in_->count() != width) {
      in_ = in.clone(width);
      out_ = in.clone(width);
    }
    for (int first = 0; first < count; first += width) {
      const int used = std::min(width, count - first);
      in_->copy(in, {first, used}, 0);
      for (int j = used; j < width; ++j) in_->copy(in, {first, 1}, j);
      apply(*in_, *out_, width);
      out.copy(*out_, {0, used}, first);
      padding_ += width - used;
    }
  }

  std::vector<int> likely_;
  std::set<int> taken_;
  std::unique_ptr<Block> ballot_;
  int only_ = 0;
  int padding_ = 0;
  std::unique_ptr<Block> in_;
  std::unique_ptr<Block> out_;
};

}  // namespace bgcrodr::detail
