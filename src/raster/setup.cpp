#include "raster/setup.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <new>

namespace refgl::raster {
namespace {

using layout::nowhere;

constexpr int half_pixel = subpixels / 2;
constexpr int farthest_sample = 96;

/// Within a shape of this span and a margin of 8 pixels, an edge's value is below 2 * (span + margin)^2 < 2^39.
constexpr int narrow_span = (1 << 19) - 16 * subpixels;

constexpr Word must_not_be_outside = outside::near | outside::far | outside::clip_distances | outside::guard_band;

/// The function that is zero at (x, y) and grows by `a` and `b` for each subpixel to the right and up.
Edge edge_through(int x, int y, std::int32_t a, std::int32_t b) {
  return {a, b, std::int64_t{a} * (half_pixel - x) + std::int64_t{b} * (half_pixel - y)};
}

/// Positive to the left of the way from one vertex to the other.
Edge edge_between(const Vertex& from, const Vertex& to) {
  return edge_through(from.x, from.y, from.y - to.y, to.x - from.x);
}

/// The edge that has inside it just the samples at which `edge` is at least `least`, whatever the fill rule says.
Edge at_least(Edge edge, std::int64_t least) {
  edge.c += (edge.is_inclusive() ? 0 : 1) - least;
  return edge;
}

Edge negated(const Edge& edge) { return {-edge.a, -edge.b, -edge.c}; }

[[gnu::always_inline]] inline void set_edges(Primitive& primitive, const std::array<Edge, 4>& edges,
                                             std::uint8_t tested) {
  primitive.tested_edges = tested;
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const Edge edge = edges[i];
    primitive.edges[i].a = edge.a;
    primitive.edges[i].b = edge.b;
    primitive.edges[i].c = edge.c;
    primitive.inside[i] = static_cast<Word>((edge.c - 1 + edge.is_inclusive()) >> subpixel_bits);
    if ((tested >> i & 1) == 0) primitive.inside[i] += Word{1} << 30;
    if (i != 1 && i != 2) continue;
    primitive.whole[i - 1] = static_cast<Word>(edge.c >> subpixel_bits);
    primitive.fraction[i - 1] = fraction_of(edge.c);
  }
}

/// 1 for a NaN.
float size_within(float size, float largest) { return size > 1 ? std::min(size, largest) : 1; }

int aliased_line_width(const Rasterization& rasterization) {
  return static_cast<int>(std::floor(size_within(rasterization.line_width, max_line_width) + 0.5F));
}

/// The diamond-exit rule of OpenGL 4.6 §14.5.1, for a line that goes through an end point along its major axis: the
/// boundary between the pixels on that axis whose diamonds it has left and those whose diamonds it has yet to leave.
/// The end point is first moved by (-ε, -ε²).
int diamond_boundary(int x, int y, bool x_major, bool increasing) {
  const int column = (x - 1) >> subpixel_bits, row = (y - 1) >> subpixel_bits;
  const int dx = x - column * subpixels - half_pixel, dy = y - row * subpixels - half_pixel;
  const int distance = std::abs(dx) + std::abs(dy);
  const bool in_diamond = distance < half_pixel || (distance == half_pixel && dx > 0);
  const bool above_center = (x_major ? dx : dy) > 0;
  return (x_major ? column : row) + ((in_diamond ? !increasing : above_center) ? 1 : 0);
}

/// OpenGL 4.6 §14.6.5.
float polygon_offset(const Pipeline& pipeline, const Edge& first, const Edge& second, const Plane& depth,
                     float greatest_depth) {
  const Rasterization& state = pipeline.state.rasterization;
  const double along1 = depth.along1, along2 = depth.along2;
  const double slope =
      std::max(std::abs(first.a * along1 + second.a * along2), std::abs(first.b * along1 + second.b * along2));
  const DepthStencil& buffer = pipeline.depth_stencil;
  double resolution =
      buffer.depth_bits == 0 ? 0x1p-23 : 2.0 / static_cast<double>(std::int64_t{1} << buffer.depth_bits);
  if (buffer.float_depth) resolution = std::bit_cast<float>(std::bit_cast<Word>(greatest_depth) & 0x7F800000) * 0x1p-23;
  const auto offset = static_cast<float>(slope * state.offset_factor + resolution * state.offset_units);
  if (state.offset_clamp > 0) return std::min(offset, state.offset_clamp);
  return state.offset_clamp < 0 ? std::max(offset, state.offset_clamp) : offset;
}

/// Equation 14.8.
bool faces_front(const Rasterization& state, std::int64_t area) {
  return (area > 0) != (state.front_is_clockwise != state.clip_origin_upper_left);
}

bool leaves_viewport(const Rasterization& state) {
  return state.wide_lines_leave_viewport && aliased_line_width(state) > 1;
}

/// The offset of the largest triangle of a fan over the outline.
float outline_offset(const Pipeline& pipeline, std::span<const Clipper::Corner> outline) {
  const Vertex& a = *outline[0].vertex;
  std::size_t best = 2;
  const auto size_of = [&](std::size_t i) {
    return std::abs(doubled_area(a, *outline[i - 1].vertex, *outline[i].vertex));
  };
  for (std::size_t i = 3; i < outline.size(); ++i) best = size_of(i) > size_of(best) ? i : best;
  float greatest_depth = a.depth;
  for (const Clipper::Corner& corner : outline) greatest_depth = std::max(greatest_depth, corner.vertex->depth);
  const Vertex &b = *outline[best - 1].vertex, &c = *outline[best].vertex;
  const float scale = size_of(best) == 0 ? 0 : subpixels / static_cast<float>(size_of(best));
  return polygon_offset(pipeline, edge_between(c, a), edge_between(a, b),
                        {a.depth, (b.depth - a.depth) * scale, (c.depth - a.depth) * scale}, greatest_depth);
}

}  // namespace

