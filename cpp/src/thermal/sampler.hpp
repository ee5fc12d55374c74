// Draws bodies from a population, a batch at a time, and gives each one's largest drift.
//
// The sample is a replicated Latin hypercube. Each random quantity is cut into some thousands of
// strata of equal probability, which are shuffled into a deck. A pass deals every deck once, from
// a fresh random cut, so each draw is a new combination. Quantiles and logarithms are thus taken
// once a stratum instead of once a draw, and the decks stay in the processor's cache.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "thermal/kernels.hpp"
#include "thermal/population.hpp"
#include "thermal/response.hpp"

namespace yarkocpp::thermal {

class Deck {
 public:
  Deck() = default;
  static Deck normal(Strata strata, Gaussian gaussian = {0, 1});
  static Deck log_positive(Strata strata, Gaussian gaussian);
  static Deck log_albedo(Strata strata, AlbedoClass albedo);

  void cut(Random& random) { top_ = static_cast<int>(random.bits() >> 40); }
  // The next kBatch values; null if the deck is empty.
  const float* deal();

 private:
  explicit Deck(Strata strata) : values_(strata.count + kBatch), count_(strata.count) {}
  void wrap_around();

  std::vector<float> values_;
  int count_ = 0;
  int top_ = 0;
};

class Sampler {
 public:
  // `tail` is the smallest probability that the sample must resolve well.
  Sampler(const SamplingOptions& options, double tail);

  // Fills the batch; false once all the draws are made.
  bool next(const Response& response, Batch& batch);
  // Starts over, with another number of draws.
  void restart(std::int64_t draws);

 private:
  void start_pass();

  Population population_;
  Random random_;
  int strata_;
  Deck size_, period_, inertia_, density_;
  std::array<Deck, kClasses> albedo_;
  std::array<Gaussian, kClasses> log_density_;
  std::array<std::int64_t, kClasses> draws_left_{};
  int left_in_pass_ = 0;
};

}  // namespace yarkocpp::thermal
