// The least that a driver must offer for floats of each precision (GLSL ES 3.20 §4.7.1).
#pragma once

#include "base/isa.hpp"
#include "types/qualifiers.hpp"

namespace refgl::conformance::ranged {

struct FloatFormat {
  bool is_coarse = false;    ///< A float has more than this format.
  float epsilon = 0x1p-23F;  ///< A unit in the last place of 1.
  Word dropped_bits = 0;     ///< Of a float's mantissa.
  float least_normal = 0x1p-126F;
  float largest = 0x1.fffffep127F;
  float largest_divisor = 0x1p126F;
  float logarithm_error = 0x1p-21F;  ///< Absolute, on [0.5, 2].
  float wave_error = 0x1p-11F;       ///< Of sin and cos on [-π, π], by Vulkan's convention.
  float far_wave_error = 0x1p-12F;   ///< Beyond that and for each radian, by dEQP's.
};

inline constexpr FloatFormat high_format;
inline constexpr FloatFormat medium_format = {true,    0x1p-10F, 0x1FFF,  0x1p-14F, 0x1.ffcp13F,
                                              0x1p14F, 0x1p-7F,  0x1p-7F, 0x1p-10F};

/// lowp has a fixed point. Its operations are bounded as mediump's, and then put on this grid.
inline constexpr float low_step = 0x1p-8F, low_largest = 2 - low_step;

constexpr bool is_relaxed(Precision precision) { return precision == Precision::low || precision == Precision::medium; }
constexpr const FloatFormat& format_at(Precision precision) {
  return is_relaxed(precision) ? medium_format : high_format;
}

}  // namespace refgl::conformance::ranged
