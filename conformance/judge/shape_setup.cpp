// From the ranges of a primitive's vertices to its shape.
#include <algorithm>
#include <cmath>

#include "conformance/judge/shape.hpp"

namespace refgl::conformance::shadow {
namespace {

using layout::nowhere;
using Vector = std::array<double, 3>;

/// Of the clipper's and the viewport's float arithmetic, relative to its operands.
constexpr double transform_error = 0x1p-20;

double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Linear cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
Linear scaled(const Linear& line, double by) { return {line.a * by, line.b * by, line.c * by}; }

std::uint64_t mixed(std::uint64_t hash, std::uint64_t value) {
  hash = (hash ^ value) * 0x9E3779B97F4A7C15;
  return hash ^ hash >> 29;
}

/// A convex part of a primitive, as the barycentric coordinates of its corners.
struct Part {
  std::array<Vector, 12> corners;
  int count = 0;

  void keep_where_not_negative(const Vector& distances) {
    if (std::min({distances[0], distances[1], distances[2]}) >= 0) return;
    const Part old = *this;
    count = 0;
    for (int i = 0; i < old.count && count + 2 <= std::ssize(corners); ++i) {
      const Vector &from = old.corners[i], &to = old.corners[(i + 1) % old.count];
      const double here = dot(from, distances), next = dot(to, distances), t = here / (here - next);
      if (here >= 0) corners[count++] = from;
      if ((here >= 0) == (next >= 0)) continue;
      corners[count++] = {std::lerp(from[0], to[0], t), std::lerp(from[1], to[1], t), std::lerp(from[2], to[2], t)};
    }
  }
};

/// The pixels whose centres are in a rectangle.
PixelBox centers_within(double x0, double y0, double x1, double y1) {
  const auto whole = [](double value) { return static_cast<int>(std::clamp(value, -1e6, 1e6)); };
  return {whole(std::ceil(x0 - 0.5)), whole(std::ceil(y0 - 0.5)), whole(std::floor(x1 + 0.5)),
          whole(std::floor(y1 + 0.5))};
}

}  // namespace

class Shapes::Setup {
 public:
  Setup(const Shapes& shapes, const Primitives::One& primitive)
      : shapes_(shapes), state_(shapes.state_.rasterization), corners_(shapes.primitives_.corners) {
    shape_.primitive = primitive;
    shape_.corners = corners_;
    shape_.marks = mark::edge;
    const raster::Viewport& viewport = shapes.viewport_;
    half_ = {viewport.width / 2.0, viewport.height / (state_.clip_origin_upper_left ? -2.0 : 2.0)};
    center_ = {viewport.x + viewport.width / 2.0, viewport.y + viewport.height / 2.0};
    for (int axis = 0; axis < 4; ++axis) position_[axis] = shapes.at_corners(shape_, shapes.ports_.position[axis]);
    shape_.w = position_[3];
  }

  std::optional<Shape> run(std::vector<LineColumns>& lines) {
    if (half_[0] == 0 || half_[1] == 0 || (corners_ == 3 && state_.cull_front && state_.cull_back)) return {};
    find_size();
    shape_.bounds = corners_ == 3 ? shapes_.viewport_box_ : shapes_.scissor_box_;
    if (!classify_planes()) return {};
    if (!has_position()) return anywhere();
    if (every_corner([&](int i) { return shape_.w[i].high <= 0; }) || !clip()) return {};
    if (!project()) return anywhere();
    if (corners_ == 1) set_up_point();
    if (corners_ == 2) set_up_line(lines);
    if (corners_ == 3 && !set_up_triangle()) return {};
    if (std::max(reach_[0], reach_[1]) > 1) shape_.marks |= mark::loose;
    // So many such triangles may reach one pixel that following them would take long and tell nothing.
    if ((shape_.marks & mark::loose) != 0 && shape_.facing == Facing::either) {
      shape_.edge_count = 0;
      if (shape_.spoils == 0) note(shapes_.too_loose_);
    }
    const bool is_smooth = corners_ == 2 ? state_.line_smooth : corners_ == 3 && state_.polygon_smooth;
    const bool is_outline =
        state_.front_mode != raster::PolygonMode::fill || state_.back_mode != raster::PolygonMode::fill;
    if ((is_smooth && !shapes_.is_multisampled()) || (corners_ == 3 && is_outline)) spoil_surroundings();
    return shape_.bounds.empty() ? std::nullopt : std::optional(shape_);
  }

