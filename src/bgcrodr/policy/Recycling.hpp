// When the recycle space is updated or dropped, and how much of it is handed on.
#pragma once

#include <cstdint>
#include <vector>

#include "bgcrodr/config/Options.hpp"
#include "bgcrodr/policy/Experience.hpp"

namespace bgcrodr::detail {

/// Whether random vectors should fill the block now.
bool wantsEnlargement(const Options& options, const Experience& experience);

/// How many of its `room` vectors a solve hands on.
int handedOn(const Options& options, const Experience& experience, int room);

/// The first vectors of U were ones that the operator shrinks, by `before`. They may be stale if it
/// now stretches all of them much more.
bool haveGrown(const std::vector<double>& before, const std::vector<double>& now);
/// They are, if it treats all of them like a random vector. That tells it from a change of scale.
bool areLikeRandom(const std::vector<double>& now, double randomStretch);

/// An update costs as much as several steps, and changes little in a mature space that works well.
class UpdatePace {
 public:
  /// A space is mature once it has been through a whole group.
  void begin(bool isMature) {
    isMature_ = isMature;
    skipped_ = 0;
  }
  /// After a cycle with this gain. A user who sets k gets Algorithm 1 as it stands.
  bool wantsUpdate(const Options& options, double gain);

 private:
  bool isMature_ = false;
  int skipped_ = 0;
};

}  // namespace bgcrodr::detail
