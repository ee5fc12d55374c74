#include "ephemeris/spk.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string_view>

#include "constants.hpp"

namespace yarkocpp {
namespace {

constexpr long kRecordBytes = 1024;
constexpr long kCommentBytes = 1000;  // of each comment record
constexpr long kSummaryBytes = 40;
constexpr int kSummariesPerRecord = 25;
constexpr int kFrameJ2000 = 1;
constexpr double kLongestSeconds = 1e13;  // 300,000 years: beyond any ephemeris

class Parser {
 public:
  Parser(std::span<const char> bytes, const std::string& name) : bytes_(bytes), name_(name) {}

  SpkContents parse() const {
    require(size() >= kRecordBytes && text(0, 7) == "DAF/SPK", "not an SPK file");
    require(text(88, 8) == "LTL-IEEE", "only little-endian SPK files are read");
    require(read<std::int32_t>(8) == 2 && read<std::int32_t>(12) == 6, "damaged file record");
    const long record_count = (size() + kRecordBytes - 1) / kRecordBytes;
    long record = whole(read<std::int32_t>(76), 2, record_count);

    SpkContents contents;
    for (long comment = 1; comment < record - 1; ++comment) {
      contents.comments += text(comment * kRecordBytes, kCommentBytes);
    }
    std::replace(contents.comments.begin(), contents.comments.end(), '\0', '\n');
    for (long visited = 0; record != 0; ++visited) {
      require(visited < record_count, "its segment list runs in a circle");
      const long start = (record - 1) * kRecordBytes;
      const long count = whole(read<double>(start + 16), 0, kSummariesPerRecord);
      for (long k = 0; k < count; ++k) add_segment(start + 24 + k * kSummaryBytes, contents);
      record = whole(read<double>(start), 0, record_count);
    }
    return contents;
  }

 private:
  void add_segment(long summary, SpkContents& contents) const {
    const auto field = [&](int k) { return read<std::int32_t>(summary + 16 + 4 * k); };
    const int type = field(3);
    if (field(2) != kFrameJ2000 || (type != 2 && type != 3)) return;
    const long begin = whole(field(4), 1, size() / 8), end = whole(field(5), begin + 4, size() / 8);
    const long directory = (end - 4) * 8;
    const int series = type == 2 ? 3 : 6;

    Segment segment;
    segment.target = field(0);
    segment.centre = field(1);
    segment.first = days(summary);
    segment.last = days(summary + 8);
    segment.origin = days(directory);
    segment.period = days(directory + 8);
    segment.record_size = static_cast<int>(
        whole(read<double>(directory + 16), 2 + series, 2 + series * kMaxCoefficients));
    segment.coefficient_count = (segment.record_size - 2) / series;
    segment.record_count =
        whole(read<double>(directory + 24), 1, (end - begin - 3) / segment.record_size);
    segment.data = reinterpret_cast<const double*>(bytes_.data()) + (begin - 1);
    const double covered = segment.origin + segment.period * segment.record_count;
    require(segment.period > 1e-3 && segment.origin - 1e-6 <= segment.first &&
                segment.first <= segment.last && segment.last <= covered + 1e-6,
            "a segment's dates do not match its records");
    contents.segments.push_back(segment);
  }

  long size() const { return static_cast<long>(bytes_.size()); }
  std::string_view text(long offset, long length) const {
    require(offset >= 0 && offset + length <= size(), "cut short or damaged");
    return {bytes_.data() + offset, static_cast<std::size_t>(length)};
  }
  template <class T>
  T read(long offset) const {
    T value;
    std::memcpy(&value, text(offset, sizeof value).data(), sizeof value);
    return value;
  }
  long whole(double value, long low, long high) const {
    require(value >= low && value <= high, "cut short or damaged");
    return static_cast<long>(value);
  }
  double days(long offset) const {
    const double seconds = read<double>(offset);
    require(std::abs(seconds) < kLongestSeconds, "a segment has an impossible date");
    return seconds / kDaySeconds;
  }
  void require(bool holds, const char* otherwise) const {
    if (!holds) throw std::invalid_argument(name_ + ": " + otherwise);
  }

  std::span<const char> bytes_;
  const std::string& name_;
};

}  // namespace

SpkContents parse_spk(std::span<const char> bytes, const std::string& name) {
  return Parser(bytes, name).parse();
}

Motion Segment::motion(double time, double offset) const {
  const long record = record_at(time + offset);
  const double x = ((time - (origin + (record + 0.5) * period)) + offset) * (2 / period);
  const double* c = coefficients(record);
  const int n = coefficient_count;
  // T_k and its derivative, by their recurrences from k = 1; the constant term is added last.
  double value = x, previous_value = 1, slope = 1, previous_slope = 0;
  Vector3 position{}, velocity{};
  for (int k = 1; k < n; ++k) {
    const Vector3 term{c[k], c[n + k], c[2 * n + k]};
    position += value * term;
    velocity += slope * term;
    const double next_value = 2 * x * value - previous_value;
    const double next_slope = 2 * x * slope + (2 * value - previous_slope);
    previous_value = value, value = next_value, previous_slope = slope, slope = next_slope;
  }
  position += Vector3{c[0], c[n], c[2 * n]};
  return {(1 / kAuKm) * position, (2 / (period * kAuKm)) * velocity};
}

}  // namespace yarkocpp