 private:
  template <typename Test>
  bool every_corner(Test test) const {
    return test(0) && (corners_ < 2 || test(1)) && (corners_ < 3 || test(2));
  }

  void note(Remark remark) {
    Remark& kept = is_grave(remark) ? shape_.spoils : shape_.convention;
    kept = std::max(kept, remark);
  }

  /// A size may be rounded to a whole number, and is clamped to the driver's range (§14.4 and §14.5.2.2).
  void find_size() {
    if (corners_ == 3) return;
    size_ = {state_.line_width, state_.line_width};
    if (corners_ == 1) {
      size_ = state_.program_point_size ? shapes_.at_corners(shape_, shapes_.ports_.point_size)[0]
                                        : Bound{state_.point_size, state_.point_size};
      note(size_.remark);
    }
    const double largest = corners_ == 1 ? shapes_.limits_.largest_point : shapes_.limits_.widest_line;
    const double own_largest = corners_ == 1 ? raster::max_point_size : raster::max_line_width;
    const Bound whole = Bound{std::ceil(size_.low - 0.5), std::floor(size_.high + 0.5)}.clamped(1, Interval::infinity);
    size_ = corners_ == 2 && !shapes_.is_multisampled() ? whole : hull(size_, whole);
    size_ = hull(size_.clamped(0, largest), size_.clamped(0, own_largest));
  }

  /// False if every driver clips or culls all of it.
  bool classify_planes() {
    const int planes = first_distance_plane + static_cast<int>(shapes_.ports_.clip_distances.size());
    for (int plane = state_.depth_clamp ? first_distance_plane : 0; plane < planes; ++plane) {
      const PerCorner distances = shapes_.plane_distances(shape_, plane);
      for (int i = 0; i < corners_; ++i) note(distances[i].remark);
      if (every_corner([&](int i) { return distances[i].high < 0; })) return false;
      if (!every_corner([&](int i) { return distances[i].low >= 0; })) shape_.undecided_planes |= 1U << plane;
    }
    for (const int port : shapes_.ports_.cull_distances) {
      const PerCorner distances = shapes_.at_corners(shape_, port);
      if (every_corner([&](int i) { return distances[i].high < 0; })) return false;
      if (!every_corner([&](int i) { return distances[i].low < 0; })) continue;
      shape_.certain = false;
      for (int i = 0; i < corners_; ++i) note(distances[i].remark);
    }
    return true;
  }

  bool has_position() {
    bool finite = true;
    for (const PerCorner& coordinate : position_) {
      for (int i = 0; i < corners_; ++i) {
        note(coordinate[i].remark);
        finite &= coordinate[i].is_finite();
      }
    }
    return finite;
  }

  Shape anywhere() {
    shape_.wild = true;
    shape_.undecided_planes = 0;
    if (shape_.spoils == 0) note(shapes_.unbounded_);
    return shape_;
  }

  /// Keeps all that some driver may have in view; false if that is nothing.
  bool clip() {
    part_ = {{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}, corners_};
    for (int axis = 0; axis < 2; ++axis) {
      const double side = 1 + (size_.high / 2 + 2) / std::abs(half_[axis]);
      Vector below{}, above{};
      for (int i = 0; i < corners_; ++i) {
        below[i] = side * shape_.w[i].high + position_[axis][i].high;
        above[i] = side * shape_.w[i].high - position_[axis][i].low;
      }
      part_.keep_where_not_negative(below);
      part_.keep_where_not_negative(above);
    }
    if ((shape_.undecided_planes & 1) != 0) {
      const PerCorner near = shapes_.plane_distances(shape_, 0);
      const auto generous = [&](int i) { return near[i].high + fixed_function_error * position_[2][i].magnitude(); };
      part_.keep_where_not_negative({generous(0), generous(1), generous(2)});
    }
    return part_.count != 0;
  }

