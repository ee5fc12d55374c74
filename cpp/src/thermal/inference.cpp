#include <algorithm>
#include <vector>

#include "thermal/checks.hpp"
#include "thermal/posterior.hpp"
#include "yarkocpp/thermal.hpp"

namespace yarkocpp {
namespace {

using thermal::Draw;

Percentiles percentiles_of(std::vector<Draw>& draws, double Draw::* field) {
  std::ranges::sort(draws, {}, field);
  const auto at = [&](std::size_t percent) { return draws[draws.size() * percent / 100].*field; };
  return {at(15), at(50), at(85)};
}

}  // namespace

InferenceSummary infer_from_drift(double a, double e, Gaussian drift,
                                  const SamplingOptions& options) {
  thermal::check_range("the number of draws", options.draws, 1, 2e9);
  thermal::Prior prior;
  prior.population = options.population;
  const int count = static_cast<int>(std::clamp<std::int64_t>(options.draws / 10, 1000, 1'000'000));
  auto [draws, effective_draws] =
      draw_posterior(a, e, drift, prior, count, options.draws, options.seed);
  if (draws.empty()) return {};
  const double retrograde =
      std::ranges::count_if(draws, [](const Draw& draw) { return draw.obliquity > 90; });
  return {effective_draws, retrograde / draws.size(), percentiles_of(draws, &Draw::density),
          percentiles_of(draws, &Draw::thermal_inertia)};
}

}  // namespace yarkocpp
