// Eight doubles that move together, as one, two or four native vectors.
// The parts are explicit because compilers emulate 64-byte vectors badly on narrower machines.
#pragma once

#include <cstring>

#include "simd/kernel.hpp"
#include "vector3.hpp"

#define YK_UNROLL _Pragma("GCC unroll 16")

YK_KERNEL_BEGIN

#if defined(YK_KERNEL_AVX512)
inline constexpr int kWidth = 8;
#elif defined(YK_KERNEL_AVX2)
inline constexpr int kWidth = 4;
#else
inline constexpr int kWidth = 2;
#endif
inline constexpr int kParts = 8 / kWidth;
typedef double Native __attribute__((vector_size(8 * kWidth)));

#define YK_EACH_PART YK_UNROLL for (int p = 0; p < kParts; ++p)

struct alignas(8 * kWidth) Lanes {
  Native part[kParts];

  Lanes() = default;
  YK_INLINE Lanes(double value) { YK_EACH_PART part[p] = value - Native{}; }
  YK_INLINE double operator[](int lane) const { return part[lane / kWidth][lane % kWidth]; }
};

YK_INLINE Lanes load(const double* source) {
  Lanes out;
  YK_EACH_PART std::memcpy(&out.part[p], source + p * kWidth, sizeof(Native));
  return out;
}
YK_INLINE void store(double* target, const Lanes& a) {
  YK_EACH_PART std::memcpy(target + p * kWidth, &a.part[p], sizeof(Native));
}

#define YK_LANEWISE(signature, expression)   \
  YK_INLINE Lanes signature {                \
    Lanes out;                               \
    YK_EACH_PART out.part[p] = (expression); \
    return out;                              \
  }
// clang-format off
YK_LANEWISE(operator+(const Lanes& a, const Lanes& b), a.part[p] + b.part[p])
YK_LANEWISE(operator-(const Lanes& a, const Lanes& b), a.part[p] - b.part[p])
YK_LANEWISE(operator*(const Lanes& a, const Lanes& b), a.part[p] * b.part[p])
YK_LANEWISE(operator/(const Lanes& a, const Lanes& b), a.part[p] / b.part[p])
YK_LANEWISE(operator-(const Lanes& a), -a.part[p])
// `yes` in the lanes where a < b, and `no` in the others.
YK_LANEWISE(where_less(const Lanes& a, const Lanes& b, const Lanes& yes, const Lanes& no),
            a.part[p] < b.part[p] ? yes.part[p] : no.part[p])
// clang-format on

YK_INLINE void operator+=(Lanes& a, const Lanes& b) { a = a + b; }
YK_INLINE Lanes min(const Lanes& a, const Lanes& b) { return where_less(a, b, a, b); }
YK_INLINE Lanes max(const Lanes& a, const Lanes& b) { return where_less(b, a, a, b); }

// Whether a < b in any lane.
YK_INLINE bool any_less(const Lanes& a, const Lanes& b) {
#if defined(YK_KERNEL_AVX512)
  return _mm512_cmp_pd_mask(a.part[0], b.part[0], _CMP_LT_OQ) != 0;
#elif defined(YK_KERNEL_AVX2)
  return _mm256_movemask_pd(Native((a.part[0] < b.part[0]) | (a.part[1] < b.part[1]))) != 0;
#else
  auto less = a.part[0] < b.part[0];
  YK_EACH_PART less |= a.part[p] < b.part[p];
  return (less[0] | less[1]) != 0;
#endif
}

YK_INLINE double largest(const Lanes& a) {
  double values[8];
  store(values, a);
  YK_UNROLL for (int half = 4; half > 0; half /= 2) {
    YK_UNROLL for (int k = 0; k < half; ++k) {
      values[k] = values[k] > values[k + half] ? values[k] : values[k + half];
    }
  }
  return values[0];
}

YK_INLINE double sum(const Lanes& a) {
  return ((a[0] + a[4]) + (a[2] + a[6])) + ((a[1] + a[5]) + (a[3] + a[7]));
}

// 1/sqrt(a) to the last bit or two. The processor's estimate and the binomial series of
// (1 - e)^(-1/2) are several times quicker than a square root and a division.
YK_INLINE Lanes inverse_sqrt(const Lanes& a) {
  Lanes y;
#if defined(YK_KERNEL_AVX512)
  y.part[0] = _mm512_maskz_rsqrt14_pd(0xff, a.part[0]);
  const Lanes e = 1 - (a * y) * y;
  return y + (y * e) * (0.5 + e * (0.375 + e * 0.3125));
#elif defined(YK_KERNEL_AVX2)
  YK_EACH_PART y.part[p] = _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(a.part[p])));
  const Lanes e = 1 - (a * y) * y;
  return y + (y * e) * (0.5 + e * (0.375 + e * (0.3125 + e * 0.2734375)));
#else
  YK_EACH_PART y.part[p] = Native{__builtin_sqrt(a.part[p][0]), __builtin_sqrt(a.part[p][1])};
  return 1 / y;
#endif
}

using Scalar = Lanes;
#include "vector3_body.hpp"

YK_INLINE Vector3 spread(const Point& a) { return {a.x, a.y, a.z}; }
YK_INLINE Point lane_of(const Vector3& a, int lane) { return {a.x[lane], a.y[lane], a.z[lane]}; }
YK_INLINE Point sum(const Vector3& a) { return {sum(a.x), sum(a.y), sum(a.z)}; }
YK_INLINE Vector3 zero_vector() { return {0.0, 0.0, 0.0}; }

YK_KERNEL_END