  /// Finds the part's corners in the window, and how far off they may be; false if one may be at the eye.
  bool project() {
    shape_.greatest_q = 0;
    shape_.least_q = Interval::infinity;
    for (int corner = 0; corner < part_.count; ++corner) {
      const auto at_corner = [&](const PerCorner& values) {
        std::array<double, 2> middle_and_error{};
        for (int i = 0; i < corners_; ++i) {
          const double weight = part_.corners[corner][i];
          middle_and_error[0] += weight * values[i].middle();
          middle_and_error[1] += weight * (values[i].radius() + transform_error * values[i].magnitude());
        }
        return middle_and_error;
      };
      const auto [w, w_error] = at_corner(shape_.w);
      if (!(w > 2 * w_error)) return false;
      shape_.w_error = std::max(shape_.w_error, w_error / (w - w_error));
      shape_.greatest_q = std::max(shape_.greatest_q, 1 / w);
      shape_.least_q = std::min(shape_.least_q, 1 / w);
      for (int axis = 0; axis < 2; ++axis) {
        const auto [value, error] = at_corner(position_[axis]);
        window_[corner][axis] = center_[axis] + half_[axis] * value / w;
        const double off = std::abs(half_[axis]) * (error + std::abs(value / w) * w_error) / (w - w_error);
        reach_[axis] = std::max(reach_[axis], off);
      }
      window_[corner][2] = w;
    }
    // Snapping may round or truncate.
    for (int axis = 0; axis < 2; ++axis) {
      reach_[axis] += std::ldexp(1, -shapes_.limits_.subpixel_bits) + transform_error * std::abs(center_[axis]);
    }
    shape_.reach_x = reach_[0];
    shape_.reach_y = reach_[1];
    return true;
  }

  void limit_bounds(double padding) {
    Vector low = window_[0], high = window_[0];
    for (int corner = 1; corner < part_.count; ++corner) {
      for (int axis = 0; axis < 2; ++axis) {
        low[axis] = std::min(low[axis], window_[corner][axis]);
        high[axis] = std::max(high[axis], window_[corner][axis]);
      }
    }
    const double pad_x = padding + reach_[0] + shapes_.sample_reach_,
                 pad_y = padding + reach_[1] + shapes_.sample_reach_;
    shape_.bounds =
        intersect(shape_.bounds, centers_within(low[0] - pad_x, low[1] - pad_y, high[0] + pad_x, high[1] + pad_y));
  }

  Edge& add_edge(const Linear& inside, double margin = 0) {
    margin += inside.change(reach_[0] + shapes_.sample_reach_, reach_[1] + shapes_.sample_reach_);
    return shape_.edges[shape_.edge_count++] = {inside, margin};
  }

  /// The points at which `across` is within `half_width` of zero.
  void add_band(const Linear& across, double half_width, double margin) {
    add_edge({across.a, across.b, across.c + half_width}, margin);
    add_edge({-across.a, -across.b, half_width - across.c}, margin);
  }

  void spoil_surroundings() {
    const double padding = std::max(state_.line_width, state_.point_size) / 2 + 2;
    shape_.bounds = shapes_.scissor_box_;
    if (!state_.program_point_size || corners_ != 3) limit_bounds(padding);
    shape_.edge_count = 0;
    shape_.undecided_planes = 0;
    note(shapes_.unmodelled_);
  }

  bool is_in_view(int corner) const {
    const double w = shape_.w[corner].low;
    return position_[0][corner].magnitude() <= w && position_[1][corner].magnitude() <= w;
  }

