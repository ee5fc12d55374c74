#include <cmath>
#include <cstdint>
#include <cstring>
#include <numbers>

#include "simd/kernel.hpp"
#include "thermal/histogram.hpp"
#include "thermal/kernels.hpp"
#include "thermal/population.hpp"

YK_KERNEL_BEGIN
using namespace thermal;
namespace {

#if defined(YK_KERNEL_AVX512)
constexpr int kWidth = 16;
#elif defined(YK_KERNEL_AVX2)
constexpr int kWidth = 8;
#else
constexpr int kWidth = 4;
#endif
using Floats = float __attribute__((vector_size(4 * kWidth)));
using Ints = std::int32_t __attribute__((vector_size(4 * kWidth)));
using Bits = std::uint32_t __attribute__((vector_size(4 * kWidth)));

inline Floats load(const float* from) {
  Floats x;
  std::memcpy(&x, from, sizeof x);
  return x;
}
inline void store(Floats x, float* to) { std::memcpy(to, &x, sizeof x); }
inline void store(Ints x, std::int32_t* to) { std::memcpy(to, &x, sizeof x); }
inline Floats to_floats(Ints x) { return __builtin_convertvector(x, Floats); }
inline Ints truncate(Floats x) { return __builtin_convertvector(x, Ints); }

#if defined(YK_KERNEL_AVX512)
inline Floats at_least(Floats x, float y) { return _mm512_maskz_max_ps(0xffff, x, y - Floats{}); }
inline Floats at_most(Floats x, float y) { return _mm512_maskz_min_ps(0xffff, x, y - Floats{}); }
#elif defined(YK_KERNEL_AVX2)
inline Floats at_least(Floats x, float y) { return _mm256_max_ps(x, y - Floats{}); }
inline Floats at_most(Floats x, float y) { return _mm256_min_ps(x, y - Floats{}); }
#elif defined(__x86_64__)
inline Floats at_least(Floats x, float y) { return _mm_max_ps(x, y - Floats{}); }
inline Floats at_most(Floats x, float y) { return _mm_min_ps(x, y - Floats{}); }
#else
inline Floats at_least(Floats x, float y) { return x > y ? x : y - Floats{}; }
inline Floats at_most(Floats x, float y) { return x < y ? x : y - Floats{}; }
#endif

inline Floats square_root(Floats x) {
  for (int lane = 0; lane < kWidth; ++lane) x[lane] = __builtin_sqrtf(x[lane]);
  return x;
}

// ln x to single precision, as k ln 2 + 2 artanh((m − 1)/(m + 1)) with x = 2^k m and m near 1.
inline Floats logarithm(Floats x) {
  constexpr std::int32_t kRootHalf = 0x3f3504f3;
  const Ints shifted = (Ints)x - kRootHalf;
  const Floats m = (Floats)((shifted & 0x7fffff) + kRootHalf);
  const Floats s = (m - 1.0f) / (m + 1.0f), s2 = s * s;
  return to_floats(shifted >> 23) * std::numbers::ln2_v<float> +
         s * (2.0f + s2 * (2.0f / 3 + s2 * (2.0f / 5 + s2 * (2.0f / 7))));
}

// The standard normal deviate with these probabilities below and above it, by the polynomials
// for the inverse error function of Giles (2011), "Approximating the erfinv function".
inline Floats normal_deviate(Floats below, Floats above) {
  constexpr float kCentre[] = {2.81022636e-08f,  3.43273939e-07f, -3.5233877e-06f,
                               -4.39150654e-06f, 0.00021858087f,  -0.00125372503f,
                               -0.00417768164f,  0.246640727f,    1.50140941f};
  constexpr float kTail[] = {-0.000200214257f, 0.000100950558f, 0.00134934322f,
                             -0.00367342844f,  0.00573950773f,  -0.0076224613f,
                             0.00943887047f,   1.00167406f,     2.83297682f};
  const Floats w = at_least(-logarithm(4.0f * below * above), 0);
  const Floats near = w - 2.5f, far = square_root(w) - 3.0f;
  Floats centre{}, tail{};
  for (int k = 0; k < 9; ++k) {
    centre = centre * near + kCentre[k];
    tail = tail * far + kTail[k];
  }
  return (w < 5.0f ? centre : tail) * (below - above) * std::numbers::sqrt2_v<float>;
}

// The probabilities at places `first`, `first` + 1... Each step of the hash can be undone modulo
// the count, so every stratum comes up exactly once.
inline Floats shuffled(Strata strata, int first) {
  constexpr std::uint32_t kOdd[] = {0x9e3779b1, 0x85ebca6b, 0xc2b2ae35};
  const std::uint32_t mask = strata.count - 1;
  const int half = (__builtin_ctz(strata.count) + 1) / 2;
  Bits x{};
  for (int lane = 0; lane < kWidth; ++lane) x[lane] = lane;
  x += static_cast<std::uint32_t>(first);
  for (int round = 0; round < 3; ++round) {
    x = ((x ^ static_cast<std::uint32_t>(strata.key >> (21 * round))) * kOdd[round]) & mask;
    x ^= x >> half;
  }
  return (to_floats((Ints)x) + 0.5f) * (1.0f / strata.count);
}

inline Floats position_on(Axis axis, Floats log_value) {
  return (log_value - axis.first) * axis.per_unit + 0.5f;
}

inline Floats within(int count, Floats position) {
  return at_most(at_least(position, 0.5f), count - 0.5f);
}

inline Ints nearest(Axis axis, Floats log_value) {
  return truncate(within(axis.count, position_on(axis, log_value)));
}

// The entries of the tables that a batch needs.
struct alignas(64) Entries {
  std::int32_t response[kBatch];
  std::int32_t size_correction[kBatch];
};

// Everything but the table look-ups. The recipe is a copy, which the stores cannot alias.
void combine_bodies(const Recipe recipe, Batch& batch, Entries& entries) {
  const float log_typical_period = static_cast<float>(std::log(kTypicalPeriod));
  const float log_barrier = static_cast<float>(std::log(kSpinBarrierDiameter));
  for (int k = 0; k < kBatch; k += kWidth) {
    Floats diameter = load(recipe.log_size + k);
    if (recipe.log_albedo) diameter -= 0.5f * load(recipe.log_albedo + k);
    const Floats period = recipe.log_period
                              ? load(recipe.log_period + k)
                              : log_typical_period + 2.0f * at_most(diameter - log_barrier, 0);
    const Floats density =
        recipe.log_density_mean + recipe.log_density_sigma * load(recipe.density_deviate + k);
    const Floats inertia = load(recipe.log_inertia + k);
    const Floats theta = recipe.log_unit_theta + inertia - 0.5f * period;

    // Beyond its table the response goes as Θ or 1/Θ.
    const Floats wanted = position_on(recipe.theta, theta);
    const Floats found = within(recipe.theta.count, wanted);
    const Floats beyond =
        (Floats)((Ints)(wanted - found) & 0x7fffffff) * (1 / recipe.theta.per_unit);
    store(truncate(found), entries.response + k);
    if (recipe.size_correction) {
      const Floats radius = recipe.log_unit_radius + diameter + density - inertia - 0.5f * period;
      const Ints row = nearest(recipe.radius, radius) * recipe.coarse_theta.count;
      store(row + nearest(recipe.coarse_theta, theta), entries.size_correction + k);
    }
    store(diameter, batch.log_diameter + k);
    store(recipe.log_unit_drift - diameter - density - beyond, batch.log_drift + k);
  }
}

// Plain loads: on many processors the gather instructions are slower.
void add_from_table(const float* table, const std::int32_t* entries, float* sums) {
  using Four = float __attribute__((vector_size(16)));
  for (int k = 0; k < kBatch; k += 4) {
    const std::int32_t* at = entries + k;
    Four sum;
    std::memcpy(&sum, sums + k, sizeof sum);
    sum += Four{table[at[0]], table[at[1]], table[at[2]], table[at[3]]};
    std::memcpy(sums + k, &sum, sizeof sum);
  }
}

}  // namespace

