#include "raster/projection.hpp"

#include <algorithm>
#include <cmath>

#include "base/simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/projection.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "raster/transpose_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {
namespace {

template <typename Mask>
HWY_INLINE Words bit_where(Mask mask, Word bit) {
  return hn::IfThenElseZero(hn::RebindMask(word_tag, mask), words(bit));
}

HWY_INLINE Words position_outcode(const Pipeline& pipeline, Floats x, Floats y, Floats z, Floats w) {
  const Rasterization& rasterization = pipeline.state.rasterization;
  const Floats zero = floats(0), minus_w = hn::Neg(w);
  Words code = bit_where(x < minus_w, outside::left) | bit_where(x > w, outside::right) |
               bit_where(y < minus_w, outside::bottom) | bit_where(y > w, outside::top);
  if (!rasterization.depth_clamp) {
    code = code | bit_where(z < (rasterization.depth_zero_to_one ? zero : minus_w), outside::near) |
           bit_where(z > w, outside::far);
  }
  const auto beyond = hn::Or(lanes::abs(x) > w * floats(pipeline.window.guard_band[0]),
                             lanes::abs(y) > w * floats(pipeline.window.guard_band[1]));
  const Floats zero_if_finite = (x - x) + (y - y) + ((z - z) + (w - w));  // NOLINT(misc-redundant-expression)
  return code | bit_where(hn::Or(beyond, w <= zero), outside::guard_band) |
         bit_where(hn::Not(zero_if_finite == zero), outside::numbers);
}

/// A NaN is outside.
HWY_INLINE Words distance_outcode(const Word* const* distances, int count, int first_bit, int lane) {
  Words code = words(0);
  for (int i = 0; i < count; ++i) {
    const Floats distance = as_floats(hn::Load(word_tag, distances[i] + lane));
    code = code | bit_where(hn::Not(distance >= floats(0)), Word{1} << (first_bit + i));
  }
  return code;
}

HWY_INLINE Words snap(Floats coordinate, const WindowTransform& window, int axis) {
  const Floats nearest = lanes::round_even(coordinate * floats(window.scale[axis]));
  return as_words(lanes::to_int_in_range(nearest)) + words(window.center[axis]);
}

}  // namespace

HWY_FLATTEN void write_vertices(const Pipeline& pipeline, const Word* const* columns, int count, Word* records) {
  const VertexLayout& layout = pipeline.vertex;
  const WindowTransform window = pipeline.window;
  const Word* const* fields = columns + vertex_head_words;
  const std::ptrdiff_t stride = layout.words;
  for (int i = 0; i < count; i += width) {
    const auto column = [&](int word) HWY_ATTR { return hn::Load(word_tag, columns[word] + i); };
    const auto from_word = [&](int word) {
      return [first = records + i * stride + word, stride](int lane) { return first + lane * stride; };
    };
    const Floats x = as_floats(column(0)), y = as_floats(column(1)), z = as_floats(column(2)), w = as_floats(column(3));
    store_records(as_words(x), as_words(y), as_words(z), as_words(w), from_word(0));

    const Floats depth = z / w * floats(window.depth_scale) + floats(window.depth_bias);
    store_records(snap(x / w, window, 0), snap(y / w, window, 1), as_words(depth), as_words(floats(1) / w),
                  from_word(4));

    const Words outcode =
        position_outcode(pipeline, x, y, z, w) |
        distance_outcode(fields + layout.first_clip_distance, layout.clip_distances, outside::first_clip_bit, i) |
        distance_outcode(fields + layout.first_cull_distance, layout.cull_distances, outside::first_cull_bit, i);
    store_records(outcode, column(9), column(10), column(11), from_word(8));
    for (int word = 12; word < stride; word += 4) {
      store_records(column(word), column(word + 1), column(word + 2), column(word + 3), from_word(word));
    }
  }
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::raster {

static_assert(offsetof(Vertex, x) == 4 * sizeof(Word) && offsetof(Vertex, outcode) == 8 * sizeof(Word));

WriteVertices select_write_vertices(Isa isa) { return REFGL_SIMD_SELECT(isa, write_vertices); }

void project(const WindowTransform& window, Vertex& vertex) {
  const float w = vertex.position[3];
  const auto snap = [&](int axis) {
    const float coordinate = std::clamp(vertex.position[axis] / w, -window.guard_band[axis], window.guard_band[axis]);
    return static_cast<std::int32_t>(std::rint(coordinate * window.scale[axis])) + window.center[axis];
  };
  vertex.x = snap(0);
  vertex.y = snap(1);
  vertex.depth = vertex.position[2] / w * window.depth_scale + window.depth_bias;
  vertex.inverse_w = 1 / w;
}

void reproject(const WindowTransform& window, Vertex& vertex) {
  const auto [x, y, z, w] = vertex.position;
  const bool beyond = std::abs(x) > w * window.guard_band[0] || std::abs(y) > w * window.guard_band[1] || w <= 0;
  vertex.outcode = (vertex.outcode & ~outside::guard_band) | (beyond ? outside::guard_band : 0);
  if ((vertex.outcode & (outside::guard_band | outside::numbers)) == 0) project(window, vertex);
}

}  // namespace refgl::raster
#endif
