#include <filesystem>
#include <fstream>
#include <stdexcept>

#include <unistd.h>

#include "samples.hpp"

using namespace yarkocpp;
using namespace tests;

namespace {

// The first bytes of the planets' file, in a file that lasts as long as this object.
struct ShortenedFile {
  explicit ShortenedFile(long size) {
    std::string bytes(size, '\0');
    std::ifstream(planets_path, std::ios::binary).read(bytes.data(), size);
    std::ofstream(path, std::ios::binary) << bytes;
  }
  ~ShortenedFile() { std::filesystem::remove(path); }

  const std::string path =
      std::filesystem::temp_directory_path() / ("yarkocpp-" + std::to_string(getpid()) + ".bsp");
};

}  // namespace

// From SPICE's spkgeo, on the same two files.
TEST(bodies_are_where_spice_puts_them) {
  const State earth{0.040524826624271655, -0.9310142067038961,   -0.40375117882672806,
                    0.016904892752291588, 0.0005086500837881465, 0.00022045756642420018};
  const State vesta{1.2626406060258317,   2.1283220711939004,  0.6830287381067343,
                    -0.00874374395681313, 0.00452390865022274, 0.0029442316985571486};
  for (int k = 0; k < 6; ++k) {
    CHECK_NEAR(ephemeris().state(kEarth, 2000)[k], earth[k], 1e-14);
    CHECK_NEAR(ephemeris().state(2000004, 2000)[k], vesta[k], 1e-14);
  }
}

TEST(the_ephemeris_serves_its_span_and_no_more) {
  for (const double end : {ephemeris().first_time(), ephemeris().last_time()}) {
    CHECK_NEAR(distance_km(ephemeris().state(kEarth, end), {}) / kAuKm, 1, 0.03);
    CHECK_THROWS(ephemeris().state(kEarth, end * 1.001), std::invalid_argument, "outside");
  }
  CHECK_THROWS(ephemeris().state(kEarth, NAN), std::invalid_argument, "outside");
  CHECK_THROWS(ephemeris().state(12345, 0), std::invalid_argument, "12345");
}

TEST(wrong_files_are_refused_by_name) {
  CHECK_THROWS(Ephemeris("absent.bsp", asteroids_path), std::invalid_argument, "absent.bsp");
  CHECK_THROWS(Ephemeris(asteroids_path, planets_path), std::invalid_argument, "do not hold");
  for (const long size : {0, 7, 1024, 5000, 1000000}) {
    const ShortenedFile file(size);
    CHECK_THROWS(Ephemeris(file.path, asteroids_path), std::invalid_argument, file.path);
  }
}
