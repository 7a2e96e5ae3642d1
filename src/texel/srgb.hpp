// Exact conversion between 8-bit sRGB codes and linear floats, as tables that tools/generate/srgb.py computes.
#pragma once

#include <array>

#include "base/isa.hpp"

namespace refgl::texel {

/// The bits of each code's linear value, correctly rounded (OpenGL 4.6 §8.24).
extern const std::array<Word, 256> srgb_to_linear;

/// The code nearest to a linear value (OpenGL 4.6 §17.3.7). With `bits` the value's bits, clamped to
/// [srgb_least_bits, 1.0], it is (srgb_buckets[(bits - srgb_least_bits) >> 16] + (bits & 0xFFFF)) >> 16.
inline constexpr Word srgb_least_bits = 0x39000000;
extern const std::array<Word, 1665> srgb_buckets;

}  // namespace refgl::texel
