// libFuzzer's entry point for fuzz_spk.py. A damaged ephemeris must be refused with
// std::invalid_argument, or else be safe to evaluate and to integrate in, or to give up on.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "ephemeris/spk.hpp"
#include "yarkocpp/errors.hpp"
#include "yarkocpp/trajectory.hpp"

using namespace yarkocpp;

namespace {

// In the fuzzer's own buffer, where the sanitizer sees a read past the end; in a mapped file it
// would not.
void evaluate_segments(std::span<const char> bytes) {
  for (const Segment& segment : parse_spk(bytes, "input").segments) {
    for (const double time : {segment.first, (segment.first + segment.last) / 2, segment.last}) {
      segment.motion(time, 0);
    }
  }
}

void integrate_in(std::span<const char> bytes) {
  static const int file = memfd_create("spk", 0);
  const auto size = static_cast<ssize_t>(bytes.size());
  if (ftruncate(file, size) != 0 || pwrite(file, bytes.data(), size, 0) != size) std::abort();
  const std::string path = "/proc/self/fd/" + std::to_string(file);
  const Ephemeris ephemeris(path, path);
  const double first = ephemeris.first_time(), last = std::min(ephemeris.last_time(), first + 32);
  ephemeris.state(399, ephemeris.last_time());
  // Absurd planets can hold the integrator until its own limit on steps, which is slow here.
  TrajectoryOptions options;
  options.dynamics.heartbeat = [beats = 0]() mutable {
    if (++beats > 1) throw OrbitError("enough steps");
  };
  const Orbit orbit{first + (last - first) / 2, {1, 0, 0, 0, 0.017, 0}};
  Trajectory(ephemeris, orbit, first, last, options);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::span bytes(reinterpret_cast<const char*>(data), size);
  try {
    evaluate_segments(bytes);
    integrate_in(bytes);
  } catch (const std::invalid_argument&) {
  } catch (const OrbitError&) {
  }
  return 0;
}
