// The record of a shaded vertex: what every stage before rasterization hands on, whichever of them is the last.
#pragma once

#include <bit>
#include <cstdint>

#include "base/isa.hpp"

namespace refgl::raster {

inline constexpr int max_distances = 8;

/// A vertex's outcode has a bit for each boundary that it lies beyond.
namespace outside {
inline constexpr Word left = 1, right = 2, bottom = 4, top = 8, near = 16, far = 32;
inline constexpr Word sides = left | right | bottom | top;
inline constexpr int first_clip_bit = 6, first_cull_bit = 14;
inline constexpr Word clip_distances = 0xFFU << first_clip_bit, cull_distances = 0xFFU << first_cull_bit;
inline constexpr Word guard_band = 1U << 22;  ///< Or w is not positive.
inline constexpr Word numbers = 1U << 23;     ///< A coordinate is infinite or NaN.
}  // namespace outside

/// The head of a record. The words of VertexLayout::fields follow it.
struct Vertex {
  float position[4];  ///< In clip coordinates.
  std::int32_t x, y;  ///< In subpixels. From here to `inverse_w`, meaningless outside the guard band.
  float depth;
  float inverse_w;
  Word outcode;
  float point_size;

  const Word* fields() const { return reinterpret_cast<const Word*>(this + 1); }
  Word* fields() { return reinterpret_cast<Word*>(this + 1); }
  float field(int index) const { return std::bit_cast<float>(fields()[index]); }
};
inline constexpr int vertex_head_words = sizeof(Vertex) / sizeof(Word);

/// A point, a line or a triangle, ready to be captured, clipped and set up.
struct AssembledPrimitive {
  const Vertex* corners[3];
  const Vertex* provoking;
  std::uint32_t id;
  std::uint8_t edge_flags;  ///< Bit i is set if the edge from corner i to the next is a boundary of the polygon.
  std::uint16_t layer = 0;
};

}  // namespace refgl::raster
