#include "raster/tessellator.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace refgl::raster {
namespace {

using Domain = refgl::Primitive;

/// Coordinates are counted in 2^-24, so that x, 1 - x and the sum of two coordinates are exact floats (§A.4, rule 8).
constexpr int whole = 1 << 24;

/// The least that a fractional level exceeds n - 2 by, so that its short segments have a length.
constexpr float least_excess = 0x1p-12F;

int segment_count(float level, Spacing spacing) {
  const int count = static_cast<int>(std::ceil(level));
  if (spacing == Spacing::equal) return count;
  return spacing == Spacing::fractional_odd ? count | 1 : (count + 1) & ~1;
}

/// A NaN is the least level.
float effective_level(float level, Spacing spacing) {
  const float least = spacing == Spacing::fractional_even ? 2 : 1;
  const float most = max_tessellation_level - (spacing == Spacing::fractional_odd ? 1 : 0);
  const float clamped = level > least ? std::min(level, most) : least;
  const auto count = static_cast<float>(segment_count(clamped, spacing));
  return spacing == Spacing::equal ? count : std::max(clamped, count - 2 + least_excess);
}

/// The vertices along an edge. Its two short segments lie at its middle, or either side of its middle segment.
class Subdivision {
 public:
  Subdivision(float level, Spacing spacing) : Subdivision(level, segment_count(level, spacing)) {}
  Subdivision(float level, int segments) : segments_(segments) {
    const int middle = segments_ / 2;
    const double length = whole / double{level};
    for (int i = 0; i <= middle; ++i) {
      const double position = i < middle ? i * length : (whole - segments_ % 2 * length) / 2;
      positions_[i] = static_cast<int>(std::rint(position));
      positions_[segments_ - i] = whole - positions_[i];
    }
  }

  int segments() const { return segments_; }
  int operator[](int vertex) const { return positions_[vertex]; }

 private:
  int segments_;
  std::array<int, max_tessellation_level + 1> positions_{};
};

/// One side of a ring, counter-clockwise: the vertices of a subdivision but for `inset` at each end.
struct Side {
  const Subdivision* subdivision = nullptr;
  int inset = 0;
  std::array<int, max_tessellation_level + 1> vertices;  // NOLINT(*-member-init): only those of its segments are set.

  int segments() const { return subdivision->segments() - 2 * inset; }
  int doubled_midpoint(int segment) const {
    return (*subdivision)[inset + segment] + (*subdivision)[inset + segment + 1];
  }
};

class Generator {
 public:
  Generator(const TessellationMode& mode, const TessellationLevels& levels, Tessellation& result)
      : mode_(mode), levels_(levels), result_(result) {}

  /// §11.2.2.1.
  void triangles() {
    const std::array outer = {outer_edge(0), outer_edge(1), outer_edge(2)};
    std::array<Side, 3> ring, next;
    triangle_ring({&outer[0], &outer[1], &outer[2]}, 0, ring);
    const Subdivision inner = inner_edge(0);
    for (int inset = 1; 2 * inset <= inner.segments(); ++inset) {
      triangle_ring({&inner, &inner, &inner}, inset, next);
      for (int side = 0; side < 3; ++side) stitch(ring[side], next[side]);
      ring = next;
    }
    if (ring[0].segments() == 1) triangle(ring[0].vertices[0], ring[1].vertices[0], ring[2].vertices[0]);
  }

  /// §11.2.2.2. The first inner level divides u, as figure 11.1 has it.
  void quads() {
    const std::array outer = {outer_edge(1), outer_edge(2), outer_edge(3), outer_edge(0)};
    std::array<Side, 4> ring;
    for (int side = 0; side < 4; ++side) {
      ring[side].subdivision = &outer[side];
      for (int i = 0; i < outer[side].segments(); ++i) {
        const int along = side < 2 ? outer[side][i] : whole - outer[side][i];
        const int across = side == 1 || side == 2 ? whole : 0;
        ring[side].vertices[i] = side % 2 == 0 ? vertex(along, across) : vertex(across, along);
      }
    }
    close(ring);
    const Subdivision u = inner_edge(0), v = inner_edge(1);
    if (u.segments() == 1) {
      rectangle(0, 1, 2, 3);
    } else {
      fill_quad(ring, u, v);
    }
  }

