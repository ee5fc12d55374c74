// Chooses, once per process, which instruction set the kernels run on.
#pragma once

namespace yarkocpp {

enum class InstructionSet { baseline, avx2, avx512 };

// The widest set that this processor has, or the one that YARKOCPP_SIMD names.
// Throws std::invalid_argument if that variable names an unknown or unavailable set.
InstructionSet instruction_set();
const char* instruction_set_name();

}  // namespace yarkocpp

// YK_DECLARE_KERNEL(void run(Job&)) declares `run` for every instruction set, and
// YK_KERNEL(run)(job) calls the chosen one. Use both inside namespace yarkocpp.
// clang-format off
#if defined(__x86_64__)
#define YK_DECLARE_KERNEL(...)        \
  namespace baseline { __VA_ARGS__; } \
  namespace avx2 { __VA_ARGS__; }     \
  namespace avx512 { __VA_ARGS__; }
#define YK_KERNEL(name)                                         \
  (instruction_set() == InstructionSet::avx512 ? &avx512::name  \
   : instruction_set() == InstructionSet::avx2 ? &avx2::name    \
                                               : &baseline::name)
#else
#define YK_DECLARE_KERNEL(...) namespace baseline { __VA_ARGS__; }
#define YK_KERNEL(name) (instruction_set(), &baseline::name)
#endif
// clang-format on
