// The tessellation primitive generator (OpenGL 4.6 §11.2.2), as a pure function. docs/pixel-rules.md states its rules.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "raster/pipeline_state.hpp"

namespace refgl::raster {

inline constexpr int max_tessellation_level = 64;

struct TessellationMode {
  refgl::Primitive domain = refgl::Primitive::triangles;  ///< Or quads, or isolines.
  Spacing spacing = Spacing::equal;
  bool clockwise = false, point_mode = false;

  /// Of each primitive that is generated.
  int corners() const { return point_mode ? 1 : domain == refgl::Primitive::isolines ? 2 : 3; }
  bool operator==(const TessellationMode&) const = default;
};

/// What the layouts of the tessellation stages say. There must be an evaluation stage.
TessellationMode tessellation_mode(const PerStage<ShaderStage>& stages);

/// The subdivision of one patch; empty if the patch is discarded.
struct Tessellation {
  std::array<std::vector<float>, 3> coordinates;  ///< u, v and w of each distinct vertex.
  std::vector<std::uint16_t> indices;             ///< TessellationMode::corners() for each primitive.

  std::size_t vertex_count() const { return coordinates[0].size(); }
};

/// Replaces `result`. The levels are as the shader or the API gave them.
void tessellate(const TessellationMode& mode, const TessellationLevels& levels, Tessellation& result);

/// The levels that decide the subdivision: clamped, and rounded if the spacing is equal. One that is not relevant is
/// zero, and so are all if the patch is discarded.
TessellationLevels effective_levels(const TessellationMode& mode, const TessellationLevels& levels);

}  // namespace refgl::raster
