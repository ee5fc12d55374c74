// Decimal numbers in fields of text, each with the unit of its last digit.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>

namespace yarkocpp::text {

using Char = std::uint8_t;

struct Number {
  double value;
  double unit;  // of the last digit
};

constexpr double not_given = std::numeric_limits<double>::quiet_NaN();
constexpr Number blank{not_given, not_given};
constexpr Number unreadable{std::numeric_limits<double>::infinity(), not_given};

// Powers up to 10^22 are exact, so a mantissa of up to 15 digits is rounded correctly.
inline double scaled(double mantissa, int exponent) {
  static constexpr auto exact = [] {
    std::array<double, 23> powers{1.0};
    for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
    return powers;
  }();
  const int size = std::abs(exponent);
  const double power = size < 23 ? exact[size] : std::pow(10.0, size);
  return exponent < 0 ? mantissa / power : mantissa * power;
}

class Field {
 public:
  Field(const Char* first, const Char* last) : at_(first), end_(last) {}

  // Blanks may follow the sign, as in "-  481.61", and the exponent may be Fortran's.
  Number number() {
    skip_blanks();
    if (at_ == end_) return blank;
    const int sign = take_sign();
    skip_blanks();
    double mantissa = 0;
    const int whole = take_digits(mantissa);
    const int decimals = take('.') ? take_digits(mantissa) : 0;
    if (whole + decimals == 0) return unreadable;
    int exponent = -decimals;
    if (take('E') || take('e') || take('D')) {
      const int exponent_sign = take_sign();
      double size = 0;
      if (take_digits(size) == 0 || size > 99) return unreadable;
      exponent += exponent_sign * static_cast<int>(size);
    }
    skip_blanks();
    if (at_ != end_) return unreadable;
    return {sign * scaled(mantissa, exponent), scaled(1, exponent)};
  }

 private:
  bool take(Char wanted) {
    if (at_ == end_ || *at_ != wanted) return false;
    ++at_;
    return true;
  }

  void skip_blanks() {
    while (at_ != end_ && *at_ == ' ') ++at_;
  }

  int take_sign() {
    if (take('-')) return -1;
    take('+');
    return 1;
  }

  int take_digits(double& sum) {
    int count = 0;
    for (; at_ != end_ && *at_ >= '0' && *at_ <= '9'; ++at_, ++count) sum = 10 * sum + (*at_ - '0');
    return count;
  }

  const Char* at_;
  const Char* end_;
};

}  // namespace yarkocpp::text
