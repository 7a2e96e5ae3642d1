// Where a primitive may lie in the window, and what may be interpolated over it (OpenGL 4.6 §13.7 to §14.6).
//
// Nothing is cut or snapped. A point of a driver's primitive lies within a small distance of the point with the same
// barycentric coordinates in one nominal primitive, whatever the driver's vertex arithmetic, clipping and snapping.
#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "conformance/judge/color.hpp"
#include "conformance/judge/vertices.hpp"

namespace refgl::conformance::shadow {

/// A function of window coordinates.
struct Linear {
  double a = 0, b = 0, c = 0;

  double at(double x, double y) const { return a * x + b * y + c; }
  /// How much it changes within a box of these half sizes.
  double change(double reach_x, double reach_y) const { return std::abs(a) * reach_x + std::abs(b) * reach_y; }
};

struct Edge {
  Linear inside;
  double margin = 0;      ///< Within this of zero, a pixel's samples may be on either side.
  std::uint64_t key = 0;  ///< The same for all edges with these ends; 0 if none can share it.
  bool side = false;      ///< Two triangles that share an edge lie on opposite sides of it if they differ in this.
};

enum class Facing : std::uint8_t { front, back, either };

struct Shape {
  Primitives::One primitive;
  int corners = 3;
  PixelBox bounds;  ///< Of all that it may cover.
  std::array<Edge, 4> edges;
  int edge_count = 0;
  bool certain = true;  ///< False if it may miss even a pixel that is well inside its edges.
  Marks marks = 0;      ///< For a pixel that it may or may not cover.
  Facing facing = Facing::front;
  Remark spoils = 0;      ///< If it is not 0, what the shape may cover may come to hold anything.
  Remark convention = 0;  ///< On which its position rests.
  std::uint32_t undecided_planes = 0;
  Word depth_source = 0;

  /// The barycentric coordinate of each corner over the clip w. They mean nothing if `wild`.
  std::array<Linear, 3> weights;
  bool wild = false;
  double reach_x = 0, reach_y = 0;     ///< How far a driver's point may lie from the nominal one, in pixels.
  double w_error = 0;                  ///< Relative.
  double greatest_q = 1, least_q = 1;  ///< Of 1 / w, over the part in view.
  std::array<Bound, 3> w;

  std::array<double, 2> point_center{};
  Bound point_size;
};

/// The output ports that fixed functions read.
struct VertexPorts {
  std::array<int, 4> position = {layout::nowhere, layout::nowhere, layout::nowhere, layout::nowhere};
  int point_size = layout::nowhere;
  std::vector<int> clip_distances, cull_distances;
};

struct Coverage {
  bool possible = false;
  bool clipped = false;         ///< It may be missed for a reason other than its edges.
  std::uint8_t open_edges = 0;  ///< A bit for each edge that a sample may lie on either side of.
};

/// Where a shape's data are evaluated, with what that takes.
struct Site {
  std::array<double, 3> weights{}, weight_limits{};
  double q = 0, least_q = 0, reach_x = 0, reach_y = 0;
  bool bounded = false, extrapolates = false;
};

/// Makes and reads the shapes of one run of primitives. Threads may use the const members together.
class Shapes {
 public:
  Shapes(Workspace& workspace, const raster::PipelineState& state, const Primitives& primitives);

  const Primitives& primitives() const { return primitives_; }
  bool is_multisampled() const { return sample_reach_ != 0; }

  /// Nothing if no driver draws any of it. An aliased line also adds to `lines`.
  std::optional<Shape> set_up(const Primitives::One& primitive, std::vector<LineColumns>& lines) const;

  Coverage cover(const Shape& shape, int x, int y) const;

  /// The centre of a pixel, or anywhere in it. `extrapolates` if it counts even where the shape does not cover it.
  Site site(const Shape& shape, int x, int y, bool anywhere, bool extrapolates) const;
  bool is_constant(const Shape& shape, int port) const;
  WordRange varying(const Shape& shape, const Site& site, int port, bool perspective) const;
  Bound depth(const Shape& shape, const Site& site) const;
  Bound inverse_w(const Shape& shape, const Site& site) const;

 private:
  class Setup;
  using PerCorner = std::array<Bound, 3>;
  /// The near and the far plane, and then the clip distances.
  static constexpr int first_distance_plane = 2;

  PerCorner at_corners(const Shape& shape, int port) const;
  PerCorner plane_distances(const Shape& shape, int plane) const;
  /// The sum of each corner's value times its weight.
  Bound weighted_sum(const Shape& shape, const Site& site, const PerCorner& values) const;

  const raster::PipelineState& state_;
  const raster::Viewport& viewport_;
  const Primitives& primitives_;
  DriverLimits limits_;
  VertexPorts ports_;
  PixelBox scissor_box_, viewport_box_;
  double sample_reach_;  ///< How far from its pixel's centre a sample may be.
  Remark unwritten_, unbounded_, too_loose_, unmodelled_;
};

}  // namespace refgl::conformance::shadow
