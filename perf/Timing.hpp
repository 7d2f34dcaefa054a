#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "bgcrodr/support/Stopwatch.hpp"

namespace bgcrodr::perf {

using detail::secondsOf;

struct Statistics {
  explicit Statistics(std::vector<double> samples) {
    const auto count = static_cast<double>(samples.size());
    std::sort(samples.begin(), samples.end());
    least = samples.front();
    most = samples.back();
    median = (samples[samples.size() / 2] + samples[(samples.size() - 1) / 2]) / 2;
    mean = std::accumulate(samples.begin(), samples.end(), 0.0) / count;
    for (const double sample : samples) deviation += (sample - mean) * (sample - mean) / count;
    deviation = std::sqrt(deviation);
  }

  double least;
  double most;
  double median;
  double mean;
  double deviation = 0;
};

}  // namespace bgcrodr::perf
