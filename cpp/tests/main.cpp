// Runs the core's tests, on the kernel that YARKOCPP_SIMD names or else the widest.
#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <vector>

#include "check.hpp"

namespace tests {
namespace {

struct Test {
  const char* name;
  void (*body)();
};

std::vector<Test>& all_tests() {
  static std::vector<Test> tests;
  return tests;
}

// Not a type that the core throws, so that no test catches it by mistake.
struct Failure : std::domain_error {
  using std::domain_error::domain_error;
};

}  // namespace

bool add_test(const char* name, void (*body)()) {
  all_tests().push_back({name, body});
  return true;
}

void check(bool holds, const std::string& what, int line) {
  if (!holds) throw Failure("line " + std::to_string(line) + ": " + what);
}

void check_near(double value, double expected, double tolerance, const char* what, int line) {
  char text[300];
  std::snprintf(text, sizeof text, "%s is %.17g, not %.17g ± %g", what, value, expected, tolerance);
  check(std::abs(value - expected) <= tolerance, text, line);
}

bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

const yarkocpp::Ephemeris& ephemeris() {
  static const yarkocpp::Ephemeris opened(planets_path, asteroids_path);
  return opened;
}

}  // namespace tests

int main(int count, char** arguments) {
  if (count < 3) {
    std::fprintf(stderr, "usage: core_tests de440.bsp sb441-n16.bsp [PART_OF_A_NAME]\n");
    return 2;
  }
  tests::planets_path = arguments[1], tests::asteroids_path = arguments[2];
  int passed = 0, failed = 0;
  for (const auto& [name, body] : tests::all_tests()) {
    if (count > 3 && !tests::contains(name, arguments[3])) continue;
    try {
      body();
      ++passed;
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", name, error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed > 0 || passed == 0;
}
