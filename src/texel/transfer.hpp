// Copies boxes of pixels from one layout to another (OpenGL 4.6 §8.4.4 and §18.2).
#pragma once

#include <cstddef>

#include "base/isa.hpp"
#include "texel/format.hpp"
#include "texel/surface.hpp"

namespace refgl::texel {

struct Extent {
  int width = 0, height = 0, depth = 0;

  bool empty() const { return width == 0 || height == 0 || depth == 0; }
  bool operator==(const Extent&) const = default;
};

struct Box {
  int x = 0, y = 0, z = 0;
  Extent size;
};

/// The corner of a box of pixels in a surface or in client memory. Normalized channels may have 32 bits here.
struct Pixels {
  std::byte* data = nullptr;
  Layout layout;
  std::size_t row_pitch = 0, layer_pitch = 0;
  bool shared = false;  ///< Each pixel has other bits, which a write must keep: a stencil index beside a depth.

  std::byte* row(int y, int z) const { return data + y * row_pitch + z * layer_pitch; }
};

/// The colour or depth, and the stencil index, from a texel on. A box in a compressed surface starts at a block.
Pixels pixels_at(const Surface& surface, int x, int y, int z);
Pixels stencil_at(const Surface& surface, int x, int y, int z);

enum class Clamp : std::uint8_t { to_destination, unit_interval };

/// sRGB values are carried over as they are. Integers are clamped to the destination's range.
void convert_pixels(Isa isa, const Pixels& from, const Pixels& to, Extent size, Clamp clamp = Clamp::to_destination);

/// An index keeps the low bits that the destination can hold (table 18.3); either side may hold it as a float.
void convert_indices(Isa isa, const Pixels& from, const Pixels& to, Extent size);

/// Copies the bytes of pixels or blocks of one size. The boxes may overlap.
void copy_pixels(const Pixels& from, const Pixels& to, Extent size);

}  // namespace refgl::texel