  /// A driver may drop a point whose centre is out of view (§13.7).
  void set_up_point() {
    const auto [x, y, w] = window_[0];
    shape_.certain &= is_in_view(0);
    shape_.weights[0] = {0, 0, 1 / w};
    shape_.point_center = {x, y};
    shape_.point_size = size_;
    // Both the centre and the corners may be snapped.
    const double margin = size_.radius() / 2 + std::ldexp(1, -shapes_.limits_.subpixel_bits);
    add_band({1, 0, -x}, size_.middle() / 2, margin);
    add_band({0, 1, -y}, size_.middle() / 2, margin);
    limit_bounds(size_.high / 2 + margin);
  }

  void set_up_line(std::vector<LineColumns>& lines) {
    const auto by_progress = [](const Vector& a, const Vector& b) { return a[1] < b[1]; };
    const auto [first, last] =
        std::minmax_element(part_.corners.begin(), part_.corners.begin() + part_.count, by_progress);
    const Vector from = window_[first - part_.corners.begin()], to = window_[last - part_.corners.begin()];
    const double dx = to[0] - from[0], dy = to[1] - from[1], length = std::sqrt(dx * dx + dy * dy);
    const double reach = reach_[0] + reach_[1];
    const bool is_whole = is_in_view(0) && is_in_view(1) && shape_.undecided_planes == 0;
    limit_bounds(size_.high / 2 + 2);
    if (!(length > 4 * reach)) {
      shape_.wild = true;
      shape_.certain = false;
      shape_.marks = mark::line;
      return;
    }
    const Linear along = {dx / length, dy / length, -(dx * from[0] + dy * from[1]) / length};
    const Linear across = {-dy / length, dx / length, (dy * from[0] - dx * from[1]) / length};
    for (int i = 0; i < 2; ++i) {
      const double start = (*first)[i] / from[2], end = (*last)[i] / to[2];
      shape_.weights[i] = scaled(along, (end - start) / length);
      shape_.weights[i].c += start;
    }
    const Linear from_middle = {along.a, along.b, along.c - length / 2};
    const double slope = std::min(std::abs(dx), std::abs(dy)) / std::max(std::abs(dx), std::abs(dy));
    // A driver may interpolate along the major axis, and for a wide line, as for the thin one that it copies.
    shape_.reach_x += 0.5 + (size_.high / 2 + 1) * slope;
    shape_.reach_y += 0.5 + (size_.high / 2 + 1) * slope;
    if (shapes_.is_multisampled()) {
      const double turn = size_.high * reach / length;
      add_band(across, size_.middle() / 2, size_.radius() / 2 + turn);
      add_band(from_middle, length / 2, turn);
      shape_.certain &= is_whole;
      return;
    }
    // Any pixel within one of those that the diamond-exit rule gives (§14.5.1).
    const int major = std::abs(dx) >= std::abs(dy) ? 0 : 1;
    const double cosine = std::max(std::abs(dx), std::abs(dy)) / length;
    const bool is_diagonal = std::abs(std::abs(dx) - std::abs(dy)) <= 2 * reach;
    const Linear major_offset = {major == 0 ? 1.0 : 0, major == 1 ? 1.0 : 0, -(from[major] + to[major]) / 2};
    add_band(across, (size_.high / 2 + 1 + slope) * cosine, 0);
    if (!is_diagonal) add_band(major_offset, length * cosine / 2 + 1.5, 0);
    if (is_whole && shape_.certain && shape_.spoils == 0 && !is_diagonal && !state_.line_smooth) {
      add_columns(from, to, major, (across.change(reach_[0], reach_[1]) + 1e-6) / cosine + size_.high / 2 + 1 + slope,
                  lines);
    }
    shape_.certain = false;
    shape_.marks = mark::line;
  }

