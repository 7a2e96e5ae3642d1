// The tessellation primitive generator against OpenGL 4.6 §11.2.2 and the invariance rules of §A.4.
#include "raster/tessellator.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <limits>
#include <set>

#include "tests/raster/canvas.hpp"

namespace refgl::test {
namespace {

using raster::Tessellation;
using raster::TessellationLevels;
using raster::TessellationMode;
using Coordinate = std::array<float, 3>;
using Face = std::set<Coordinate>;

constexpr std::array all_spacings = {Spacing::equal, Spacing::fractional_even, Spacing::fractional_odd};

Tessellation tessellated(const TessellationMode& mode, const TessellationLevels& levels) {
  Tessellation result;
  raster::tessellate(mode, levels, result);
  return result;
}

Coordinate coordinate_of(const Tessellation& mesh, std::size_t vertex) {
  return {mesh.coordinates[0][vertex], mesh.coordinates[1][vertex], mesh.coordinates[2][vertex]};
}

/// Small, whole and barely more than whole levels are the hard ones.
TessellationLevels random_levels(Dice& dice) {
  const auto level = [&] {
    const float any = dice.between(0.5F, dice.chance(8) ? 70 : 7);
    return dice.chance(2) ? any : dice.chance(2) ? std::ceil(any) : std::nextafter(std::ceil(any), 100.0F);
  };
  return {{level(), level(), level(), level()}, {level(), level()}};
}

/// The values of coordinate `along` at the vertices where coordinate `across` is `at`.
std::set<float> edge_values(const Tessellation& mesh, int across, float at, int along) {
  std::set<float> values;
  for (std::size_t i = 0; i < mesh.vertex_count(); ++i) {
    if (mesh.coordinates[across][i] == at) values.insert(mesh.coordinates[along][i]);
  }
  return values;
}

template <typename Predicate>
std::set<Face> faces_where(const Tessellation& mesh, Predicate wanted) {
  std::set<Face> faces;
  for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
    Face face;
    for (std::size_t corner = 0; corner < 3; ++corner) face.insert(coordinate_of(mesh, mesh.indices[i + corner]));
    if (wanted(face)) faces.insert(face);
  }
  return faces;
}

}  // namespace

TEST_CASE("A patch has the vertices and primitives of figures 11.2 to 11.4") {
  const auto counts = [](Primitive domain, const TessellationLevels& levels) {
    const Tessellation mesh = tessellated({domain}, levels);
    return std::pair<int, int>(mesh.vertex_count(), mesh.indices.size() / TessellationMode{domain}.corners());
  };
  CHECK(counts(Primitive::triangles, {}) == std::pair(3, 1));
  CHECK(counts(Primitive::triangles, {{5, 5, 5}, {5}}) == std::pair(15 + 9 + 3, 24 + 12 + 1));
  CHECK(counts(Primitive::triangles, {{4, 4, 4}, {4}}) == std::pair(12 + 6 + 1, 18 + 6));
  CHECK(counts(Primitive::triangles, {{1, 2, 1}, {1}}) == std::pair(4 + 1, 4));
  CHECK(counts(Primitive::quads, {}) == std::pair(4, 2));
  CHECK(counts(Primitive::quads, {{1, 1, 1, 1}, {4, 2}}) == std::pair(4 + 3, 4 + 4));
  CHECK(counts(Primitive::quads, {{4, 7, 4, 7}, {7, 4}}) == std::pair(8 * 5, 2 * 7 * 4));
  CHECK(counts(Primitive::quads, {{99, 99, 99, 99}, {99, 99}}) == std::pair(65 * 65, 2 * 64 * 64));
  CHECK(counts(Primitive::isolines, {{3, 6}}) == std::pair(3 * 7, 3 * 6));
}

TEST_CASE("Only a relevant outer level that is not positive discards a patch") {
  const float bad = GENERATE(0.0F, -1.0F, std::numeric_limits<float>::quiet_NaN());
  CHECK(tessellated({Primitive::quads}, {{1, 1, 1, bad}}).indices.empty());
  CHECK(tessellated({Primitive::triangles}, {{1, 1, bad, 1}}).indices.empty());
  CHECK(tessellated({Primitive::isolines}, {{1, bad, 1, 1}}).indices.empty());
  CHECK(tessellated({Primitive::triangles}, {{1, 1, 1, bad}, {bad, bad}}).indices.size() == 3);
  CHECK(tessellated({Primitive::isolines}, {{1, 1, bad, bad}}).indices.size() == 2);
}

