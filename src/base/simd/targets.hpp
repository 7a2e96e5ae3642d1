// Limits Highway to refgl's instruction sets and picks among the copies of a function. Include it before Highway:
//
//   #include "base/simd/targets.hpp"
//   #undef HWY_TARGET_INCLUDE
//   #define HWY_TARGET_INCLUDE "raster/coverage.cpp"
//   #include <hwy/foreach_target.h>
//   #include <hwy/highway.h>
//   HWY_BEFORE_NAMESPACE();
//   namespace refgl::raster::HWY_NAMESPACE { void cover(...) { ... } }
//   HWY_AFTER_NAMESPACE();
//   #if HWY_ONCE
//   namespace refgl::raster { Cover select_cover(Isa isa) { return REFGL_SIMD_SELECT(isa, cover); } }
//   #endif
#pragma once

#include "base/isa.hpp"

// `portable` is Highway's emulation of 128-bit vectors in plain C++, which Highway turns off for GCC 12.2. The tests
// that compare the instruction sets stand guard over it.
#define HWY_BROKEN_EMU128 0
#define HWY_BASELINE_TARGETS HWY_EMU128
#define HWY_COMPILE_ALL_ATTAINABLE
#define HWY_DISABLE_PCLMUL_AES

#if defined(__x86_64__)
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL)
#define REFGL_SIMD_SELECT(isa, ...)                     \
  ((isa) == ::refgl::Isa::avx512 ? &N_AVX3::__VA_ARGS__ \
   : (isa) == ::refgl::Isa::avx2 ? &N_AVX2::__VA_ARGS__ \
                                 : &N_EMU128::__VA_ARGS__)
#else
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#define REFGL_SIMD_SELECT(isa, ...) ((isa) == ::refgl::Isa::neon ? &N_NEON::__VA_ARGS__ : &N_EMU128::__VA_ARGS__)
#endif
