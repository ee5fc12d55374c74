// Dates and angles as the 80-column and .rwo formats both print them. What is unreadable is NaN.
#pragma once

#include <chrono>

#include "text/numbers.hpp"

namespace yarkocpp::text {

// The MJD of a Gregorian date given by whole numbers.
inline double mjd_of(double year, double month, double day) {
  namespace chrono = std::chrono;
  if (!(year >= 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 31)) {
    return not_given;
  }
  const auto date =
      chrono::year(static_cast<int>(year)) / static_cast<int>(month) / static_cast<int>(day);
  constexpr double mjd_of_1970 = 40587;
  return date.ok() ? chrono::sys_days(date).time_since_epoch().count() + mjd_of_1970 : not_given;
}

inline double whole_number(const Char* first, const Char* last) {
  const Number number = Field(first, last).number();
  return number.unit == 1 && number.value >= 0 ? number.value : not_given;
}

struct Time {
  double mjd;
  double seconds;  // into that day
  double unit;     // of the last digit, seconds
};

// Undoes binary rounding, so that one time has one value in every format.
inline double to_tenths_of_microseconds(double seconds) { return std::rint(seconds * 1e7) / 1e7; }

// "YYYY MM DD.ddd"
inline Time read_decimal_date(const Char* first, const Char* last) {
  const Number day = Field(first + 8, last).number();
  const double whole_day = std::floor(day.value);
  return {mjd_of(whole_number(first, first + 5), whole_number(first + 5, first + 8), whole_day),
          to_tenths_of_microseconds((day.value - whole_day) * 86400), day.unit * 86400};
}

// "YYYY-MM-DDThh:mm:ss.sssZ". A leap second or a time zone is left to the caller, as unreadable.
inline Time read_iso_time(const Char* first, const Char* last) {
  constexpr Time no_time{not_given, not_given, not_given};
  while (first != last && *first == ' ') ++first;
  while (first != last && last[-1] == ' ') --last;
  if (first != last && last[-1] == 'Z') --last;
  if (last - first < 19 || first[4] != '-' || first[7] != '-' ||
      (first[10] != 'T' && first[10] != ' ') || first[13] != ':' || first[16] != ':') {
    return no_time;
  }
  const auto pair = [first](int at) { return whole_number(first + at, first + at + 2); };
  const double hour = pair(11), minute = pair(14);
  const Number second = Field(first + 17, last).number();
  if (!(hour < 24 && minute < 60 && second.value >= 0 && second.value < 60)) return no_time;
  return {mjd_of(whole_number(first, first + 4), pair(5), pair(8)),
          to_tenths_of_microseconds(hour * 3600 + minute * 60 + second.value), second.unit};
}

// An angle that is one decimal number, with a unit in its 3600th parts.
inline Number read_decimal_angle(const Char* first, const Char* last) {
  const Number angle = Field(first, last).number();
  return angle.value >= 0 ? Number{angle.value, 3600 * angle.unit} : blank;
}

// "HH MM SS.sss", "HH MM.mm" or "HH.hhh": hours or degrees, and a unit in seconds.
inline Number read_angle(const Char* first, const Char* last) {
  if (first[2] == '.') return read_decimal_angle(first, last);
  Number rest = Field(first + 3, last).number();
  if (std::isfinite(rest.value)) {
    rest = {60 * rest.value, 60 * rest.unit};
  } else {
    rest = Field(first + 6, last).number();
    if (!(rest.value >= 0 && rest.value <= 60)) return blank;
    rest.value += 60 * whole_number(first + 3, first + 6);
  }
  if (!(rest.value >= 0 && rest.value <= 3600)) return blank;
  return {whole_number(first, first + 3) + rest.value / 3600, rest.unit};
}

// Degrees, and a unit in arcsec along the equator. "DDD.ddd", with three digits, is in degrees.
inline Number read_right_ascension(const Char* first, const Char* last) {
  if (first[3] == '.' && first[2] != ' ') {
    const Number degrees = read_decimal_angle(first, last);
    return degrees.value < 360 ? degrees : blank;
  }
  const Number hours = read_angle(first, last);
  if (!(hours.value <= 24)) return blank;
  return {hours.value == 24 ? 0 : 15 * hours.value, 15 * hours.unit};
}

// The sign is read by itself, for "-00 34 40.9".
inline Number read_declination(const Char* first, const Char* last) {
  const Number size = read_angle(first + 1, last);
  if (!(size.value <= 90) || (*first != '+' && *first != '-' && *first != ' ')) return blank;
  return {*first == '-' && size.value > 0 ? -size.value : size.value, size.unit};
}

}  // namespace yarkocpp::text
