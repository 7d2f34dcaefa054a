#pragma once

#include <cstdint>
#include <memory>

#include "bgcrodr/policy/Experience.hpp"
#include "bgcrodr/policy/PrecisionPolicy.hpp"
#include "bgcrodr/recycle/RecycleSpace.hpp"
#include "bgcrodr/recycle/SolutionHistory.hpp"

namespace bgcrodr::detail {

/// The policy around the recycle space: when it is rebuilt, updated and dropped, and how large.
template <class Scalar>
class Recycler {
 public:
  explicit Recycler(Pool<Scalar>& pool) : pool_(pool), space_(pool), history_(pool) {}

  RecycleSpace<Scalar>& space() { return space_; }
  Experience& experience() { return experience_; }
  PrecisionPolicy& precision() { return precision_; }

  void beginSolve(const Options& options);
  void endSolve() { ++experience_.systems; }
  /// Makes A U = C D hold, before a cycle starts.
  void prepare();

  /// Whether a solve that began in full precision has turned out long.
  bool wantsToReducePrecision() const;
  /// Carries the space over into single precision, or back.
  void reducePrecision(bool on);
  /// Until the next reset.
  void giveUpReducedPrecision();

  /// Whether random vectors should fill the block now.
  bool wantsEnlargement() const;

  /// Null if the space is to stay as it is.
  const Strategy<Scalar>* strategy() const { return strategy_.get(); }
  /// Whether the space should be updated after a cycle that does not end its group.
  bool wantsUpdate(double gain);
  /// Counts a cycle, and returns how many vectors its update should keep.
  int nextSize(bool endsGroup, int groupSize);

  /// Offers a group's solutions to the history.
  void learnFrom(Range solutions, const std::vector<double>& sizes);
  void endGroup();

  /// Drops a space that came from earlier solves. Returns false if there is none to blame.
  bool dropInherited();
  /// Drops the space unless it is frozen.
  void drop();
  void reset();

 private:
  Pool<Scalar>& pool_;
  RecycleSpace<Scalar> space_;
  SolutionHistory<Scalar> history_;
  Experience experience_;
  PrecisionPolicy precision_;
  Options options_;
  std::unique_ptr<Strategy<Scalar>> strategy_;
  bool inherited_ = false;
  bool isMature_ = false;  ///< It has been through a whole group.
  int skippedUpdates_ = 0;
  bool hasNewSolutions_ = false;
};

}  // namespace bgcrodr::detail
