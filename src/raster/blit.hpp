// Copies between surfaces with scaling, flipping, filtering and multisample resolve (OpenGL 4.6 §18.3.1).
#pragma once

#include <optional>

#include "raster/pipeline_state.hpp"

namespace refgl::raster {

/// As glBlitFramebuffer takes them: any integers, in either order.
struct BlitBox {
  int x0 = 0, y0 = 0, x1 = 0, y1 = 0;
};

enum class Aspect : std::uint8_t { color, depth, stencil };

/// One aspect of layer 0 of each surface. They may be the same surface; all is read before anything is written.
struct Blit {
  texel::Surface source, destination;
  BlitBox from, to;
  Aspect aspect = Aspect::color;
  bool linear = false;
  bool srgb = false;                 ///< Convert from and to the sRGB formats.
  std::optional<Rectangle> scissor;  ///< Of the destination.
};

/// Runs at once: call Renderer::finish() first. A pixel whose source lies outside the source surface is left alone.
void blit(const Blit& blit, Isa isa, ThreadPool& threads);

}  // namespace refgl::raster