  void add_columns(const Vector& from, const Vector& to, int major, double half_height,
                   std::vector<LineColumns>& lines) const {
    const int minor = 1 - major;
    const PixelBox room = intersect(shapes_.scissor_box_, shapes_.viewport_box_);
    const auto [start, end] = std::minmax(from[major], to[major]);
    LineColumns line{.least_width = static_cast<int>(size_.low), .greatest_width = static_cast<int>(size_.high)};
    for (int step = static_cast<int>(std::ceil(start + reach_[major])) + 1; step + 2 + reach_[major] < end; ++step) {
      const double middle = std::lerp(from[minor], to[minor], (step + 0.5 - from[major]) / (to[major] - from[major]));
      const PixelBox box = major == 0 ? centers_within(step, middle - half_height, step + 1, middle + half_height)
                                      : centers_within(middle - half_height, step, middle + half_height, step + 1);
      const PixelBox inside = intersect(box, room);
      if (inside.width() == box.width() && inside.height() == box.height()) line.columns.push_back(box);
    }
    if (!line.columns.empty()) lines.push_back(std::move(line));
  }

  std::uint64_t vertex_key(int corner) const {
    std::uint64_t key = 1;
    for (const PerCorner& coordinate : position_) {
      key = mixed(mixed(key, bits_of(coordinate[corner].low)), bits_of(coordinate[corner].high));
    }
    return key;
  }

  /// The same triangle has the same depths, if its positions are exact or come from one shader (appendix A.3).
  Word depth_source(const std::array<std::uint64_t, 3>& keys) const {
    const raster::Viewport& viewport = shapes_.viewport_;
    std::uint64_t key = mixed(mixed(keys[0], keys[1]), keys[2]);
    for (const float value :
         {viewport.x, viewport.y, viewport.width, viewport.height, viewport.near_depth, viewport.far_depth}) {
      key = mixed(key, bits_of(value));
    }
    const bool is_exact = std::all_of(position_.begin(), position_.end(), [&](const PerCorner& coordinate) {
      return every_corner([&](int i) { return coordinate[i].radius() == 0; });
    });
    if (!is_exact)
      key = mixed(key,
                  reinterpret_cast<std::uintptr_t>(shapes_.state_.stages[last_vertex_stage(shapes_.state_)].linkage));
    return static_cast<Word>(mixed(key, state_.clip_distances * 2 + state_.depth_clamp) >> 34) | 1;
  }

  /// False if no driver draws it.
  bool set_up_triangle() {
    const std::array keys = {vertex_key(0), vertex_key(1), vertex_key(2)};
    if (keys[0] == keys[1] || keys[1] == keys[2] || keys[2] == keys[0]) return false;
    shape_.depth_source = depth_source(keys);
    std::array<Vector, 3> vertices;
    for (int i = 0; i < 3; ++i) {
      const double w = shape_.w[i].middle();
      vertices[i] = {half_[0] * position_[0][i].middle() + center_[0] * w,
                     half_[1] * position_[1][i].middle() + center_[1] * w, w};
    }
    const std::array sides = {cross(vertices[1], vertices[2]), cross(vertices[2], vertices[0]),
                              cross(vertices[0], vertices[1])};
    const Vector terms = {sides[0].a * vertices[0][0], sides[0].b * vertices[0][1], sides[0].c * vertices[0][2]};
    const double determinant = terms[0] + terms[1] + terms[2];
    limit_bounds(0);
    shape_.wild = !(std::abs(determinant) > 1e-11 * (std::abs(terms[0]) + std::abs(terms[1]) + std::abs(terms[2])));
    bool has_one_facing = !shape_.wild;
    if (shape_.wild) {
      const auto by_length = [](const Linear& a, const Linear& b) { return a.change(1, 1) < b.change(1, 1); };
      const Linear longest = *std::max_element(sides.begin(), sides.end(), by_length);
      add_band(longest, 0, longest.change(1e-4, 1e-4));
    }
    for (int i = 0; i < 3 && !shape_.wild; ++i) {
      shape_.weights[i] = scaled(sides[i], 1 / determinant);
      Edge& edge = add_edge(shape_.weights[i]);
      const std::uint64_t from = keys[(i + 1) % 3], to = keys[(i + 2) % 3];
      edge.key = mixed(mixed(1, std::min(from, to)), std::max(from, to)) | 1;
      edge.side = (from < to) == (determinant > 0);
      // It cannot turn over unless some line can pass through all its corners.
      has_one_facing &= std::any_of(window_.begin(), window_.begin() + part_.count, [&](const Vector& corner) {
        return edge.inside.at(corner[0], corner[1]) > 2 * edge.inside.change(reach_[0], reach_[1]);
      });
    }
    if (!has_one_facing) {
      shape_.certain = false;
      shape_.facing = Facing::either;
      return true;
    }
    const bool is_front = ((determinant > 0) != state_.clip_origin_upper_left) != state_.front_is_clockwise;
    shape_.facing = is_front ? Facing::front : Facing::back;
    return !(is_front ? state_.cull_front : state_.cull_back);
  }

