#include "raster/antialiasing.hpp"

#include <cmath>

#include "base/numeric.hpp"

namespace refgl::raster {
namespace {

/// In pixels, from the pixel's centre.
struct Offset {
  double x, y;
};

/// The part of a pixel's square that is inside a primitive.
struct Overlap {
  double area = 0;
  Offset centroid{};
};

/// In units of `subpixels`.
double edge_at(const Edge& edge, int x, int y, Offset offset) {
  const std::int64_t center = (std::int64_t{edge.a} * x + std::int64_t{edge.b} * y) * subpixels + edge.c;
  return static_cast<double>(center) / subpixels + (edge.a * offset.x + edge.b * offset.y);
}

Overlap overlap_at(const Primitive& primitive, int x, int y) {
  constexpr std::size_t room = 64;  // A cut adds one corner, or a few if rounding has dented the polygon.
  std::array<Offset, room> corners = {{{-0.5, -0.5}, {0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}}}, kept;
  std::size_t count = 4;
  bool whole = true;
  for (int index = 0; index < 4; ++index) {
    if ((primitive.tested_edges >> index & 1) == 0) continue;
    const Edge& edge = primitive.edges[index];
    const double center = edge_at(edge, x, y, {}), reach = (std::abs(edge.a) + std::abs(edge.b)) / 2.0;
    if (center <= -reach) return {};
    if (center >= reach) continue;
    whole = false;
    std::size_t left = 0;
    for (std::size_t i = 0; i < count; ++i) {
      const Offset from = corners[i], to = corners[(i + 1) % count];
      const double here = edge_at(edge, x, y, from), there = edge_at(edge, x, y, to);
      if (here >= 0) kept[left++] = from;
      if ((here >= 0) == (there >= 0)) continue;
      const double t = here / (here - there);
      kept[left++] = {from.x + t * (to.x - from.x), from.y + t * (to.y - from.y)};
    }
    std::copy_n(kept.begin(), count = left, corners.begin());
  }
  if (whole) return {1};

  double doubled = 0;
  Offset moment{};
  for (std::size_t i = 0; i < count; ++i) {
    const Offset from = corners[i], to = corners[(i + 1) % count];
    const double cross = from.x * to.y - to.x * from.y;
    doubled += cross;
    moment = {moment.x + (from.x + to.x) * cross, moment.y + (from.y + to.y) * cross};
  }
  constexpr double least = 0x1p-32;  // Less is what rounding leaves of a square that only touches the primitive.
  if (doubled < least) return {};
  return {doubled / 2, {moment.x / (3 * doubled), moment.y / (3 * doubled)}};
}

void interpolate_at(const Pipeline& pipeline, const Primitive& primitive, std::array<float, 2> edges,
                    const FragmentInputs& inputs, int lane) {
  const auto plane = [](float base, float along1, float along2, std::array<float, 2> at) {
    return base + (at[0] * along1 + at[1] * along2);
  };
  const std::array linear = {edges[0] * primitive.inverse_area, edges[1] * primitive.inverse_area};
  std::array perspective = linear;
  if (!primitive.affine) {
    const float w = 1 / plane(primitive.inverse_w.base, primitive.inverse_w.along1, primitive.inverse_w.along2, edges);
    perspective = {edges[0] * primitive.perspective_scale[0] * w, edges[1] * primitive.perspective_scale[1] * w};
  }
  const VaryingLayout& layout = pipeline.varyings;
  const float* const planes = primitive.varyings();
  for (int i = 0; i < layout.interpolated(); ++i) {
    const float value = plane(planes[i], planes[layout.row() + i], planes[2 * layout.row() + i],
                              i < layout.first[VaryingLayout::linear] ? perspective : linear);
    inputs.varyings[i][lane] = canonical_bits(value);
  }
}

}  // namespace

Block* cover_areas(const Pipeline& pipeline, const Primitive& primitive, const PixelBox& box, Block* out) {
  for (int y = box.y0 & -block_size; y < box.y1; y += block_size) {
    for (int x = box.x0 & -block_size; x < box.x1; x += block_size) {
      unsigned lanes = 0;
      for (int lane = 0; lane < block_lanes; ++lane) {
        const int column = x + lane_x(lane), row = y + lane_y(lane);
        const bool in_box = column >= box.x0 && column < box.x1 && row >= box.y0 && row < box.y1;
        if (in_box && overlap_at(primitive, column, row).area > 0) lanes |= 1U << lane;
      }
      const SampleMask covered = lanes * every_sample & pipeline.enabled_samples;
      if (covered == 0) continue;
      *out++ = {&primitive, covered, covered,     static_cast<std::uint16_t>(x), static_cast<std::uint16_t>(y),
                0,          0,       pixel_center};
    }
  }
  return out;
}

void measure_coverage(const Pipeline& pipeline, std::span<const Block> blocks, const FragmentInputs& inputs,
                      float* coverage) {
  for (const Block& block : blocks) {
    const Primitive& primitive = *block.primitive;
    const QuadPacking& packing = quad_packings[block.quads];
    const bool is_polygon = primitive.tested_edges == 0b0111;
    for (int i = 0; i < packing.lanes; ++i) {
      const int x = block.x + packing.x[i], y = block.y + packing.y[i];
      const Overlap overlap = primitive.smooth ? overlap_at(primitive, x, y) : Overlap{1};
      coverage[block.first_lane + i] = static_cast<float>(overlap.area);
      if (!is_polygon || overlap.area == 0 || overlap.area == 1) continue;
      const auto edge = [&](int index) {
        return static_cast<float>(edge_at(primitive.edges[index], x, y, overlap.centroid));
      };
      interpolate_at(pipeline, primitive, {edge(1), edge(2)}, inputs, block.first_lane + i);
    }
  }
}

}  // namespace refgl::raster
