// Percentiles of a positive quantity without sorting: a fine histogram of its logarithm.
#pragma once

#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "yarkocpp/thermal.hpp"

namespace yarkocpp::thermal {

// The bins are 0.4% wide and span e^-32 to e^32; the end bins take whatever lies beyond.
inline constexpr int kBinsPerUnit = 256;
inline constexpr int kLowestLog = -32;
inline constexpr int kBins = -2 * kLowestLog * kBinsPerUnit;

struct LogHistogram {
  using Count = std::uint32_t;
  std::vector<Count> bins = std::vector<Count>(kBins);

  static double value_at(double position) { return std::exp(kLowestLog + position / kBinsPerUnit); }

  Count sum(int first, int last) const {
    return std::reduce(bins.begin() + first, bins.begin() + last);
  }

  // Where, in bins, the given fraction of the whole weight lies below.
  double position_of(double fraction) const {
    constexpr int kStride = 128;
    double left = fraction * sum(0, kBins);
    int bin = 0;
    for (; bin + kStride < kBins; bin += kStride) {
      const Count stretch = sum(bin, bin + kStride);
      if (stretch >= left) break;
      left -= stretch;
    }
    for (; bin + 1 < kBins && bins[bin] < left; ++bin) left -= bins[bin];
    return bins[bin] > 0 ? bin + left / bins[bin] : bin;
  }

  double quantile(double fraction) const { return value_at(position_of(fraction)); }
  Percentiles percentiles() const { return {quantile(0.15), quantile(0.5), quantile(0.85)}; }
};

}  // namespace yarkocpp::thermal
