// The constants of docs/pixel-rules.md, which fix what the specification leaves to an implementation.
#pragma once

#include <array>

namespace refgl::raster {

/// Raised when the correction of a wrong result changes a golden image.
inline constexpr int pixel_rules_version = 1;

inline constexpr int subpixel_bits = 8;
inline constexpr int subpixels = 1 << subpixel_bits;

/// The largest width and height of a viewport or a target, and the farthest that a viewport's corner is from zero.
inline constexpr int max_viewport_size = 16384;
inline constexpr int max_viewport_offset = 32768;

/// Point sizes and line widths are clamped to lie between 1 and these.
inline constexpr float max_point_size = 1024;
inline constexpr float max_line_width = 255;

/// A target has one sample or this many.
inline constexpr int max_samples = 4;

/// The standard pattern of Vulkan and Direct3D, in subpixels from the pixel's lower left corner.
inline constexpr std::array<std::array<int, 2>, max_samples> sample_offsets = {
    {{96, 32}, {224, 96}, {32, 160}, {160, 224}}};

/// GL_SAMPLE_POSITION and gl_SamplePosition, for `index` below `samples`.
constexpr std::array<float, 2> sample_position(int samples, int index) {
  if (samples <= 1) return {0.5F, 0.5F};
  return {static_cast<float>(sample_offsets[index][0]) / subpixels,
          static_cast<float>(sample_offsets[index][1]) / subpixels};
}

}  // namespace refgl::raster
