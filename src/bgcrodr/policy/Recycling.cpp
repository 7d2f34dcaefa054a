#include "bgcrodr/policy/Recycling.hpp"

#include <algorithm>

namespace bgcrodr::detail {

bool wantsEnlargement(const Options& options, const Experience& experience) {
  if (!options.isHybrid()) return !options.adaptiveBlockSize;
  return experience.cycles < options.enlargedCycles || experience.systems < options.enlargedSystems;
}

// Each vector costs the next solve an apply, which an easy problem cannot win back.
int handedOn(const Options& options, const Experience& experience, int room) {
  constexpr std::int64_t kAppliesPerVector = 4;
  if (options.numRecycled || options.operatorUnchanged) return room;
  return static_cast<int>(std::min<std::int64_t>(room, experience.peakApplies / kAppliesPerVector));
}

bool haveGrown(const std::vector<double>& before, const std::vector<double>& now) {
  constexpr double kGrowth = 4;
  return std::equal(now.begin(), now.end(), before.begin(), [](double later, double earlier) {
    return earlier != 0 && later >= kGrowth * earlier;
  });
}

bool areLikeRandom(const std::vector<double>& now, double randomStretch) {
  constexpr double kLikeRandom = 0.5;
  return *std::min_element(now.begin(), now.end()) > kLikeRandom * randomStretch;
}

bool UpdatePace::wantsUpdate(const Options& options, double gain) {
  constexpr double kGoodGain = 2;
  constexpr int kMostSkips = 3;
  const bool skips =
      !options.numRecycled && isMature_ && gain >= kGoodGain && skipped_ < kMostSkips;
  skipped_ = skips ? skipped_ + 1 : 0;
  return !skips;
}

}  // namespace bgcrodr::detail
