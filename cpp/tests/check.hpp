// The tests' harness: TEST(name) { ... } defines one, which stops at its first failed check.
#pragma once

#include <string>

#include "yarkocpp/ephemeris.hpp"

namespace tests {

bool add_test(const char* name, void (*body)());
void check(bool holds, const std::string& what, int line);
void check_near(double value, double expected, double tolerance, const char* what, int line);
bool contains(const std::string& text, const std::string& part);

// From the command line.
inline std::string planets_path, asteroids_path;
const yarkocpp::Ephemeris& ephemeris();

}  // namespace tests

#define TEST(name)                                               \
  static void name();                                            \
  static const bool name##_added = tests::add_test(#name, name); \
  static void name()

#define CHECK(condition) tests::check(static_cast<bool>(condition), #condition, __LINE__)
#define CHECK_NEAR(value, expected, tolerance) \
  tests::check_near(value, expected, tolerance, #value, __LINE__)
#define CHECK_THROWS(statement, Error, part)                                   \
  try {                                                                        \
    statement;                                                                 \
    tests::check(false, "nothing was thrown", __LINE__);                       \
  } catch (const Error& error) {                                               \
    tests::check(tests::contains(error.what(), part), error.what(), __LINE__); \
  }