std::size_t primitive_bytes(const Pipeline& pipeline, int corners) {
  const int copies = pipeline.multisample ? 1 : aliased_line_width(pipeline.state.rasterization);
  const int pieces = corners == 2 ? copies : corners == 3 && !pipeline.fills_polygons ? 3 * copies : 1;
  return (sizeof(Primitive) + pipeline.varyings.words() * sizeof(Word)) * pieces;
}

void Setup::begin(const Command& command, std::vector<BoxedPrimitive>& out) {
  command_ = &command;
  pipeline_ = command.pipeline;
  out_ = &out;
  primitive_size_ = primitive_bytes(*pipeline_, 3);
  sample_reach_ = pipeline_->multisample ? farthest_sample : 0;
}

inline PixelBox Setup::pixels_in(const Extent& extent, bool smooth) const {
  const int reach = smooth ? half_pixel : sample_reach_;
  const auto first = [&](int low) { return (low - reach + half_pixel - 1) >> subpixel_bits; };
  const auto end = [&](int high) { return (high + reach + half_pixel) >> subpixel_bits; };
  return {first(extent.x0), first(extent.y0), end(extent.x1), end(extent.y1)};
}

/// Queues a primitive and gives it its flat values; the caller gives it edges and planes.
[[gnu::always_inline]] inline Primitive& Setup::start(const PixelBox& box, int subpixel_span,
                                                      const AssembledPrimitive& source, Face face) {
  Primitive& primitive = *new (arena_.allocate(primitive_size_)) Primitive;
  primitive.command = command_;
  primitive.set_bounds(box);
  primitive.depth_offset = face.depth_offset;
  primitive.layer = source.layer;
  primitive.front_facing = face.front_facing;
  primitive.smooth = false;
  primitive.narrow = subpixel_span < narrow_span && pipeline_->fast_paths;
  out_->push_back({&primitive, primitive.box});

  const VaryingLayout& varyings = pipeline_->varyings;
  if (varyings.flats() != 0) {
    const int first = varyings.interpolated();
    Word* const flats = reinterpret_cast<Word*>(primitive.varyings()) + 3 * varyings.row();
    std::copy_n(source.provoking->fields() + first, varyings.flats(), flats);
    if (varyings.front_facing != nowhere) flats[varyings.front_facing - first] = face.front_facing ? ~Word{0} : 0;
    if (varyings.primitive_id != nowhere) flats[varyings.primitive_id - first] = source.id;
  }
  return primitive;
}

