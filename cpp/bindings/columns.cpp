// Columns of text into arrays: the inner loops of the astrometry readers.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "text/records.hpp"
#include "text/sexagesimal.hpp"

namespace py = pybind11;
using namespace yarkocpp::text;

namespace {

using Characters = py::array_t<Char, py::array::c_style>;
using Span = std::pair<py::ssize_t, py::ssize_t>;  // first and last column, from 1

py::tuple character_grid(const py::bytes& data, py::ssize_t width) {
  std::string_view text = data;
  const py::ssize_t count = std::count(text.begin(), text.end(), '\n') + 1;
  Characters grid({count, width});
  py::array_t<std::int64_t> lengths(count);
  Char* row = grid.mutable_data();
  std::int64_t* length = lengths.mutable_data();
  for (py::ssize_t line = 0; line < count; ++line, row += width) {
    const std::size_t size = std::min(text.find('\n'), text.size());
    const auto end = std::transform(text.begin(), text.begin() + std::min<py::ssize_t>(size, width),
                                    row, [](Char c) { return std::max<Char>(c, ' '); });
    std::fill(end, row + width, ' ');
    length[line] = static_cast<std::int64_t>(size);
    text.remove_prefix(std::min(size + 1, text.size()));
  }
  return py::make_tuple(grid, lengths);
}

void check(const Characters& grid, Span span, py::ssize_t least_width) {
  if (grid.ndim() != 2 || span.first < 1 || span.second > grid.shape(1) ||
      span.second - span.first + 1 < least_width) {
    throw py::value_error("a span is too narrow, or lies outside the lines");
  }
}

// An array (quantities, lines), in which `read(line, put)` sets each line's column.
template <class Read>
py::array_t<double> for_each_line(const Characters& grid, py::ssize_t quantities, Read read) {
  const py::ssize_t count = grid.shape(0), width = grid.shape(1);
  py::array_t<double> result({quantities, count});
  double* out = result.mutable_data();
  const Char* line = grid.data();
  for (py::ssize_t row = 0; row < count; ++row, line += width) {
    read(line, [&](py::ssize_t quantity, double value) { out[quantity * count + row] = value; });
  }
  return result;
}

template <class Parse>
auto parse_span(const Char* line, Span span, Parse parse) {
  return parse(line + span.first - 1, line + span.second);
}

py::array_t<double> read_numbers(const Characters& grid, const std::vector<Span>& spans) {
  for (const Span& span : spans) check(grid, span, 1);
  const py::ssize_t fields = std::ssize(spans);
  return for_each_line(grid, 2 * fields, [&](const Char* line, auto put) {
    for (py::ssize_t k = 0; k < fields; ++k) {
      const Number number = Field(line + spans[k].first - 1, line + spans[k].second).number();
      put(k, number.value);
      put(fields + k, number.unit);
    }
  });
}

py::array_t<double> read_iso_times(const Characters& grid) {
  return for_each_line(grid, 3, [width = grid.shape(1)](const Char* line, auto put) {
    const Time time = read_iso_time(line, line + width);
    put(0, time.mjd);
    put(1, time.seconds);
    put(2, time.unit);
  });
}

py::array_t<double> read_positions(const Characters& grid, Span date, Span ra, Span dec) {
  for (const Span& span : {date, ra, dec}) check(grid, span, 9);
  return for_each_line(grid, 7, [&](const Char* line, auto put) {
    const Time time = parse_span(line, date, read_decimal_date);
    const Number alpha = parse_span(line, ra, read_right_ascension);
    const Number delta = parse_span(line, dec, read_declination);
    py::ssize_t quantity = 0;
    for (double value :
         {time.mjd, time.seconds, alpha.value, delta.value, time.unit, alpha.unit, delta.unit}) {
      put(quantity++, value);
    }
  });
}

template <class Number>
py::array_t<Number> as_array(const std::vector<Number>& values) {
  return py::array_t<Number>(std::ssize(values), values.data());
}

py::tuple scan_records(const py::bytes& data, std::size_t start, bool is_last, char delimiter,
                       bool quoted, std::vector<int> name_cells, int time_cell) {
  const std::string_view text = data;
  if (!text.ends_with('\n')) throw py::value_error("the text must end with a newline");
  const RecordLayout layout{delimiter, quoted, std::move(name_cells), time_cell};
  std::vector<std::int64_t> bounds{static_cast<std::int64_t>(start)}, lines{0};
  std::vector<std::int32_t> days, label_of;
  std::unordered_map<std::string, std::int32_t> indices;
  {
    py::gil_scoped_release release;
    std::vector<std::string_view> cells;
    std::string label;
    auto last = indices.end();
    while (start < text.size()) {
      const std::string_view rest = text.substr(start);
      const RecordKey key = delimiter ? delimited_key(rest, layout, is_last, cells, label)
                                      : fixed_width_key(rest, label);
      if (!key.size) break;
      if (days.empty() || last->first != label) {
        last = indices.try_emplace(label, static_cast<std::int32_t>(indices.size())).first;
      }
      start += key.size;
      bounds.push_back(static_cast<std::int64_t>(start));
      lines.push_back(lines.back() + key.lines);
      days.push_back(key.day);
      label_of.push_back(last->second);
      if (delimiter && !key.day && is_ades_header(rest.substr(0, key.size))) break;
    }
  }
  py::list labels(indices.size());
  for (const auto& [label, index] : indices) labels[index] = py::bytes(label);
  return py::make_tuple(as_array(bounds), as_array(lines), as_array(days), as_array(label_of),
                        labels);
}

using Offsets = py::array_t<std::int64_t, py::array::c_style | py::array::forcecast>;

py::bytes gather_spans(const py::bytes& data, const Offsets& starts, const Offsets& ends) {
  const std::string_view text = data;
  const py::ssize_t count = std::min(starts.size(), ends.size());
  const std::int64_t *start = starts.data(), *end = ends.data();
  std::size_t size = 0;
  for (py::ssize_t k = 0; k < count; ++k) {
    if (start[k] < 0 || end[k] < start[k] || end[k] > std::ssize(text)) {
      throw py::value_error("a span lies outside the text");
    }
    size += end[k] - start[k];
  }
  py::bytes gathered(nullptr, size);
  char* out = PyBytes_AsString(gathered.ptr());
  for (py::ssize_t k = 0; k < count; ++k) {
    out = std::copy(text.data() + start[k], text.data() + end[k], out);
  }
  return gathered;
}

}  // namespace

void bind_columns(py::module_& module) {
  module.def("character_grid", &character_grid,
             "Lines cut or padded with blanks to one width, and the lengths that they had.");
  module.def("read_numbers", &read_numbers,
             "Each span's values, then its last digits' units. Blank is NaN, unreadable infinite.");
  module.def("scan_records", &scan_records,
             "From `start` up to and with the next header: the records' bounds and first lines, "
             "their days, the index of each one's label, and the labels.");
  module.def("gather_spans", &gather_spans, "These parts of the text, joined.");
  module.def("read_iso_times", &read_iso_times, "MJD, seconds, and their last digit's unit.");
  module.def("read_positions", &read_positions,
             "MJD, seconds, RA and Dec in degrees, then the last three's units in s and arcsec.");
}
