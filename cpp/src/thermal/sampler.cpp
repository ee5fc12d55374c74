#include "thermal/sampler.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "thermal/checks.hpp"

namespace yarkocpp::thermal {
namespace {

// More strata with more draws, so that the result converges; and at least 200 in the tail.
int strata_for(std::int64_t draws, double tail) {
  const double wanted = std::clamp(std::max(draws / 128.0, 200 / tail), 1024.0, 1048576.0);
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(wanted)));
}

}  // namespace

Deck Deck::normal(Strata strata, Gaussian gaussian) {
  Deck deck(strata);
  YK_KERNEL(fill_normal)(strata, gaussian.value, gaussian.sigma, deck.values_.data());
  deck.wrap_around();
  return deck;
}

Deck Deck::log_positive(Strata strata, Gaussian gaussian) {
  Deck deck(strata);
  const auto fill = YK_KERNEL(fill_log_positive);
  fill(strata, gaussian.value, gaussian.sigma, negative_share(gaussian), deck.values_.data());
  deck.wrap_around();
  return deck;
}

Deck Deck::log_albedo(Strata strata, AlbedoClass albedo) {
  Deck deck(strata);
  YK_KERNEL(fill_log_albedo)(strata, albedo.floor, albedo.width, albedo.tail, deck.values_.data());
  deck.wrap_around();
  return deck;
}

void Deck::wrap_around() { std::copy_n(values_.begin(), kBatch, values_.begin() + count_); }

const float* Deck::deal() {
  if (count_ == 0) return nullptr;
  const int first = top_ & (count_ - 1);
  top_ = first + kBatch;
  return values_.data() + first;
}

Sampler::Sampler(const SamplingOptions& options, double tail)
    : population_(options.population), random_(options.seed) {
  check(population_);
  check_range("the number of draws", options.draws, 1, 2e9);
  strata_ = strata_for(options.draws, tail);

  // Every key is drawn whether it is used or not: what is known of one quantity must not change
  // the draws of the others.
  const auto shuffle = [&] { return Strata{strata_, random_.bits()}; };
  const Strata size = shuffle(), period = shuffle();
  size_ = population_.diameter ? Deck::log_positive(size, *population_.diameter)
                               : Deck::normal(size, log_white_diameter(*population_.magnitude));
  if (population_.period) period_ = Deck::log_positive(period, *population_.period);
  inertia_ = Deck::log_positive(shuffle(), population_.thermal_inertia);
  density_ = Deck::normal(shuffle());
  for (int index = 0; index < kClasses; ++index) {
    const Strata albedo = shuffle();
    if (!population_.diameter) albedo_[index] = Deck::log_albedo(albedo, kAlbedoClasses[index]);
    log_density_[index] = log_density(population_, index);
  }
  restart(options.draws);
}

void Sampler::restart(std::int64_t draws) {
  const std::int64_t dark = std::llround(draws * population_.dark_fraction);
  const std::int64_t middle = std::llround(draws * population_.middle_fraction);
  draws_left_ = {dark, std::min(middle, draws - dark), draws - dark - middle};
  left_in_pass_ = 0;
}

void Sampler::start_pass() {
  for (Deck* deck : {&size_, &period_, &inertia_, &density_}) deck->cut(random_);
  for (Deck& deck : albedo_) deck.cut(random_);
  left_in_pass_ = strata_;
}

bool Sampler::next(const Response& response, Batch& batch) {
  int index = 0;
  while (draws_left_[index] <= 0) {
    if (++index == kClasses) return false;
  }
  if (left_in_pass_ == 0) start_pass();

  Recipe recipe = response.recipe();
  recipe.log_size = size_.deal();
  recipe.log_albedo = albedo_[index].deal();
  recipe.log_period = period_.deal();
  recipe.log_inertia = inertia_.deal();
  recipe.density_deviate = density_.deal();
  recipe.log_density_mean = log_density_[index].value;
  recipe.log_density_sigma = log_density_[index].sigma;
  YK_KERNEL(fill_batch)(recipe, batch);

  batch.count = static_cast<int>(std::min<std::int64_t>(kBatch, draws_left_[index]));
  draws_left_[index] -= batch.count;
  left_in_pass_ = draws_left_[index] > 0 ? left_in_pass_ - kBatch : 0;
  return true;
}

}  // namespace yarkocpp::thermal
