#include "raster/interpolation.hpp"

#include "base/simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/interpolation.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "raster/block_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {
namespace {

HWY_INLINE Pair linear_weights(const Primitive& primitive, const Pair& edges) {
  const Floats scale = floats(primitive.inverse_area);
  return {edges.first * scale, edges.second * scale};
}

HWY_INLINE Pair perspective_weights(const Primitive& primitive, const Pair& edges) {
  if (primitive.affine) return linear_weights(primitive, edges);
  const Floats w = floats(1) / plane_value(primitive.inverse_w, edges);
  return {edges.first * floats(primitive.perspective_scale[0]) * w,
          edges.second * floats(primitive.perspective_scale[1]) * w};
}

/// At the centre of a pixel that is covered wholly or not at all, and otherwise at its first covered sample.
HWY_NOINLINE Pair centroid_edge_values(const Block& block, int first) {
  const Pixels pixels = pixels_of(block.x, block.y, block.quads, first);
  Pair edges = edge_values(*block.primitive, pixels, pixel_center);
  const unsigned partly_covered = lanes_of_any_sample(~block.covered);
  const Words block_lane =
      as_words(hn::PromoteTo(int_tag, hn::LoadU(hn::Rebind<std::uint8_t, hn::ScalableTag<std::int32_t>>(),
                                                quad_packings[block.quads].block_lane.data() + first)));
  for (int sample = max_samples - 1; sample >= 0; --sample) {
    const unsigned here = lanes_of_sample(block.covered, sample) & partly_covered;
    if (here == 0) continue;
    const auto mask = hn::RebindMask(float_tag, hn::TestBit(lanes::shift_right(words(here), block_lane), words(1)));
    const Pair at_sample = edge_values(*block.primitive, pixels, sample);
    edges = {hn::IfThenElse(mask, at_sample.first, edges.first), hn::IfThenElse(mask, at_sample.second, edges.second)};
  }
  return edges;
}

HWY_INLINE void write_varyings(const Primitive& primitive, const Pair& weights, int begin, int end, std::size_t row,
                               Word* const* varyings, std::size_t lane) {
  const float* const planes = primitive.varyings();
  for (std::ptrdiff_t i = begin; i < end; ++i) {
    const Floats value = plane_value({planes[i], planes[row + i], planes[2 * row + i]}, weights);
    hn::StoreU(as_words(lanes::canonicalize(value)), word_tag, varyings[i] + lane);
  }
}

HWY_INLINE void write_frag_coord(const Pipeline& pipeline, const Block& block, const Pixels& pixels, const Pair& edges,
                                 const std::array<Word*, 4>& frag_coord, int lane) {
  const Rasterization& state = pipeline.state.rasterization;
  const auto [x, y] = sample_position(block.shaded_at == pixel_center ? 1 : max_samples, block.shaded_at);
  const float shift = state.pixel_center_integer ? 0.5F : 0;
  const auto write = [&](int component, Floats value) HWY_ATTR {
    hn::StoreU(as_words(lanes::canonicalize(value)), word_tag, frag_coord[component] + lane);
  };
  if (frag_coord[0] != nullptr) write(0, lanes::to_float(as_ints(pixels.x)) + floats(x - shift));
  if (frag_coord[1] != nullptr) {
    const Floats row = lanes::to_float(as_ints(pixels.y));
    const auto height = static_cast<float>(pipeline.state.target.height);
    write(1, state.origin_upper_left ? floats(height - y - shift) - row : row + floats(y - shift));
  }
  if (frag_coord[2] != nullptr) write(2, window_depth(pipeline.depth_stencil, *block.primitive, edges));
  if (frag_coord[3] != nullptr) write(3, plane_value(block.primitive->inverse_w, edges));
}

/// All but the perspective-correct varyings at the centre and the flat ones.
HWY_NOINLINE HWY_FLATTEN void interpolate_rarer_inputs(const Pipeline& pipeline, std::span<const Block> blocks,
                                                       const FragmentInputs& inputs) {
  const VaryingLayout& layout = pipeline.varyings;
  const bool has_centroid =
      layout.has(VaryingLayout::perspective_centroid) || layout.has(VaryingLayout::linear_centroid);
  for (const Block& block : blocks) {
    const Primitive& primitive = *block.primitive;
    for (int i = 0; i < quad_packings[block.quads].lanes; i += width) {
      const auto write = [&](VaryingLayout::Group group, const Pair& weights) HWY_ATTR {
        write_varyings(primitive, weights, layout.first[group], layout.first[group + 1], layout.row(),
                       inputs.varyings.data(), block.first_lane + i);
      };
      const Pixels pixels = pixels_of(block.x, block.y, block.quads, i);
      const Pair edges = edge_values(primitive, pixels, block.shaded_at);
      write(VaryingLayout::linear, linear_weights(primitive, edges));
      write_frag_coord(pipeline, block, pixels, edges, inputs.frag_coord, block.first_lane + i);
      if (!has_centroid) continue;
      const Pair at_centroid = centroid_edge_values(block, i);
      write(VaryingLayout::perspective_centroid, perspective_weights(primitive, at_centroid));
      write(VaryingLayout::linear_centroid, linear_weights(primitive, at_centroid));
    }
  }
}

}  // namespace

HWY_FLATTEN void interpolate(const Pipeline& pipeline, std::span<const Block> blocks, const FragmentInputs& inputs) {
  const VaryingLayout& layout = pipeline.varyings;
  Word* const* const varyings = inputs.varyings.data();
  const int row = layout.row(), common = layout.first[VaryingLayout::perspective + 1];
  if (common != 0) {
    for (const Block& block : blocks) {
      const Primitive& primitive = *block.primitive;
      for (int i = 0; i < (width == block_lanes ? width : quad_packings[block.quads].lanes); i += width) {
        const Pair edges = edge_values(primitive, pixels_of(block.x, block.y, block.quads, i), block.shaded_at);
        write_varyings(primitive, perspective_weights(primitive, edges), 0, common, row, varyings,
                       block.first_lane + i);
      }
    }
  }
  if (common != layout.interpolated() || pipeline.builtins.reads_frag_coord) {
    interpolate_rarer_inputs(pipeline, blocks, inputs);
  }
  for (int flat = 0; flat < layout.flats(); ++flat) {
    Word* const out = varyings[layout.interpolated() + flat];
    for (const Block& block : blocks) {
      const Words value = words(reinterpret_cast<const Word*>(block.primitive->varyings())[3 * row + flat]);
      for (int i = 0; i < block_lanes; i += width) hn::StoreU(value, word_tag, out + block.first_lane + i);
    }
  }
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::raster {
Interpolate select_interpolate(Isa isa) { return REFGL_SIMD_SELECT(isa, interpolate); }
}  // namespace refgl::raster
#endif