/// Edge i must be zero at the other vertices and `area` at vertex i.
[[gnu::always_inline]] inline void Setup::set_planes(Primitive& primitive, const Vertex& v0, const Vertex& v1,
                                                     const Vertex& v2, std::int64_t area) const {
  const float scale = subpixels / static_cast<float>(area);
  const float z0 = v0.depth, z1 = v1.depth, z2 = v2.depth, q0 = v0.inverse_w, q1 = v1.inverse_w, q2 = v2.inverse_w;
  primitive.inverse_area = scale;
  primitive.depth = {z0, (z1 - z0) * scale, (z2 - z0) * scale};
  primitive.inverse_w = {q0, (q1 - q0) * scale, (q2 - q0) * scale};
  primitive.perspective_scale = {q1 * scale, q2 * scale};
  primitive.affine = (q0 == q1) & (q0 == q2);

  using Four [[gnu::vector_size(16), gnu::aligned(4)]] = float;
  const auto four = [](const Vertex& vertex, int i) { return *reinterpret_cast<const Four*>(vertex.fields() + i); };
  const int row = pipeline_->varyings.row();
  float* const planes = primitive.varyings();
  for (int i = 0; i < row; i += 4) {
    const Four base = four(v0, i);
    *reinterpret_cast<Four*>(planes + i) = base;
    *reinterpret_cast<Four*>(planes + row + i) = four(v1, i) - base;
    *reinterpret_cast<Four*>(planes + 2 * row + i) = four(v2, i) - base;
  }
}

void Setup::set_up_triangle(const Vertex* v0, const Vertex* v1, const Vertex* v2, const AssembledPrimitive& source) {
  const Rasterization& state = pipeline_->state.rasterization;
  const std::int64_t area = doubled_area(*v0, *v1, *v2);
  const bool front_facing = faces_front(state, area);
  const Extent extent = {std::min(v0->x, std::min(v1->x, v2->x)), std::min(v0->y, std::min(v1->y, v2->y)),
                         std::max(v0->x, std::max(v1->x, v2->x)), std::max(v0->y, std::max(v1->y, v2->y))};
  const PixelBox box = intersect(pixels_in(extent, pipeline_->smooths_polygons), pipeline_->viewport_box);
  const bool culled = (front_facing & state.cull_front) | (!front_facing & state.cull_back);
  if (culled | (area == 0) | (box.x1 <= box.x0) | (box.y1 <= box.y0)) return;

  // Counter-clockwise from the farthest vertex, so that no term of the interpolated 1/w is negative. Which way round
  // a triangle goes is as good as random, so this is done with indices and not with branches.
  const Vertex* const ring[] = {v0, v1, v2, v0, v1};
  const int second_is_farther = v1->inverse_w < v0->inverse_w;
  const int third_is_farthest = v2->inverse_w < std::min(v0->inverse_w, v1->inverse_w);
  const int first = (second_is_farther & ~third_is_farthest) + 2 * third_is_farthest, clockwise = area < 0;
  const Vertex &a = *ring[first], &b = *ring[first + 1 + clockwise], &c = *ring[first + 2 - clockwise];

  Primitive& primitive = start(box, std::max(extent.x1 - extent.x0, extent.y1 - extent.y0), source, {front_facing});
  primitive.smooth = pipeline_->smooths_polygons;
  set_edges(primitive, {edge_between(b, c), edge_between(c, a), edge_between(a, b), Edge{}}, 0b0111);
  set_planes(primitive, a, b, c, std::abs(area));
  if (state.offset_fill) {
    primitive.depth_offset = polygon_offset(*pipeline_, primitive.edges[1], primitive.edges[2], primitive.depth,
                                            std::max({a.depth, b.depth, c.depth}));
  }
}

/// OpenGL 4.6 §14.6.4. False if the triangle is to be filled.
bool Setup::set_up_outline(const AssembledPrimitive& triangle) {
  const Rasterization& state = pipeline_->state.rasterization;
  const std::span<const Clipper::Corner> outline = clipper_.clip_outline(*pipeline_, triangle);
  if (outline.size() < 3) return true;
  std::int64_t area = 0;
  for (std::size_t i = 2; i < outline.size(); ++i) {
    area += doubled_area(*outline[0].vertex, *outline[i - 1].vertex, *outline[i].vertex);
  }
  Face face = {area != 0 && faces_front(state, area)};
  const PolygonMode mode = face.front_facing ? state.front_mode : state.back_mode;
  if (mode == PolygonMode::fill) return false;
  if (face.front_facing ? state.cull_front : state.cull_back) return true;
  if (mode == PolygonMode::line ? state.offset_line : state.offset_point)
    face.depth_offset = outline_offset(*pipeline_, outline);
  for (std::size_t i = 0; i < outline.size(); ++i) {
    if (!outline[i].starts_boundary) continue;
    if (mode == PolygonMode::point) {
      set_up_point(*outline[i].vertex, triangle, face);
    } else {
      set_up_line(*outline[i].vertex, *outline[(i + 1) % outline.size()].vertex, triangle, face);
    }
  }
  return true;
}

