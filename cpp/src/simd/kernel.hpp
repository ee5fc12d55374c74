// Brackets the code of a *_kernel.cpp file, which is compiled once per instruction set.
//
// Include every standard and shared header first, then put the kernel between YK_KERNEL_BEGIN and
// YK_KERNEL_END. The instruction set is switched on by pragma, not by compiler flag: with a flag,
// the linker may keep an AVX copy of a shared inline function and hand it to baseline callers.
#pragma once

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#define YK_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define YK_TARGET_PUSH(features) \
  YK_PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define YK_TARGET_POP YK_PRAGMA(clang attribute pop)
#else
#define YK_TARGET_PUSH(features) YK_PRAGMA(GCC push_options) YK_PRAGMA(GCC target features)
#define YK_TARGET_POP YK_PRAGMA(GCC pop_options)
#endif

// clang-format off
#if defined(YK_KERNEL_AVX512)
#define YK_KERNEL_BEGIN \
  YK_TARGET_PUSH("avx2,fma,avx512f,avx512dq,avx512vl") namespace yarkocpp::avx512 {
#define YK_KERNEL_END } YK_TARGET_POP
#elif defined(YK_KERNEL_AVX2)
#define YK_KERNEL_BEGIN YK_TARGET_PUSH("avx2,fma") namespace yarkocpp::avx2 {
#define YK_KERNEL_END } YK_TARGET_POP
#else
#define YK_KERNEL_BEGIN namespace yarkocpp::baseline {
#define YK_KERNEL_END }
#endif
// clang-format on