  const Shapes& shapes_;
  const raster::Rasterization& state_;
  int corners_;
  Shape shape_;
  std::array<PerCorner, 4> position_;
  std::array<double, 2> half_{}, center_{}, reach_{};
  Bound size_;
  Part part_;
  std::array<Vector, 12> window_{};  ///< x, y and the clip w of the part's corners.
};

Shapes::Shapes(Workspace& workspace, const raster::PipelineState& state, const Primitives& primitives)
    : state_(state),
      viewport_(state.viewports[0]),
      primitives_(primitives),
      limits_(workspace.limits),
      scissor_box_(raster::scissored(state.target.width, state.target.height, state.operations.scissors[0])),
      viewport_box_(intersect(scissor_box_, centers_within(viewport_.x, viewport_.y, viewport_.x + viewport_.width,
                                                           viewport_.y + viewport_.height))),
      sample_reach_(state.target.samples > 1 && state.rasterization.multisample ? 0.5 : 0),
      unwritten_(
          workspace.remarks.add(Caveat::undefined, "the position, the point size or a clip distance is not written")),
      unbounded_(
          workspace.remarks.add(Caveat::unbounded, "a primitive is too thin, or too near the eye, to be bounded")),
      too_loose_(workspace.remarks.add(Caveat::unbounded, "a triangle is smaller than the ranges of its vertices")),
      unmodelled_(workspace.remarks.add(Caveat::unmodelled, "polygon modes and smoothing")) {
  const std::vector<layout::Port>& outputs = state.stages[last_vertex_stage(state)].linkage->outputs;
  std::array<int, 8> distances;
  distances.fill(nowhere);
  for (int index = 0; index < std::ssize(outputs); ++index) {
    const layout::Port& port = outputs[index];
    if (port.builtin == BuiltinVariable::position) ports_.position[port.element] = index;
    if (port.builtin == BuiltinVariable::point_size) ports_.point_size = index;
    if (port.builtin == BuiltinVariable::cull_distance) ports_.cull_distances.push_back(index);
    if (port.builtin == BuiltinVariable::clip_distance && port.element < std::ssize(distances))
      distances[port.element] = index;
  }
  // A SPIR-V module declares the array whether or not it uses it.
  const std::vector<bool>& written = interp::traits(*state.stages[last_vertex_stage(state)].executable).writes_output;
  if (std::ranges::none_of(ports_.cull_distances, [&](int port) { return written[port]; }))
    ports_.cull_distances.clear();
  for (std::size_t i = 0; i < distances.size(); ++i) {
    if ((state.rasterization.clip_distances >> i & 1) != 0) ports_.clip_distances.push_back(distances[i]);
  }
}

std::optional<Shape> Shapes::set_up(const Primitives::One& primitive, std::vector<LineColumns>& lines) const {
  return Setup(*this, primitive).run(lines);
}

}  // namespace refgl::conformance::shadow
