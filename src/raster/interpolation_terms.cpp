#include "raster/interpolation_terms.hpp"

#include <algorithm>

#include "base/numeric.hpp"
#include "interp/interpolation_terms.hpp"

namespace refgl::raster {
namespace {

using Term = interp::InterpolationTerm;
static_assert(Term::samples == max_samples);

float offset_of(int sample, int axis) {
  return sample == pixel_center ? 0 : sample_position(max_samples, sample)[axis] - 0.5F;
}

/// Where a `centroid` varying is taken.
int centroid_of(const Pipeline& pipeline, const Block& block, int lane) {
  if (pipeline.shades_each_sample || !pipeline.multisample) return block.shaded_at;
  const SampleMask covered = block.covered >> lane & every_sample;
  return covered == 0 || covered == every_sample ? pixel_center : std::countr_zero(covered) / block_lanes;
}

float term_at(const Pipeline& pipeline, int term, const Block& block, int lane) {
  const Primitive& primitive = *block.primitive;
  if (term < Term::edge_step) {
    const Edge& edge = primitive.edges[1 + term - Term::edge];
    const std::int64_t x = block.x + lane_x(lane), y = block.y + lane_y(lane);
    return static_cast<float>(edge.a * x + edge.b * y + (edge.c >> subpixel_bits)) + fraction_of(edge.c);
  }
  if (term < Term::inverse_area) {
    const Edge& edge = primitive.edges[1 + (term - Term::edge_step) / 2];
    return static_cast<float>((term - Term::edge_step) % 2 == 0 ? edge.a : edge.b);
  }
  if (term == Term::inverse_area) return primitive.inverse_area;
  if (term < Term::perspective_scale) {
    const Plane plane = primitive.affine ? Plane{1, 0, 0} : primitive.inverse_w;
    return std::array{plane.base, plane.along1, plane.along2}[term - Term::inverse_w];
  }
  if (term < Term::centroid) {
    return primitive.affine ? primitive.inverse_area : primitive.perspective_scale[term - Term::perspective_scale];
  }
  if (term < Term::sample_offset) return offset_of(centroid_of(pipeline, block, lane), term - Term::centroid);
  return offset_of(pipeline.multisample ? (term - Term::sample_offset) / 2 : pixel_center,
                   (term - Term::sample_offset) % 2);
}

}  // namespace

void fill_interpolation_terms(const Pipeline& pipeline, std::span<const Block> blocks, interp::Batch& batch) {
  const ShaderStage& stage = pipeline.state.stages[Stage::fragment];
  const std::vector<bool>& read = interp::traits(*stage.executable).reads_term;
  const auto fill = [&](int term, auto value_of) {
    if (!read[term]) return;
    Word* const out = batch.input(static_cast<int>(stage.linkage->inputs.size()) + term);
    for (const Block& block : blocks) {
      const QuadPacking& packing = quad_packings[block.quads];
      for (int i = 0; i < packing.lanes; ++i)
        out[block.first_lane + i] = bits_of(value_of(block, packing.block_lane[i]));
    }
  };
  for (int term = 0; term < Term::first_plane; ++term) {
    fill(term, [&](const Block& block, int lane) { return term_at(pipeline, term, block, lane); });
  }
  const VaryingLayout& varyings = pipeline.varyings;
  for (int field = 0; field < varyings.interpolated(); ++field) {
    for (int row = 0; row < 3; ++row) {
      fill(Term::plane_of(varyings.ports[field]) + row,
           [&](const Block& block, int) { return block.primitive->varyings()[row * varyings.row() + field]; });
    }
  }
}

}  // namespace refgl::raster
