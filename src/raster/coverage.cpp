#include "raster/coverage.hpp"

#include <algorithm>

#include "base/simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/coverage.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "raster/block_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {
namespace {

/// Up to this many pixels, testing each block from scratch costs less than preparing to step between them.
constexpr int small_box = 16 * width;

/// The lanes of a block from a column or a row on.
constexpr unsigned from_column[] = {0xFFFF, 0xFAFA, 0xF0F0, 0xA0A0, 0};
constexpr unsigned from_row[] = {0xFFFF, 0xFFCC, 0xFF00, 0xCC00, 0};

/// The edges that still need testing. Their values are in units of `subpixels`, rounded down after the fill rule has
/// been applied, so that a sample is outside just where one is negative.
template <int positions>
struct EdgeWalk {
  Word a[4], b[4];
  Word at_origin[positions][4];
};

enum class Overlap : std::uint8_t { none, partial, whole };

template <int positions>
HWY_INLINE Overlap begin_walk(const Primitive& primitive, const PixelBox& box, int x0, int y0,
                              EdgeWalk<positions>& walk) {
  bool any_tested = false;
#pragma GCC unroll 4
  for (int index = 0; index < 4; ++index) {
    const Edge& edge = primitive.edges[index];
    const std::int64_t a = edge.a, b = edge.b, bias = edge.is_inclusive() ? 0 : 1;
    bool tested = (primitive.tested_edges >> index & 1) != 0;
    if (tested) {
      const std::int64_t center = (edge.c - bias) >> subpixel_bits;
      const std::int64_t reach = positions > 1 ? (std::abs(a) + std::abs(b)) / 2 + 1 : 0;
      const std::int64_t left = a * box.x0, right = a * (box.x1 - 1), bottom = b * box.y0, top = b * (box.y1 - 1);
      if (center + std::max(left, right) + std::max(bottom, top) + reach < 0) return Overlap::none;
      tested = center + std::min(left, right) + std::min(bottom, top) - reach < 0;
    }
    any_tested |= tested;
    const Word keep = tested ? ~Word{0} : 0;
    walk.a[index] = edge.a & keep;
    walk.b[index] = edge.b & keep;
    for (int position = 0; position < positions; ++position) {
      const std::int64_t constant = positions > 1 ? edge.at_sample(position) : edge.c;
      walk.at_origin[position][index] =
          static_cast<Word>(((constant - bias) >> subpixel_bits) + a * x0 + b * y0) & keep;
    }
  }
  return any_tested ? Overlap::partial : Overlap::whole;
}

HWY_INLINE Block* append(Block* out, const Primitive& primitive, int x, int y, SampleMask covered) {
  *out = {&primitive, covered, covered,     static_cast<std::uint16_t>(x), static_cast<std::uint16_t>(y),
          0,          0,       pixel_center};
  return out + (covered != 0 ? 1 : 0);
}

/// Visits the blocks of a box; `inside(dx, dy)` gives the samples inside the edges of the block that far from the
/// first.
template <typename Inside>
HWY_INLINE Block* walk_blocks(const Pipeline& pipeline, const Primitive& primitive, const PixelBox& box, Block* out,
                              Inside inside) {
  const int x0 = box.x0 & -block_size, last_x = (box.x1 - 1) & -block_size;
  const int y0 = box.y0 & -block_size, last_y = (box.y1 - 1) & -block_size;
  const SampleMask left = from_column[box.x0 - x0] * every_sample,
                   right = ~(from_column[box.x1 - last_x] * every_sample);
  for (int y = y0; y <= last_y; y += block_size) {
    const unsigned rows = from_row[std::max(box.y0 - y, 0)] & ~from_row[std::min(box.y1 - y, block_size)];
    const SampleMask in_rows = rows * every_sample & pipeline.enabled_samples;
    SampleMask in_box = in_rows & left;
    for (int x = x0; x < last_x; x += block_size, in_box = in_rows) {
      out = append(out, primitive, x, y, inside(x - x0, y - y0) & in_box);
    }
    out = append(out, primitive, last_x, y, inside(last_x - x0, y - y0) & in_box & right);
  }
  return out;
}

/// For a narrow primitive, at pixel centres. It is one loop with no branch in it, as a mispredicted branch costs as
/// much as a block.
HWY_INLINE Block* cover_small_box(const Pipeline& pipeline, const Primitive& primitive, const PixelBox box,
                                  Block* out) {
  const int x0 = box.x0 & -block_size;
  const SampleMask samples = pipeline.enabled_samples & every_sample;
  int x = x0, y = box.y0 & -block_size;
  do {
    unsigned covered = 0;
    for (int i = 0; i < block_lanes; i += width) {
      const Pixels pixels = pixels_of(x, y, all_quads, i);
      const auto value = [&](int edge) HWY_ATTR {
        return narrow_edge_value(primitive.edges[edge], primitive.inside[edge], pixels);
      };
      const Words signs = (value(0) | value(1) | value(2)) | value(3) | (pixels.x - words(box.x0)) |
                          (words(box.x1 - 1) - pixels.x) | (pixels.y - words(box.y0)) | (words(box.y1 - 1) - pixels.y);
      covered |= lane_bits(as_ints(signs) > ints(-1), i);
    }
    out = append(out, primitive, x, y, covered * samples);
    const int within_row = (x + block_size - box.x1) >> 31;
    x = x0 + ((x - x0 + block_size) & within_row);
    y += block_size & ~within_row;
  } while (y < box.y1);
  return out;
}

template <int positions>
HWY_NOINLINE HWY_FLATTEN Block* cover_any_box(const Pipeline& pipeline, const Primitive& primitive, const PixelBox& box,
                                              Block* out) {
  EdgeWalk<positions> walk;
  const Overlap overlap = begin_walk(primitive, box, box.x0 & -block_size, box.y0 & -block_size, walk);
  if (overlap == Overlap::none) return out;
  if (overlap == Overlap::whole)
    return walk_blocks(pipeline, primitive, box, out, [](int, int) { return ~SampleMask{0}; });

  constexpr int vectors = block_lanes / width;
  Words steps[4][vectors];
  const QuadPacking& whole_block = quad_packings[all_quads];
#pragma GCC unroll 4
  for (int edge = 0; edge < 4; ++edge) {
    for (int i = 0; i < vectors; ++i) {
      steps[edge][i] = words(walk.a[edge]) * as_words(hn::Load(int_tag, whole_block.x.data() + i * width)) +
                       words(walk.b[edge]) * as_words(hn::Load(int_tag, whole_block.y.data() + i * width));
    }
  }
  return walk_blocks(pipeline, primitive, box, out, [&](Word dx, Word dy) HWY_ATTR {
    SampleMask outside = 0;
    for (int position = 0; position < positions; ++position) {
      const auto corner = [&](int edge) HWY_ATTR {
        return words(walk.at_origin[position][edge] + walk.a[edge] * dx + walk.b[edge] * dy);
      };
      const Words c0 = corner(0), c1 = corner(1), c2 = corner(2), c3 = corner(3);
#pragma GCC unroll 4
      for (int i = 0; i < vectors; ++i) {
        const Words signs = (c0 + steps[0][i]) | (c1 + steps[1][i]) | (c2 + steps[2][i]) | (c3 + steps[3][i]);
        outside |= SampleMask{lane_bits(as_ints(signs) < ints(0), i * width)} << (position * block_lanes);
      }
    }
    return ~(positions > 1 ? outside : outside * every_sample);
  });
}

}  // namespace

HWY_FLATTEN Block* cover_centers(const Pipeline& pipeline, const Primitive& primitive, const PixelBox& box,
                                 Block* out) {
  // Four lanes at a time, and with no instruction that multiplies them, stepping always wins.
  if (width > 4 && primitive.narrow && box.width() * box.height() <= small_box) {
    return cover_small_box(pipeline, primitive, box, out);
  }
  return cover_any_box<1>(pipeline, primitive, box, out);
}

Block* cover_samples(const Pipeline& pipeline, const Primitive& primitive, const PixelBox& box, Block* out) {
  return cover_any_box<max_samples>(pipeline, primitive, box, out);
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::raster {
Cover select_cover(Isa isa, bool multisample) {
  return multisample ? REFGL_SIMD_SELECT(isa, cover_samples) : REFGL_SIMD_SELECT(isa, cover_centers);
}
}  // namespace refgl::raster
#endif