void Setup::add_triangle(const AssembledPrimitive& triangle) {
  const auto [a, b, c] = triangle.corners;
  const Word any = a->outcode | b->outcode | c->outcode, all = a->outcode & b->outcode & c->outcode;
  if ((all & ~outside::guard_band) != 0 || (any & outside::numbers) != 0) return;
  if (!pipeline_->fills_polygons && set_up_outline(triangle)) return;
  if ((any & must_not_be_outside) == 0) {
    set_up_triangle(a, b, c, triangle);
    return;
  }
  for (const Clipper::Triangle& piece : clipper_.clip_triangle(*pipeline_, triangle)) {
    set_up_triangle(piece[0], piece[1], piece[2], triangle);
  }
}

/// One pixel in each column of an x-major line, or in each row of a y-major one, moved by `shift` subpixels across.
void Setup::set_up_thin_line(const Vertex& from, const Vertex& to, int shift, const PixelBox& limit,
                             const AssembledPrimitive& source, Face face) {
  const int dx = to.x - from.x, dy = to.y - from.y;
  const bool x_major = std::abs(dx) >= std::abs(dy), increasing = (x_major ? dx : dy) > 0;
  const int shift_x = x_major ? 0 : shift, shift_y = x_major ? shift : 0;
  const int x0 = from.x + shift_x, y0 = from.y + shift_y, x1 = to.x + shift_x, y1 = to.y + shift_y;

  PixelBox box = pixels_in({std::min(x0, x1) - subpixels, std::min(y0, y1) - subpixels, std::max(x0, x1) + subpixels,
                            std::max(y0, y1) + subpixels});
  const int begin = diamond_boundary(x0, y0, x_major, increasing), end = diamond_boundary(x1, y1, x_major, increasing);
  (x_major ? box.x0 : box.y0) = increasing ? begin : end;
  (x_major ? box.x1 : box.y1) = increasing ? end : begin;
  box = intersect(box, limit);
  if (box.empty()) return;

  // The length along the major axis, times how far a pixel's centre is past the line on the minor one. A line midway
  // between two centres goes to the lower, unless the perturbation lifts it.
  const int sign = increasing == x_major ? 1 : -1;
  const Edge past = edge_through(x0, y0, -dy * sign, dx * sign);
  const std::int64_t reach = std::int64_t{std::max(std::abs(dx), std::abs(dy))} * half_pixel;
  const int lifted = x_major && std::int64_t{dx} * dy > 0 ? 1 : 0;

  const bool reversed = to.inverse_w < from.inverse_w;
  Primitive& primitive = start(box, 2 * std::max(std::abs(dx), std::abs(dy)), source, face);
  set_edges(primitive,
            {at_least(past, lifted - reach), reversed ? edge_through(x1, y1, -dx, -dy) : edge_through(x0, y0, dx, dy),
             Edge{}, at_least(negated(past), 1 - lifted - reach)},
            0b1001);
  const Vertex& base = reversed ? to : from;
  set_planes(primitive, base, reversed ? from : to, base, std::int64_t{dx} * dx + std::int64_t{dy} * dy);
}

