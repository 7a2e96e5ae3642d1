// Clears buffers (OpenGL 4.6 §17.4.3).
#pragma once

#include <array>

#include "raster/pixel_box.hpp"
#include "raster/renderer.hpp"
#include "texel/codec.hpp"

namespace refgl::raster {

/// A Clear as the bits to put in each surface.
struct PreparedClear {
  PreparedClear(const Clear& clear, Isa isa);

  /// Clears every sample of the pixels in a box of at most max_tile_width columns.
  void apply(const PixelBox& box) const;

  struct Fill {
    texel::Surface surface;
    texel::Texel value{}, kept_bits{};
  };
  std::array<Fill, max_draw_buffers + 2> fills;
  int fill_count = 0;

 private:
  void add(const texel::Surface& surface, const texel::Texel& value, const texel::Texel& written_bits);
};

}  // namespace refgl::raster
