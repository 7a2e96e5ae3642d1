#include "raster/clipper.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "raster/projection.hpp"

namespace refgl::raster {
namespace {

// The planes, in the order that they are applied: near, far, the clip distances, then left, right, bottom and top.
constexpr int near_plane = 0, far_plane = 1, first_user_plane = 2, first_side_plane = first_user_plane + max_distances;
constexpr int plane_count = first_side_plane + 4;

constexpr int first_weight = 4, first_distance = 7;

/// A NaN is far outside.
double finite_distance(float distance) {
  constexpr float largest = std::numeric_limits<float>::max();
  return distance > -largest ? std::min(distance, largest) : -largest;
}

}  // namespace

void Clipper::begin(const Pipeline& pipeline, const AssembledPrimitive& primitive, int corners, bool to_view_volume) {
  pipeline_ = &pipeline;
  primitive_ = &primitive;
  for (int axis = 0; axis < 2; ++axis) side_limits_[axis] = to_view_volume ? 1 : pipeline.window.guard_band[axis];
  points_.assign(corners, Point{});
  for (int corner = 0; corner < corners; ++corner) {
    const Vertex& vertex = *primitive.corners[corner];
    Point& point = points_[corner];
    point.original = &vertex;
    point.starts_boundary = (primitive.edge_flags >> corner & 1) != 0;
    std::copy_n(vertex.position, 4, point.values.begin());
    point.values[first_weight + corner] = 1;
    for (int i = 0; i < pipeline.vertex.clip_distances; ++i) {
      point.values[first_distance + i] = finite_distance(vertex.field(pipeline.vertex.first_clip_distance + i));
    }
  }
}

// Every plane is applied to every clipped primitive, and not only those that its own corners cross: rounding can move
// a new point across a plane, and the neighbour that shares the point must then do the same with it.
bool Clipper::applies(int plane) const {
  if (plane < first_user_plane) return !pipeline_->state.rasterization.depth_clamp;
  return plane >= first_side_plane || plane - first_user_plane < pipeline_->vertex.clip_distances;
}

double Clipper::distance(const Point& point, int plane) const {
  const double z = point.values[2], w = point.values[3];
  if (plane == near_plane) return pipeline_->state.rasterization.depth_zero_to_one ? z : w + z;
  if (plane == far_plane) return w - z;
  if (plane < first_side_plane) return point.values[first_distance + plane - first_user_plane];
  const int side = plane - first_side_plane, axis = side / 2;
  return w * side_limits_[axis] + (side % 2 == 0 ? point.values[axis] : -point.values[axis]);
}

Clipper::Point Clipper::crossing(const Point& inside, const Point& outside, int plane) const {
  // Measured from the nearer end, which loses least when the other is very far away. Neither choice depends on the
  // direction in which the edge is walked.
  const double within = distance(inside, plane), beyond = -distance(outside, plane);
  const Point& from = within <= beyond ? inside : outside;
  const Point& to = within <= beyond ? outside : inside;
  const double t = std::min(within, beyond) / (within + beyond);
  Point point{};
  for (std::size_t i = 0; i < point.values.size(); ++i) {
    point.values[i] = from.values[i] + t * (to.values[i] - from.values[i]);
  }
  const double w = point.values[3];
  if (plane == near_plane) point.values[2] = pipeline_->state.rasterization.depth_zero_to_one ? 0 : -w;
  if (plane == far_plane) point.values[2] = w;
  if (plane >= first_side_plane) {
    const int side = plane - first_side_plane;
    point.values[side / 2] = w * (side % 2 == 0 ? -side_limits_[side / 2] : side_limits_[side / 2]);
  }
  return point;
}

/// Null for a point at the eye, which has no place in the window.
const Vertex* Clipper::make_vertex(const Point& point, std::size_t place) {
  if (!(static_cast<float>(point.values[3]) > 0)) return nullptr;
  if (point.original != nullptr) return point.original;
  Vertex& vertex = *reinterpret_cast<Vertex*>(records_.data() + place * pipeline_->vertex.words);
  for (int i = 0; i < 4; ++i) vertex.position[i] = static_cast<float>(point.values[i]);
  project(pipeline_->window, vertex);
  double point_size = 0;
  for (int corner = 0; corner < 3; ++corner) {
    point_size += point.values[first_weight + corner] * primitive_->corners[corner]->point_size;
  }
  vertex.point_size = static_cast<float>(point_size);

  const VaryingLayout& varyings = pipeline_->varyings;
  const auto& corners = primitive_->corners;
  for (int field = 0; field < varyings.interpolated(); ++field) {
    const double base = corners[0]->field(field);
    double value = base;
    for (int corner = 1; corner < 3; ++corner) {
      double weight = point.values[first_weight + corner];
      // A noperspective value is linear in the window instead (OpenGL 4.6 §13.7.1).
      if (field >= varyings.first[VaryingLayout::linear]) weight *= corners[corner]->position[3] / point.values[3];
      value += weight * (corners[corner]->field(field) - base);
    }
    vertex.fields()[field] = std::bit_cast<Word>(static_cast<float>(value));
  }
  return &vertex;
}

// Snapping can dent a convex polygon, and a fan over a dent would cover some samples twice; so this cuts off ears.
void Clipper::triangulate() {
  std::int64_t total = 0;
  for (std::size_t i = 2; i < polygon_.size(); ++i) total += doubled_area(*polygon_[0], *polygon_[i - 1], *polygon_[i]);
  if (total == 0) return;
  const auto turn = [total](const Vertex* a, const Vertex* b, const Vertex* c) {
    return total > 0 ? doubled_area(*a, *b, *c) : doubled_area(*a, *c, *b);
  };
  for (std::size_t tip = 1; polygon_.size() >= 3 && tip <= polygon_.size();) {
    const Vertex *a = polygon_[tip - 1], *b = polygon_[tip % polygon_.size()],
                 *c = polygon_[(tip + 1) % polygon_.size()];
    const auto is_in_the_way = [&](const Vertex* other) {
      const bool at_a_base_corner = (other->x == a->x && other->y == a->y) || (other->x == c->x && other->y == c->y);
      return !at_a_base_corner && turn(a, b, other) > 0 && turn(b, c, other) > 0 && turn(c, a, other) >= 0;
    };
    const std::int64_t area = turn(a, b, c);
    if (area < 0 || (area > 0 && std::any_of(polygon_.begin(), polygon_.end(), is_in_the_way))) {
      ++tip;
      continue;
    }
    if (area > 0) triangles_.push_back({a, b, c});
    polygon_.erase(polygon_.begin() + static_cast<std::ptrdiff_t>(tip % polygon_.size()));
    tip = 1;
  }
}

void Clipper::clip_polygon(const Pipeline& pipeline, const AssembledPrimitive& triangle, bool to_view_volume) {
  begin(pipeline, triangle, 3, to_view_volume);
  for (int plane = 0; plane < plane_count; ++plane) {
    const auto is_inside = [&](const Point& point) { return distance(point, plane) >= 0; };
    if (!applies(plane) || std::all_of(points_.begin(), points_.end(), is_inside)) continue;
    next_points_.clear();
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const Point &here = points_[i], &next = points_[(i + 1) % points_.size()];
      if (is_inside(here)) next_points_.push_back(here);
      if (is_inside(here) == is_inside(next)) continue;
      next_points_.push_back(is_inside(here) ? crossing(here, next, plane) : crossing(next, here, plane));
      next_points_.back().starts_boundary = is_inside(here) || here.starts_boundary;
    }
    points_.swap(next_points_);
  }
  records_.resize(points_.size() * pipeline.vertex.words);
}

