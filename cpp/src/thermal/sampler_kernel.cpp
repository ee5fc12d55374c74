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
inline Floats to_floats(Ints x) { return __builtin_convertvector(x, Floats); }
inline Ints truncate(Floats x) { return __builtin_convertvector(x, Ints); }
inline Floats at_least(Floats x, float low) { return x > low ? x : Floats{} + low; }
inline Floats at_most(Floats x, float high) { return x < high ? x : Floats{} + high; }

inline Floats square_root(Floats x) {
  for (int lane = 0; lane < kWidth; ++lane) x[lane] = __builtin_sqrtf(x[lane]);
  return x;
}

inline Floats look_up(const float* table, Ints index) {
#if defined(YK_KERNEL_AVX512)
  return _mm512_mask_i32gather_ps(Floats{}, 0xffff, (__m512i)index, table, 4);
#elif defined(YK_KERNEL_AVX2)
  return _mm256_i32gather_ps(table, (__m256i)index, 4);
#else
  return Floats{table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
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

// Beyond its table the response goes as Θ or 1/Θ.
inline Floats log_response(const Recipe& recipe, Floats log_theta) {
  const Floats wanted = position_on(recipe.theta, log_theta);
  const Floats found = within(recipe.theta.count, wanted);
  const Floats beyond = (Floats)((Ints)(wanted - found) & 0x7fffffff);
  return look_up(recipe.response, truncate(found)) - beyond * (1 / recipe.theta.per_unit);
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

void fill_batch(const Recipe& shared_recipe, Batch& batch) {
  const Recipe recipe = shared_recipe;  // a copy, which the stores below cannot alias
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
    Floats drift = recipe.log_unit_drift - diameter - density + log_response(recipe, theta);
    if (recipe.size_correction) {
      const Floats radius = recipe.log_unit_radius + diameter + density - inertia - 0.5f * period;
      const Ints row = nearest(recipe.radius, radius) * recipe.coarse_theta.count;
      drift += look_up(recipe.size_correction, row + nearest(recipe.coarse_theta, theta));
    }
    store(diameter, batch.log_diameter + k);
    store(density, batch.log_density + k);
    store(inertia, batch.log_inertia + k);
    store(drift, batch.log_drift + k);
    const Ints bin = truncate(within(kBins, (drift - float{kLowestLog}) * float{kBinsPerUnit}));
    std::memcpy(batch.drift_bin + k, &bin, sizeof bin);
  }
}

YK_KERNEL_END