/// OpenGL 4.6 §14.5.2.3 and §14.5.4.
void Setup::set_up_line_rectangle(const Vertex& from, const Vertex& to, const PixelBox& limit,
                                  const AssembledPrimitive& source, Face face) {
  const double half_width = size_within(pipeline_->state.rasterization.line_width, max_line_width) * half_pixel;
  const int margin = static_cast<int>(half_width) + 1;
  const Extent extent = {std::min(from.x, to.x) - margin, std::min(from.y, to.y) - margin,
                         std::max(from.x, to.x) + margin, std::max(from.y, to.y) + margin};
  const PixelBox box = intersect(pixels_in(extent, pipeline_->smooths_lines), limit);
  if (box.empty()) return;

  const bool reversed = to.inverse_w < from.inverse_w;
  const Vertex &base = reversed ? to : from, &other = reversed ? from : to;
  const int dx = other.x - base.x, dy = other.y - base.y;
  const std::int64_t length_squared = std::int64_t{dx} * dx + std::int64_t{dy} * dy;
  const auto reach = static_cast<std::int64_t>(std::rint(std::sqrt(static_cast<double>(length_squared)) * half_width));
  const Edge left = edge_between(base, other);

  Primitive& primitive = start(box, std::max(extent.x1 - extent.x0, extent.y1 - extent.y0), source, face);
  primitive.smooth = pipeline_->smooths_lines;
  set_edges(primitive,
            {Edge{left.a, left.b, reach + left.c}, edge_through(base.x, base.y, dx, dy),
             edge_through(other.x, other.y, -dx, -dy), Edge{-left.a, -left.b, reach - left.c}},
            0b1111);
  set_planes(primitive, base, other, base, length_squared);
}

void Setup::set_up_line(const Vertex& from, const Vertex& to, const AssembledPrimitive& source, Face face) {
  if (from.x == to.x && from.y == to.y) return;
  const Rasterization& state = pipeline_->state.rasterization;
  const PixelBox& limit = leaves_viewport(state) ? pipeline_->scissor_box : pipeline_->viewport_box;
  if (pipeline_->multisample || pipeline_->smooths_lines) {
    set_up_line_rectangle(from, to, limit, source, face);
    return;
  }
  // OpenGL 4.6 §14.5.2.2: a wide line is copies of one thin line, side by side.
  const int width = aliased_line_width(state);
  for (int copy = 0; copy < width; ++copy) {
    set_up_thin_line(from, to, copy * subpixels - (width - 1) * half_pixel, limit, source, face);
  }
}

void Setup::add_line(const AssembledPrimitive& line) {
  const bool to_view_volume = leaves_viewport(pipeline_->state.rasterization);
  std::array ends = {line.corners[0], line.corners[1]};
  const Word any = ends[0]->outcode | ends[1]->outcode, all = ends[0]->outcode & ends[1]->outcode;
  if ((all & outside::cull_distances) != 0 || (any & outside::numbers) != 0) return;
  if ((any & (must_not_be_outside | (to_view_volume ? outside::sides : 0))) != 0) {
    ends = clipper_.clip_line(*pipeline_, line, to_view_volume);
  }
  if (ends[0] != nullptr) set_up_line(*ends[0], *ends[1], line, {});
}

void Setup::add_point(const AssembledPrimitive& point) {
  if ((point.corners[0]->outcode & ~outside::sides) == 0) set_up_point(*point.corners[0], point, {});
}

void Setup::set_up_point(const Vertex& center, const AssembledPrimitive& source, Face face) {
  const Rasterization& state = pipeline_->state.rasterization;
  const float size = pipeline_->vertex.point_size != nowhere ? center.point_size : state.point_size;
  const int half = static_cast<int>(std::rint(size_within(size, max_point_size) * half_pixel));
  const Extent square = {center.x - half, center.y - half, center.x + half, center.y + half};
  const PixelBox box = intersect(pixels_in(square), pipeline_->viewport_box);
  if (box.empty()) return;

  Primitive& primitive = start(box, 2 * half, source, face);
  set_edges(primitive,
            {edge_through(square.x1, 0, -1, 0), edge_through(square.x0, 0, 1, 0), edge_through(0, square.y0, 0, 1),
             edge_through(0, square.y1, 0, -1)},
            0b1111);
  set_planes(primitive, center, center, center, 2 * half);

  const VaryingLayout& varyings = pipeline_->varyings;
  float* const planes = primitive.varyings();
  const int row = varyings.row();
  std::fill_n(planes + row, 2 * row, 0.0F);  // Even for an infinite value.
  const auto [s, t] = varyings.point_coord;
  if (s != nowhere) planes[row + s] = 1;
  if (t != nowhere) {
    planes[t] = state.point_origin_lower_left ? 0 : 1;
    planes[2 * row + t] = state.point_origin_lower_left ? 1 : -1;
  }
}

}  // namespace refgl::raster
