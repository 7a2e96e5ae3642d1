// Primitive clipping (OpenGL 4.6 §13.7), such that primitives that share an edge still share it afterwards.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "raster/pipeline.hpp"

namespace refgl::raster {

/// What it returns holds until its next call.
class Clipper {
 public:
  using Triangle = std::array<const Vertex*, 3>;

  struct Corner {
    const Vertex* vertex;
    bool starts_boundary;  ///< The edge to the next corner is one of the polygon's own, or was made by clipping.
  };

  /// The part that is inside the view volume.
  std::span<const Corner> clip_outline(const Pipeline& pipeline, const AssembledPrimitive& triangle);

  /// Triangles that do not overlap and all wind alike, which make up the part that is inside.
  std::span<const Triangle> clip_triangle(const Pipeline& pipeline, const AssembledPrimitive& triangle);

  /// The ends of the part that is inside the view volume, or inside the guard band; nulls if there is none.
  std::array<const Vertex*, 2> clip_line(const Pipeline& pipeline, const AssembledPrimitive& line, bool to_view_volume);

 private:
  /// A point of the primitive: clip coordinates, the weight of each corner, then the clip distances.
  struct Point {
    std::array<double, 4 + 3 + max_distances> values;
    const Vertex* original;
    bool starts_boundary;
  };

  void begin(const Pipeline& pipeline, const AssembledPrimitive& primitive, int corners, bool to_view_volume);
  bool applies(int plane) const;
  double distance(const Point& point, int plane) const;
  Point crossing(const Point& inside, const Point& outside, int plane) const;
  const Vertex* make_vertex(const Point& point, std::size_t place);
  void clip_polygon(const Pipeline& pipeline, const AssembledPrimitive& triangle, bool to_view_volume);
  void triangulate();

  const Pipeline* pipeline_ = nullptr;
  const AssembledPrimitive* primitive_ = nullptr;
  std::array<double, 2> side_limits_{};
  std::vector<Point> points_, next_points_;
  std::vector<Word> records_;
  std::vector<const Vertex*> polygon_;
  std::vector<Triangle> triangles_;
  std::vector<Corner> outline_;
};

/// Twice the signed area in square subpixels: positive if the vertices go counter-clockwise.
inline std::int64_t doubled_area(const Vertex& a, const Vertex& b, const Vertex& c) {
  return std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{c.x - a.x} * (b.y - a.y);
}

}  // namespace refgl::raster
