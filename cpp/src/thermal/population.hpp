// The distributions of a body's properties (Fenucci et al. 2021; 2024, section 2.2.2).
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "yarkocpp/thermal.hpp"

namespace yarkocpp::thermal {

inline constexpr int kClasses = 3;

// A class's albedo is floor + width × v − tail × ln v, with v uniform on (0, 1).
struct AlbedoClass {
  double floor, width, tail;
  double albedo(double v) const { return floor + width * v - (tail > 0 ? tail * std::log(v) : 0); }
};
inline constexpr std::array<AlbedoClass, kClasses> kAlbedoClasses{
    {{0, 0.1, 0}, {0.1, 0.2, 0}, {0.3, 0, 0.1 / 0.9555114450274363}}};  // 0.1 / ln 2.6

// The index of a class, for a number that is uniform on (0, 1).
int pick_class(const Population& population, double uniform);

// An unknown period is kTypicalPeriod × min(1, diameter / kSpinBarrierDiameter)².
inline constexpr double kTypicalPeriod = 5.6;
inline constexpr double kSpinBarrierDiameter = 200;
double modelled_period(double diameter);

// ln of the diameter at albedo 1: a Gaussian, since H is one.
Gaussian log_white_diameter(Gaussian magnitude);
Gaussian log_density(const Population& population, int albedo_class);

double normal_quantile(double probability);
// The share of a Gaussian that lies below zero, and a quantile of the rest.
double negative_share(Gaussian gaussian);
double positive_quantile(Gaussian gaussian, double probability);

// SplitMix64 (Steele, Lea & Flood 2014). Unlike <random>'s distributions, it gives the same
// numbers with every standard library.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t bits() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }
  double uniform() { return (static_cast<double>(bits() >> 24) + 0.5) * 0x1p-40; }  // never 0 or 1

 private:
  std::uint64_t state_;
};

}  // namespace yarkocpp::thermal
