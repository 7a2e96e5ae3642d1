// A rectangle of pixels, in the form that is easy to intersect.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "raster/pipeline_state.hpp"

namespace refgl::raster {

/// The pixels with x0 <= x < x1 and y0 <= y < y1.
struct PixelBox {
  int x0 = 0, y0 = 0, x1 = 0, y1 = 0;

  int width() const { return x1 - x0; }
  int height() const { return y1 - y0; }
  bool empty() const { return x1 <= x0 || y1 <= y0; }
};

inline PixelBox intersect(const PixelBox& a, const PixelBox& b) {
  return {std::max(a.x0, b.x0), std::max(a.y0, b.y0), std::min(a.x1, b.x1), std::min(a.y1, b.y1)};
}

/// The pixels of a `width` by `height` surface that pass the scissor test.
inline PixelBox scissored(int width, int height, const std::optional<Rectangle>& scissor) {
  if (!scissor) return {0, 0, width, height};
  const auto within = [](std::int64_t value, int size) {
    return static_cast<int>(std::clamp<std::int64_t>(value, 0, size));
  };
  return {within(scissor->x, width), within(scissor->y, height),
          within(std::int64_t{scissor->x} + scissor->width, width),
          within(std::int64_t{scissor->y} + scissor->height, height)};
}

}  // namespace refgl::raster