void fill_normal(Strata strata, float mean, float sigma, float* out) {
  for (int k = 0; k < strata.count; k += kWidth) {
    const Floats v = shuffled(strata, k);
    store(mean + sigma * normal_deviate(v, 1.0f - v), out + k);
  }
}

void fill_log_positive(Strata strata, float mean, float sigma, float cut, float* out) {
  const float rounding = 1e-7f * sigma;  // which must not carry the lowest stratum below zero
  for (int k = 0; k < strata.count; k += kWidth) {
    const Floats v = shuffled(strata, k);
    const Floats z = normal_deviate(cut + (1 - cut) * v, (1 - cut) * (1.0f - v));
    store(logarithm(at_least(mean + sigma * z, rounding)), out + k);
  }
}

void fill_log_albedo(Strata strata, float floor, float width, float tail, float* out) {
  for (int k = 0; k < strata.count; k += kWidth) {
    const Floats v = shuffled(strata, k);
    store(logarithm(floor + width * v - tail * logarithm(v)), out + k);
  }
}

void fill_response(const float* theta, int count, const double* u, int nodes, float k1, float k2,
                   float* out) {
  const float k3 = k1 * k1 + k2 * k2;
  std::memset(out, 0, count * sizeof(float));
  for (int node = 0; node < nodes; ++node) {
    const float weight = static_cast<float>(k1 * u[node] / nodes);
    const float cooling = static_cast<float>(1 / (u[node] * std::sqrt(u[node])));
    for (int k = 0; k < count; k += kWidth) {
      const Floats local = load(theta + k) * cooling;
      store(load(out + k) + weight * local / (1.0f + local * (2 * k2 + k3 * local)), out + k);
    }
  }
  for (int k = 0; k < count; k += kWidth) store(logarithm(load(out + k)), out + k);
}

// Short loops, one after another, keep more draws in flight than one long loop does.
void fill_batch(const Recipe& recipe, Batch& batch) {
  Entries entries;
  combine_bodies(recipe, batch, entries);
  add_from_table(recipe.response, entries.response, batch.log_drift);
  if (recipe.size_correction) {
    add_from_table(recipe.size_correction, entries.size_correction, batch.log_drift);
  }
}

void tally(const float* log_values, int count, std::uint32_t* bins) {
  alignas(64) std::int32_t places[kBatch];
  for (int k = 0; k < count; k += kWidth) {
    const Floats position =
        load(log_values + k) * float{kBinsPerUnit} - float{kLowestLog * kBinsPerUnit};
    store(truncate(within(kBins, position)), places + k);
  }
  // Eight places are read before any bin is written, so that no read has to wait for a write.
  int k = 0;
  for (; k + 8 <= count; k += 8) {
    std::uint64_t pairs[4];
    for (int j = 0; j < 4; ++j) std::memcpy(pairs + j, places + k + 2 * j, sizeof *pairs);
    for (const std::uint64_t pair : pairs) {
      ++bins[pair & 0xffffffff];
      ++bins[pair >> 32];
    }
  }
  for (; k < count; ++k) ++bins[places[k]];
}

YK_KERNEL_END
