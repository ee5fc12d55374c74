// The ephemeris at eight times at once, one in each lane.
#pragma once

#include "ephemeris/solar_system.hpp"
#include "simd/lanes.hpp"

YK_KERNEL_BEGIN

// The Chebyshev polynomials at eight times, for all segments that share one grid of records.
class ChebyshevBasis {
 public:
  // The times are `start` + `offsets`, rising or falling along the lanes.
  YK_INLINE ChebyshevBasis(double start, const Lanes& offsets) : start_(start), offsets_(offsets) {}

  template <bool kWithVelocity>
  YK_INLINE void evaluate(const Segment& segment, Vector3& position, Vector3* velocity) {
    if (count_ == 0 || segment.origin != origin_ || segment.period != period_ ||
        segment.record_count != record_count_ || segment.coefficient_count > count_) {
      prepare(segment);
    }
    sum_series(segment, value_, 1, position);
    if constexpr (kWithVelocity) sum_series(segment, slope_, 2 / period_, *velocity);
    prefetch(segment);
  }

 private:
  // Unrolled for the lengths of series that JPL's files use.
  YK_INLINE void sum_series(const Segment& segment, const Lanes* basis, double scale,
                            Vector3& out) const {
    switch (segment.coefficient_count) {
      case 6:
        return sum_terms<6>(segment, basis, scale, out);
      case 7:
        return sum_terms<7>(segment, basis, scale, out);
      case 8:
        return sum_terms<8>(segment, basis, scale, out);
      case 10:
        return sum_terms<10>(segment, basis, scale, out);
      case 11:
        return sum_terms<11>(segment, basis, scale, out);
      case 13:
        return sum_terms<13>(segment, basis, scale, out);
      case 14:
        return sum_terms<14>(segment, basis, scale, out);
      default:
        return sum_terms<0>(segment, basis, scale, out);
    }
  }

  template <int kCount>
  [[gnu::noinline]] void sum_terms(const Segment& segment, const Lanes* basis, double scale,
                                   Vector3& out) const {
    const int n = kCount > 0 ? kCount : segment.coefficient_count;
    Lanes all_x = 0.0, all_y = 0.0, all_z = 0.0;
    for (int r = 0; r < records_; ++r) {
      const double* c = segment.coefficients(record_[r]);
      Lanes x = 0.0, y = 0.0, z = 0.0;
      YK_UNROLL for (int k = n - 1; k >= 0; --k) {
        x += basis[k] * c[k], y += basis[k] * c[n + k], z += basis[k] * c[2 * n + k];
      }
      all_x += serves_[r] * x, all_y += serves_[r] * y, all_z += serves_[r] * z;
    }
    out.x = scale * all_x, out.y = scale * all_y, out.z = scale * all_z;
  }

  void prepare(const Segment& segment) {
    origin_ = segment.origin, period_ = segment.period;
    record_count_ = segment.record_count, count_ = segment.coefficient_count;

    // Adding and removing 1.5 · 2^52 rounds to the nearest whole number.
    const Lanes in_records = ((start_ - origin_) + offsets_) * (1 / period_) - 0.5;
    const Lanes rounded = (in_records + 0x1.8p52) - 0x1.8p52;
    const Lanes record = min(max(rounded, 0.0), static_cast<double>(record_count_ - 1));
    records_ = 0;
    double indices[8], previous = -1;
    store(indices, record);
    for (const double index : indices) {
      record_[records_] = static_cast<long>(index);
      records_ += index != previous;
      previous = index;
    }
    for (int r = 0; r < records_; ++r) {
      const Lanes apart = record - static_cast<double>(record_[r]);
      serves_[r] = where_less(apart * apart, 0.5, 1 / kAuKm, 0.0);
    }

    const Lanes x = ((start_ - (origin_ + (record + 0.5) * period_)) + offsets_) * (2 / period_);
    const Lanes twice = x + x;
    Lanes value = x, value_before = 1.0, slope = 1.0, slope_before = 0.0;
    value_[0] = value_before, slope_[0] = slope_before;
    for (int k = 1; k < count_; ++k) {
      value_[k] = value, slope_[k] = slope;
      const Lanes next_slope = twice * slope + ((value + value) - slope_before);
      const Lanes next_value = twice * value - value_before;
      value_before = value, value = next_value, slope_before = slope, slope = next_slope;
    }
  }

  // 27 interleaved streams defeat the processor's own prefetching.
  YK_INLINE void prefetch(const Segment& segment) const {
    const long next = record_[records_ - 1] + (offsets_[7] > 0 ? 1 : -1);
    if (next < 0 || next >= record_count_) return;
    const double* c = segment.coefficients(next);
    for (int k = 0; k < segment.record_size - 2; k += 8) __builtin_prefetch(c + k, 0, 2);
  }

  double start_;
  Lanes offsets_;
  double origin_ = 0, period_ = 0;
  long record_count_ = 0;
  int count_ = 0, records_ = 0;
  long record_[9];   // the distinct records that the lanes fall in
  Lanes serves_[8];  // for each of those: au per km in its lanes, 0 in the others
  Lanes value_[kMaxCoefficients], slope_[kMaxCoefficients];
};

struct BodyLanes {
  Vector3 position[kBodies];
  Vector3 velocity[kMajorBodies];
};

inline void locate_bodies(const SolarSystem& system, const Era& era, double start,
                          const Lanes& offsets, BodyLanes& out) {
  ChebyshevBasis basis(start, offsets);
  Vector3 centre, centre_velocity;
  basis.evaluate<true>(*era.earth_moon, centre, &centre_velocity);
  // In this order, DE440's bodies with equally long records follow one another and share a basis.
  for (const int body : {0, 2, 1, 4, 5, 6, 7, 8, 9, 10}) {
    basis.evaluate<true>(*era.body[body], out.position[body], &out.velocity[body]);
  }
  out.position[kEarth] = centre + system.earth_per_moon * out.position[kMoon];
  out.velocity[kEarth] = centre_velocity + system.earth_per_moon * out.velocity[kMoon];
  out.position[kMoon] += centre;
  out.velocity[kMoon] += centre_velocity;
  for (int body = kMajorBodies; body < kBodies; ++body) {
    basis.evaluate<false>(*era.body[body], out.position[body], nullptr);
    out.position[body] += out.position[kSun];
  }
}

YK_KERNEL_END
