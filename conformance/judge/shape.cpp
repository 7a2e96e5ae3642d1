// Coverage and interpolation over a shape.
#include "conformance/judge/shape.hpp"

#include <algorithm>
#include <bit>

namespace refgl::conformance::shadow {
namespace {

/// Of a plane equation in floats, relative to the greatest value that it takes.
constexpr double plane_error = 0x1p-20;

Bound unbounded(Remark why) { return {-Interval::infinity, Interval::infinity, why}; }

}  // namespace

Shapes::PerCorner Shapes::at_corners(const Shape& shape, int port) const {
  PerCorner values{};
  for (int i = 0; i < shape.corners; ++i) {
    values[i] = port == layout::nowhere ? unbounded(unwritten_)
                                        : Bound::of(primitives_.word(shape.primitive.vertices[i], port));
  }
  return values;
}

Shapes::PerCorner Shapes::plane_distances(const Shape& shape, int plane) const {
  if (plane >= first_distance_plane) return at_corners(shape, ports_.clip_distances[plane - first_distance_plane]);
  PerCorner distances = at_corners(shape, ports_.position[2]);
  if (plane == 0 && state_.rasterization.depth_zero_to_one) return distances;
  for (int i = 0; i < shape.corners; ++i) {
    const Bound z = distances[i], w = shape.w[i];
    distances[i] = {w.low + (plane == 0 ? z.low : -z.high), w.high + (plane == 0 ? z.high : -z.low),
                    std::max(z.remark, w.remark)};
  }
  return distances;
}

Coverage Shapes::cover(const Shape& shape, int x, int y) const {
  Coverage coverage{.possible = true, .clipped = !shape.certain};
  for (int i = 0; i < shape.edge_count; ++i) {
    const Edge& edge = shape.edges[i];
    const double inside = edge.inside.at(x + 0.5, y + 0.5);
    if (inside < -edge.margin) return {};
    if (inside <= edge.margin) coverage.open_edges |= 1 << i;
  }
  // A point or a wide line may or may not draw outside the viewport (§13.7).
  coverage.clipped |= x < viewport_box_.x0 || x >= viewport_box_.x1 || y < viewport_box_.y0 || y >= viewport_box_.y1;
  if (shape.undecided_planes == 0) return coverage;
  const Site here = site(shape, x, y, is_multisampled(), false);
  for (std::uint32_t planes = shape.undecided_planes; planes != 0; planes &= planes - 1) {
    const Bound distance = weighted_sum(shape, here, plane_distances(shape, std::countr_zero(planes)));
    if (distance.high < 0) return {};
    coverage.clipped |= distance.low < 0;
  }
  return coverage;
}

Site Shapes::site(const Shape& shape, int x, int y, bool anywhere, bool extrapolates) const {
  Site site{.reach_x = shape.reach_x, .reach_y = shape.reach_y, .extrapolates = extrapolates || shape.corners != 3};
  if (shape.wild) return site;
  for (int i = 0; i < shape.corners; ++i) site.weights[i] = shape.weights[i].at(x + 0.5, y + 0.5);
  // Outside a triangle, the shifts of its corners are magnified by the barycentric coordinates.
  if (extrapolates && shape.corners == 3 && std::min({shape.w[0].low, shape.w[1].low, shape.w[2].low}) > 0) {
    double sum = 0, change = 0;
    for (int i = 0; i < 3; ++i) {
      const double spread = anywhere ? shape.weights[i].change(0.5, 0.5) : 0;
      sum += (std::abs(site.weights[i]) + spread) * shape.w[i].high;
      change += shape.weights[i].change(site.reach_x, site.reach_y) * shape.w[i].high;
    }
    if (!(change < 0.9)) return site;
    site.reach_x *= sum / (1 - change);
    site.reach_y *= sum / (1 - change);
  }
  site.reach_x += anywhere ? 0.5 : 0;
  site.reach_y += anywhere ? 0.5 : 0;
  Linear q;
  for (int i = 0; i < shape.corners; ++i) {
    site.weight_limits[i] = std::abs(site.weights[i]) + shape.weights[i].change(site.reach_x, site.reach_y);
    site.q += site.weights[i];
    q = {q.a + shape.weights[i].a, q.b + shape.weights[i].b};
  }
  site.least_q = site.q - q.change(site.reach_x, site.reach_y);
  site.bounded = true;
  return site;
}

Bound Shapes::weighted_sum(const Shape& shape, const Site& site, const PerCorner& values) const {
  const Remark remark = std::max({values[0].remark, values[1].remark, values[2].remark, shape.convention});
  Linear slope;
  double sum = 0, error = 0, greatest = 0;
  for (int i = 0; i < shape.corners; ++i) {
    const double middle = values[i].middle();
    sum += site.weights[i] * middle;
    slope = {slope.a + shape.weights[i].a * middle, slope.b + shape.weights[i].b * middle};
    error += site.weight_limits[i] * values[i].radius();
    greatest =
        std::max(greatest, values[i].magnitude() / std::max(std::abs(shape.w[i].middle()), 1 / shape.greatest_q));
  }
  error += slope.change(site.reach_x, site.reach_y) + plane_error * greatest;
  error += (std::abs(sum) + error) * shape.w_error;
  if (!site.bounded || !std::isfinite(error)) return unbounded(std::max(remark, unbounded_));
  return {sum - error, sum + error, remark};
}

bool Shapes::is_constant(const Shape& shape, int port) const {
  const auto& vertices = shape.primitive.vertices;
  return std::all_of(vertices.begin(), vertices.begin() + shape.corners, [&](std::uint32_t vertex) {
    return primitives_.word(vertex, port) == primitives_.word(vertices[0], port);
  });
}

WordRange Shapes::varying(const Shape& shape, const Site& site, int port, bool perspective) const {
  PerCorner values = at_corners(shape, port);
  Bound all = values[0];
  for (int i = 1; i < shape.corners; ++i) all = hull(all, values[i]);
  if (!all.is_finite()) return WordRange::anything(std::max(all.remark, unbounded_));
  if (is_constant(shape, port)) {
    return all.widened(all.magnitude() * (fixed_function_error + plane_error * shape.greatest_q / shape.least_q))
        .word();
  }
  all.remark = std::max(all.remark, shape.convention);
  const WordRange anything = WordRange::anything(std::max(all.remark, unbounded_));
  if (!perspective) {
    for (int i = 0; i < shape.corners; ++i) {
      if (shape.w[i].low <= 0) return anything;
      const double w = shape.w[i].middle();
      values[i] =
          Bound{values[i].low * w, values[i].high * w, all.remark}.widened(values[i].magnitude() * shape.w[i].radius());
    }
    const Bound sum = weighted_sum(shape, site, values);
    return sum.widened(fixed_function_error * sum.magnitude()).word();
  }
  if (!site.bounded || !(site.least_q > 0)) return anything;

  // With f = n / q, f(p + d) - f(p) is (∇n - f ∇q) · d / q(p + d).
  double value = 0, spread = 0, greatest = 0;
  for (int i = 0; i < shape.corners; ++i) value += site.weights[i] * values[i].middle();
  value /= site.q;
  Linear slope;
  for (int i = 0; i < shape.corners; ++i) {
    const double offset = values[i].middle() - value;
    slope = {slope.a + shape.weights[i].a * offset, slope.b + shape.weights[i].b * offset};
    spread += site.weight_limits[i] * values[i].radius();
    greatest =
        std::max(greatest, values[i].magnitude() / std::max(std::abs(shape.w[i].middle()), 1 / shape.greatest_q));
  }
  const Bound nominal = Bound{value, value, all.remark}.widened(spread / site.least_q);
  Bound moved = nominal.widened(slope.change(site.reach_x, site.reach_y) / site.least_q);
  // A driver that covers the sample takes it either inside its snapped triangle or on the planes of the unsnapped one.
  if (!site.extrapolates) moved = hull(nominal, moved.clamped(all.low, all.high));
  const double rounding =
      fixed_function_error * moved.magnitude() +
      plane_error * ((greatest + std::abs(value) * shape.greatest_q) / site.least_q + all.magnitude() / 4);
  return moved.widened(rounding).word();
}

Bound Shapes::depth(const Shape& shape, const Site& site) const {
  const raster::Rasterization& state = state_.rasterization;
  const PerCorner z = at_corners(shape, ports_.position[2]);
  Bound normalized = weighted_sum(shape, site, z);
  if (!normalized.is_finite() && shape.spoils == 0) {
    // A sliver whose corners have one depth has it throughout; any other has one that is in view.
    const bool is_level =
        is_constant(shape, ports_.position[2]) && is_constant(shape, ports_.position[3]) && shape.w[0].low > 0;
    const Bound level = hull(Bound{z[0].low / shape.w[0].high, z[0].high / shape.w[0].low},
                             Bound{z[0].low / shape.w[0].low, z[0].high / shape.w[0].high});
    normalized = is_level ? level : Bound{-1, 1};
  }
  const double near = viewport_.near_depth, far = viewport_.far_depth;
  const double scale = state.depth_zero_to_one ? far - near : (far - near) / 2;
  const double bias = state.depth_zero_to_one ? near : (near + far) / 2;
  const auto [low, high] = std::minmax({normalized.low * scale + bias, normalized.high * scale + bias});
  const Bound window = Bound{low, high, normalized.remark}.widened(fixed_function_error * std::abs(far - near));
  if (!window.is_finite() || (state.offset_fill && (state.offset_factor != 0 || state.offset_units != 0))) {
    return {0, 1, window.remark};
  }
  return state.depth_clamp ? window.clamped(std::min(near, far), std::max(near, far)) : window.clamped(0, 1);
}

Bound Shapes::inverse_w(const Shape& shape, const Site& site) const {
  const Bound sum = weighted_sum(shape, site, {{{1, 1}, {1, 1}, {1, 1}}});
  return sum.widened(fixed_function_error * sum.magnitude());
}

}  // namespace refgl::conformance::shadow
