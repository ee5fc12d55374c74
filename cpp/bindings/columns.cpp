// Decimal numbers out of a matrix of characters: the inner loop of every astrometry reader.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>

namespace py = pybind11;

namespace {

using Char = std::uint32_t;

struct Number {
  double value;
  double unit;  // of the last digit
};

constexpr double not_given = std::numeric_limits<double>::quiet_NaN();
constexpr Number blank{not_given, not_given};
constexpr Number unreadable{std::numeric_limits<double>::infinity(), not_given};

// Powers up to 10^22 are exact, so a mantissa of up to 15 digits is rounded correctly.
double scaled(double mantissa, int exponent) {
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
    while (take(' ') || take(0)) {
    }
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

py::tuple read_numbers(const py::array_t<Char, py::array::c_style>& characters,
                       const py::array_t<std::int64_t, py::array::c_style>& spans) {
  const auto text = characters.unchecked<2>();
  const auto span = spans.unchecked<2>();
  if (span.shape(1) != 2) throw py::value_error("a span is a first and a last column");
  for (py::ssize_t field = 0; field < span.shape(0); ++field) {
    if (span(field, 0) < 1 || span(field, 0) > span(field, 1) || span(field, 1) > text.shape(1)) {
      throw py::value_error("a span lies outside the lines");
    }
  }
  py::array_t<double> values({span.shape(0), text.shape(0)}), units({span.shape(0), text.shape(0)});
  auto value = values.mutable_unchecked<2>();
  auto unit = units.mutable_unchecked<2>();
  {
    py::gil_scoped_release released;
    for (py::ssize_t row = 0; row < text.shape(0); ++row) {
      const Char* line = text.data(row, 0);
      for (py::ssize_t field = 0; field < span.shape(0); ++field) {
        const Number number = Field(line + span(field, 0) - 1, line + span(field, 1)).number();
        value(field, row) = number.value;
        unit(field, row) = number.unit;
      }
    }
  }
  return py::make_tuple(values, units);
}

}  // namespace

void bind_columns(py::module_& module) {
  module.def("read_numbers", &read_numbers, py::arg("characters"), py::arg("spans"),
             "Values and last-digit units, (spans, lines). A blank is NaN, a non-number infinite.");
}
