#include "simd/dispatch.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace yarkocpp {
namespace {

constexpr const char* kNames[] = {"baseline", "avx2", "avx512"};

InstructionSet widest_available() {
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl");
    return wide ? InstructionSet::avx512 : InstructionSet::avx2;
  }
#endif
  return InstructionSet::baseline;
}

InstructionSet choose() {
  const InstructionSet widest = widest_available();
  const char* pinned = std::getenv("YARKOCPP_SIMD");
  if (pinned == nullptr || *pinned == '\0') return widest;
  const std::string wanted = pinned;
  for (int index = 0; index < 3; ++index) {
    if (wanted != kNames[index]) continue;
    if (index > static_cast<int>(widest)) {
      throw std::invalid_argument("YARKOCPP_SIMD=" + wanted + ": this processor lacks it");
    }
    return static_cast<InstructionSet>(index);
  }
  throw std::invalid_argument("YARKOCPP_SIMD=" + wanted + ": expected baseline, avx2 or avx512");
}

}  // namespace

InstructionSet instruction_set() {
  static const InstructionSet chosen = choose();
  return chosen;
}

const char* instruction_set_name() { return kNames[static_cast<int>(instruction_set())]; }

}  // namespace yarkocpp
