// The extra inputs from which a fragment shader computes the interpolateAt functions (GLSL 4.60 §8.14.2).
// docs/pixel-rules.md has the formula. Each is a float, and its port is its number plus the count of the stage's own.
#pragma once

namespace refgl::interp {

struct InterpolationTerm {
  static constexpr int samples = 4;

  enum : int {
    edge,                          ///< Edges 1 and 2, at the pixel's centre.
    edge_step = edge + 2,          ///< Of edge 1 along x and y, then of edge 2, for one pixel.
    inverse_area = edge_step + 4,  ///< Times an edge, gives a weight in window space.
    inverse_w,                     ///< Its plane: the base, then the factor of each edge.
    perspective_scale = inverse_w + 3,
    centroid = perspective_scale + 2,  ///< From the pixel's centre, along x and y.
    sample_offset = centroid + 2,      ///< Likewise for each sample.
    first_plane = sample_offset + 2 * samples,
  };

  /// Of one of the stage's own inputs: its value at vertex 0, then the differences to vertices 1 and 2.
  static constexpr int plane_of(int port) { return first_plane + 3 * port; }
};

}  // namespace refgl::interp
