// A primitive after set-up, as it waits in a tile: four edge functions, and the planes of its depth and its varyings.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "raster/pixel_box.hpp"

namespace refgl::raster {

struct Pipeline;
struct PreparedClear;

/// A draw or a clear, shared by all the primitives that it queues. One for each of Pipeline::other_viewports follows
/// it.
struct Command {
  const Pipeline* pipeline = nullptr;
  std::span<const Word> uniforms;  ///< Of the fragment stage.
  const PreparedClear* clear = nullptr;
  std::uint64_t serial = 0;
};

/// At the centre of pixel (x, y) its value is subpixels * (a * x + b * y) + c.
struct Edge {
  std::int32_t a, b;
  std::int64_t c;

  /// The fill rule: whether a sample at which the value is zero is inside. Left edges and level bottom edges are.
  bool is_inclusive() const { return 2 * a + (b > 0 ? 1 : 0) > 0; }

  /// What takes the place of `c` at a sample of a multisample target.
  std::int64_t at_sample(int sample) const {
    const auto [x, y] = sample_offsets[sample];
    return c + std::int64_t{a} * (x - subpixels / 2) + std::int64_t{b} * (y - subpixels / 2);
  }
};

/// What an edge's value has beyond a multiple of `subpixels`, in that unit.
inline float fraction_of(std::int64_t value) {
  return static_cast<float>(static_cast<int>(value & (subpixels - 1))) / subpixels;
}

/// A value at a sample is `base + (e1 * along1 + e2 * along2)`, with e1 and e2 the values of edges 1 and 2.
struct Plane {
  float base, along1, along2;
};

/// Points, lines and triangles alike. VaryingLayout::words() words follow it in memory.
struct alignas(16) Primitive {
  /// A sample is covered if it is in `box` and inside each edge in `tested_edges`.
  std::array<Edge, 4> edges;
  /// Short forms of the edges at the centre of pixel (0, 0), in units of `subpixels` and modulo 2^32. With `a * x + b *
  /// y` added, those of a narrow primitive are true near its box.
  std::array<Word, 4> inside;  ///< Negative where the centre is outside a tested edge.
  std::array<Word, 2> whole;   ///< Of edges 1 and 2.
  std::array<float, 2> fraction;
  const Command* command;
  std::array<std::uint16_t, 4> box;
  Plane depth;
  float depth_offset;
  Plane inverse_w;
  std::array<float, 2> perspective_scale;  ///< Times e1 and e2, over the interpolated 1/w, gives the weights.
  float inverse_area;                      ///< Times e1 and e2 gives the weights in window space.
  std::uint16_t layer;
  std::uint8_t tested_edges;
  bool front_facing;
  bool smooth;  ///< Antialiased by area: see antialiasing.hpp.
  bool affine;  ///< All its vertices have the same w.
  bool narrow;  ///< Near its box, each edge's value in units of `subpixels` fits 32 bits (31 if it is not tested).

  PixelBox bounds() const { return {box[0], box[1], box[2], box[3]}; }
  void set_bounds(const PixelBox& pixels) {
    box = {static_cast<std::uint16_t>(pixels.x0), static_cast<std::uint16_t>(pixels.y0),
           static_cast<std::uint16_t>(pixels.x1), static_cast<std::uint16_t>(pixels.y1)};
  }

  const float* varyings() const { return reinterpret_cast<const float*>(this + 1); }
  float* varyings() { return reinterpret_cast<float*>(this + 1); }
};

}  // namespace refgl::raster