TEST_CASE("Fractional spacing has two short segments, placed symmetrically") {
  const auto cuts = [](Spacing spacing, float level) {
    const std::set<float> values = edge_values(tessellated({Primitive::isolines, spacing}, {{1, level}}), 1, 0, 0);
    return std::vector<float>(values.begin(), values.end());
  };
  CHECK(cuts(Spacing::equal, 3.2F) == std::vector<float>{0, 0.25, 0.5, 0.75, 1});
  CHECK(cuts(Spacing::fractional_even, 0.5) == std::vector<float>{0, 0.5, 1});
  CHECK(cuts(Spacing::fractional_even, 8.0F / 3) == std::vector<float>{0, 0.375, 0.5, 0.625, 1});
  CHECK(cuts(Spacing::fractional_odd, 2) == std::vector<float>{0, 0.25, 0.75, 1});
  CHECK(cuts(Spacing::fractional_odd, 4) == std::vector<float>{0, 0.25, 0.375, 0.625, 0.75, 1});
  CHECK(cuts(Spacing::fractional_odd, 64).size() == 64);
}

TEST_CASE("Triangles cover the domain once, wind as asked, and have exact coordinates") {
  Dice dice(1);
  for (int trial = 0; trial < 300; ++trial) {
    const bool quads = dice.chance(2);
    const TessellationMode mode = {quads ? Primitive::quads : Primitive::triangles, all_spacings[trial % 3],
                                   dice.chance(2)};
    const TessellationLevels levels = random_levels(dice);
    const Tessellation mesh = tessellated(mode, levels);
    // §11.2.2 lets these put inner vertices on the edge.
    const bool touches_edge =
        mode.spacing == Spacing::fractional_odd && std::min(levels.inner[0], levels.inner[1]) <= 1;
    CAPTURE(trial);
    double total = 0, least = 1;
    std::set<std::pair<int, int>> edges;
    for (std::size_t i = 0; i < mesh.indices.size(); i += 3) {
      double area = 0;
      for (std::size_t corner = 0; corner < 3; ++corner) {
        const int from = mesh.indices[i + corner], to = mesh.indices[i + (corner + 1) % 3];
        const Coordinate a = coordinate_of(mesh, from), b = coordinate_of(mesh, to);
        area += (double{a[0]} * b[1] - double{b[0]} * a[1]) / (mode.clockwise ? -2 : 2);
        edges.emplace(from, to);
      }
      total += area;
      least = std::min(least, area);
    }
    CHECK(total == (quads ? 1 : 0.5));
    CHECK((touches_edge ? least >= 0 : least > 0));
    CHECK(edges.size() == mesh.indices.size());

    std::set<Coordinate> distinct;
    std::size_t exact = 0;
    for (std::size_t i = 0; i < mesh.vertex_count(); ++i) {
      const Coordinate point = coordinate_of(mesh, i);
      const auto is_exact = [](float x) { return x >= 0 && x <= 1 && 1 - x == 1 - double{x}; };
      const bool sums = quads ? point[2] == 0 : double{point[0]} + point[1] + point[2] == 1;
      if (sums && std::all_of(point.begin(), point.end(), is_exact)) ++exact;
      distinct.insert(point);
    }
    CHECK(exact == mesh.vertex_count());
    CHECK((touches_edge || distinct.size() == exact));
  }
}

TEST_CASE("An outer edge depends only on its own level, and is symmetric") {
  Dice dice(2);
  for (int trial = 0; trial < 60; ++trial) {
    const Spacing spacing = all_spacings[trial % 3];
    TessellationLevels levels = random_levels(dice);
    for (float& level : levels.inner) level += 1;  // Or inner vertices could lie on the edge.
    const Tessellation quad = tessellated({Primitive::quads, spacing}, levels);
    const Tessellation triangle = tessellated({Primitive::triangles, spacing}, levels);
    for (int edge = 0; edge < 4; ++edge) {
      CAPTURE(trial, edge);
      const std::set<float> alone =
          edge_values(tessellated({Primitive::isolines, spacing}, {{1, levels.outer[edge]}}), 1, 0, 0);
      CHECK(std::all_of(alone.begin(), alone.end(), [&](float x) { return alone.contains(1 - x); }));
      CHECK(edge_values(quad, edge % 2, edge < 2 ? 0 : 1, 1 - edge % 2) == alone);
      if (edge < 3) CHECK(edge_values(triangle, edge, 0, (edge + 1) % 3) == alone);
    }
  }
}

TEST_CASE("The triangles away from an outer edge do not depend on its level or on the winding") {
  Dice dice(3);
  const auto avoids_edge = [](const Face& face) {
    return std::none_of(face.begin(), face.end(), [](const Coordinate& point) { return point[0] == 0; });
  };
  for (int trial = 0; trial < 30; ++trial) {
    TessellationMode mode = {trial % 2 == 0 ? Primitive::quads : Primitive::triangles, all_spacings[trial % 3]};
    TessellationLevels levels = random_levels(dice);
    levels.inner[0] += 3;
    levels.inner[1] += 1;
    const std::set<Face> before = faces_where(tessellated(mode, levels), avoids_edge);
    levels.outer[0] += 2.5F;
    mode.clockwise = true;
    REQUIRE_FALSE(before.empty());
    CHECK((faces_where(tessellated(mode, levels), avoids_edge) == before));
  }
}

}  // namespace refgl::test