  /// §11.2.2.3.
  void isolines() {
    const Subdivision v(levels_.outer[0], Spacing::equal), u = outer_edge(1);
    for (int line = 0; line < v.segments(); ++line) {
      vertex(0, v[line]);
      for (int i = 1; i <= u.segments(); ++i) {
        const int end = vertex(u[i], v[line]);
        index(end - 1);
        index(end);
      }
    }
  }

 private:
  Subdivision outer_edge(int level) const { return {levels_.outer[level], mode_.spacing}; }

  /// If the patch is subdivided at all, a level of 1 counts as 1 + ε. The ε is too small to move a vertex off the edge.
  Subdivision inner_edge(int index) const {
    const float level = levels_.inner[index];
    const float highest = std::max({levels_.inner[0], levels_.inner[1], std::ranges::max(levels_.outer)});
    if (level > 1 || highest == 1) return {level, mode_.spacing};
    return mode_.spacing == Spacing::equal ? Subdivision(2, 2) : Subdivision(1, 3);
  }

  int vertex(int u, int v, int w = 0) {
    const std::array coordinates = {u, v, w};
    for (int i = 0; i < 3; ++i) result_.coordinates[i].push_back(static_cast<float>(coordinates[i]) / whole);
    return static_cast<int>(result_.vertex_count()) - 1;
  }

  void index(int vertex) { result_.indices.push_back(static_cast<std::uint16_t>(vertex)); }

  /// These take their corners counter-clockwise.
  void triangle(int a, int b, int c) {
    index(a);
    index(mode_.clockwise ? c : b);
    index(mode_.clockwise ? b : c);
  }
  void rectangle(int a, int b, int c, int d) {
    triangle(a, b, c);
    triangle(a, c, d);
  }

  /// Each side ends where the next begins.
  static void close(std::span<Side> ring) {
    for (std::size_t i = 0; i < ring.size(); ++i) {
      ring[i].vertices[ring[i].segments()] = ring[(i + 1) % ring.size()].vertices[0];
    }
  }

  /// The sides are those at u = 0, v = 0 and w = 0, or parallel to them.
  void triangle_ring(std::array<const Subdivision*, 3> edges, int inset, std::array<Side, 3>& ring) {
    const int height = (2 * (*edges[0])[inset] + 1) / 3;
    for (int side = 0; side < 3; ++side) {
      ring[side].subdivision = edges[side];
      ring[side].inset = inset;
      for (int i = 0; i < ring[side].segments(); ++i) {
        std::array<int, 3> point{};
        const int along = i == 0 ? height : (*edges[side])[inset + i] - height / 2;
        point[side] = height;
        point[(side + 1) % 3] = whole - height - along;
        point[(side + 2) % 3] = along;
        ring[side].vertices[i] = vertex(point[0], point[1], point[2]);
      }
    }
    if (ring[0].segments() == 0) {
      const int center = vertex(height, height, whole - 2 * height);
      for (Side& side : ring) side.vertices[0] = center;
    }
    close(ring);
  }

