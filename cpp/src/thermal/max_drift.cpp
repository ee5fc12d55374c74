#include <algorithm>
#include <cstdint>

#include "thermal/checks.hpp"
#include "thermal/histogram.hpp"
#include "thermal/sampler.hpp"
#include "yarkocpp/thermal.hpp"

namespace yarkocpp {
namespace {

using namespace thermal;

constexpr std::int64_t kDiameterDraws = 32'768;  // enough for its percentiles to about 0.3%
constexpr int kSummaryBins = 60;
constexpr double kSummaryTail = 5e-4;

Percentiles measured_diameters(Gaussian diameter) {
  return {positive_quantile(diameter, 0.15), positive_quantile(diameter, 0.5),
          positive_quantile(diameter, 0.85)};
}

Percentiles modelled_diameters(Sampler& sampler, const Response& response) {
  LogHistogram diameters;
  sampler.restart(kDiameterDraws);
  for (Batch batch; sampler.next(response, batch);) {
    YK_KERNEL(tally)(batch.log_diameter, batch.count, diameters.bins.data());
  }
  return diameters.percentiles();
}

// Merges the fine bins into kSummaryBins that hold all but the far tails, and Y_M wherever it is.
void summarise(const LogHistogram& drifts, double fraction, double draws,
               MaxDriftSummary& summary) {
  const int low = static_cast<int>(drifts.position_of(std::min(fraction, kSummaryTail)));
  const int high = static_cast<int>(drifts.position_of(std::max(fraction, 1 - kSummaryTail)));
  const int width = (high - low) / kSummaryBins + 1;
  for (int bin = 0; bin <= kSummaryBins; ++bin) {
    const int first = low + bin * width;
    summary.edges.push_back(LogHistogram::value_at(first));
    if (bin == kSummaryBins) break;
    const double count = drifts.sum(std::min(first, kBins), std::min(first + width, kBins));
    summary.probability.push_back(count / draws);
  }
}

}  // namespace

MaxDriftSummary max_drift(double a, double e, const MaxDriftOptions& options) {
  check_range("the percentile", options.percentile, 0.001, 99.999);
  const double fraction = options.percentile / 100;
  const Response response(a, e, options.finite_size);
  Sampler sampler(options, std::min(fraction, 1 - fraction));

  LogHistogram drifts;
  for (Batch batch; sampler.next(response, batch);) {
    YK_KERNEL(tally)(batch.log_drift, batch.count, drifts.bins.data());
  }

  MaxDriftSummary summary;
  summary.y_max = drifts.quantile(fraction);
  const auto& measured = options.population.diameter;
  summary.diameter =
      measured ? measured_diameters(*measured) : modelled_diameters(sampler, response);
  summarise(drifts, fraction, options.draws, summary);
  return summary;
}

}  // namespace yarkocpp