std::span<const Clipper::Corner> Clipper::clip_outline(const Pipeline& pipeline, const AssembledPrimitive& triangle) {
  clip_polygon(pipeline, triangle, true);
  outline_.clear();
  for (const Point& point : points_) {
    if (const Vertex* vertex = make_vertex(point, outline_.size())) outline_.push_back({vertex, point.starts_boundary});
  }
  return outline_;
}

std::span<const Clipper::Triangle> Clipper::clip_triangle(const Pipeline& pipeline,
                                                          const AssembledPrimitive& triangle) {
  clip_polygon(pipeline, triangle, false);
  polygon_.clear();
  for (const Point& point : points_) {
    if (const Vertex* vertex = make_vertex(point, polygon_.size())) polygon_.push_back(vertex);
  }
  triangles_.clear();
  triangulate();
  return triangles_;
}

std::array<const Vertex*, 2> Clipper::clip_line(const Pipeline& pipeline, const AssembledPrimitive& line,
                                                bool to_view_volume) {
  begin(pipeline, line, 2, to_view_volume);
  for (int plane = 0; plane < plane_count; ++plane) {
    if (!applies(plane)) continue;
    const bool first_out = distance(points_[0], plane) < 0, second_out = distance(points_[1], plane) < 0;
    if (first_out && second_out) return {};
    if (first_out) points_[0] = crossing(points_[1], points_[0], plane);
    if (second_out) points_[1] = crossing(points_[0], points_[1], plane);
  }
  records_.resize(points_.size() * pipeline.vertex.words);
  const std::array ends = {make_vertex(points_[0], 0), make_vertex(points_[1], 1)};
  if (ends[0] == nullptr || ends[1] == nullptr) return {};
  return ends;
}

}  // namespace refgl::raster