  void fill_quad(const std::array<Side, 4>& ring, const Subdivision& u, const Subdivision& v) {
    const int first = static_cast<int>(result_.vertex_count());
    const int columns = u.segments() - 2, rows = v.segments() - 2;
    const auto at = [&](int column, int row) { return first + row * (columns + 1) + column; };
    for (int row = 0; row <= rows; ++row) {
      for (int column = 0; column <= columns; ++column) vertex(u[column + 1], v[row + 1]);
    }
    for (int side = 0; side < 4; ++side) {
      Side inner;
      inner.subdivision = side % 2 == 0 ? &u : &v;
      inner.inset = 1;
      for (int i = 0; i <= inner.segments(); ++i) {
        const int along = side < 2 ? i : inner.segments() - i;
        inner.vertices[i] = side % 2 == 0 ? at(along, side == 0 ? 0 : rows) : at(side == 1 ? columns : 0, along);
      }
      stitch(ring[side], inner);
    }
    for (int row = 0; row < rows; ++row) {
      for (int i = 0; i < columns; ++i) {
        const int a = at(i, row), b = a + 1, d = at(i, row + 1), c = d + 1;
        if ((2 * i + 1 < columns) == (2 * row + 1 < rows)) {  // Each diagonal points towards the centre.
          rectangle(a, b, c, d);
        } else {
          rectangle(b, c, d, a);
        }
      }
    }
  }

  /// Each segment of either side makes a triangle, in the order of their midpoints. Ties are broken so that the two
  /// halves mirror each other.
  void stitch(const Side& outer, const Side& inner) {
    const auto outer_is_next = [&](int i, int j) {
      if (i == outer.segments() || j == inner.segments()) return j == inner.segments();
      const int own = outer.doubled_midpoint(i), other = inner.doubled_midpoint(j);
      return own != other ? own < other : own <= whole;
    };
    for (int i = 0, j = 0; i < outer.segments() || j < inner.segments();) {
      if (outer_is_next(i, j)) {
        triangle(outer.vertices[i], outer.vertices[i + 1], inner.vertices[j]);
        ++i;
      } else {
        triangle(outer.vertices[i], inner.vertices[j + 1], inner.vertices[j]);
        ++j;
      }
    }
  }

  const TessellationMode& mode_;
  const TessellationLevels& levels_;
  Tessellation& result_;
};

}  // namespace

TessellationMode tessellation_mode(const PerStage<ShaderStage>& stages) {
  TessellationMode mode;
  // SPIR-V may give these in either stage.
  for (const Stage stage : {Stage::tess_control, Stage::tess_evaluation}) {
    const StageLayout* const layout = stages[stage].layout;
    if (layout == nullptr) continue;
    mode = {layout->input_primitive.value_or(mode.domain), layout->spacing.value_or(mode.spacing),
            layout->clockwise.value_or(mode.clockwise), layout->point_mode || mode.point_mode};
  }
  return mode;
}

TessellationLevels effective_levels(const TessellationMode& mode, const TessellationLevels& levels) {
  const int outer_count = mode.domain == Domain::quads ? 4 : mode.domain == Domain::triangles ? 3 : 2;
  const int inner_count = outer_count - 2;
  TessellationLevels effective = {{}, {}};
  for (int i = 0; i < outer_count; ++i) {
    if (!(levels.outer[i] > 0)) return {{}, {}};
    const bool counts_lines = mode.domain == Domain::isolines && i == 0;
    effective.outer[i] = effective_level(levels.outer[i], counts_lines ? Spacing::equal : mode.spacing);
  }
  for (int i = 0; i < inner_count; ++i) {
    effective.inner[i] = effective_level(levels.inner[i], mode.spacing);
  }
  return effective;
}

void tessellate(const TessellationMode& mode, const TessellationLevels& levels, Tessellation& result) {
  for (std::vector<float>& coordinate : result.coordinates) coordinate.clear();
  result.indices.clear();
  const TessellationLevels effective = effective_levels(mode, levels);
  if (effective.outer[0] == 0) return;
  Generator generator(mode, effective, result);
  switch (mode.domain) {
    case Domain::quads: generator.quads(); break;
    case Domain::triangles: generator.triangles(); break;
    default: generator.isolines(); break;
  }
  if (!mode.point_mode) return;
  result.indices.resize(result.vertex_count());
  for (std::size_t i = 0; i < result.indices.size(); ++i) result.indices[i] = static_cast<std::uint16_t>(i);
}

}  // namespace refgl::raster
