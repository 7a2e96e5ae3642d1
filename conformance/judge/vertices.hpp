// Vertex fetch, the vertex shader and transform feedback, over ranges (OpenGL 4.6 §10, §11.1 and §13.3).
#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "conformance/judge/transaction.hpp"
#include "conformance/judge/workspace.hpp"
#include "raster/renderer.hpp"

namespace refgl::conformance::shadow {

/// Consecutive primitives of a draw, as the last stage before rasterization gives them.
struct Primitives {
  struct One {
    std::array<std::uint32_t, 3> vertices{};
    std::uint32_t provoking = 0, id = 0, stream = 0;
  };

  int corners = 3;
  bool may_rotate = false;  ///< They come from a strip or a fan, so any corner of a triangle may be its first.
  std::size_t ports = 0;
  std::vector<WordRange> words;  ///< By vertex, then by output port.
  std::vector<One> all;

  WordRange word(std::uint32_t vertex, int port) const { return words[vertex * ports + port]; }
};

/// The last before rasterization.
Stage last_vertex_stage(const raster::PipelineState& state);

/// Of each primitive that is rasterized.
int rasterized_corners(const raster::PipelineState& state, const raster::Draw& draw);

/// Calls `consume` with each run of the draw's primitives, in order. Returns why it cannot go on; 0 if it has ended.
Remark shade_vertices(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
                      const raster::Draw& draw, const std::function<void(const Primitives&)>& consume);

/// Records the primitives that fit, after the vertices `written` in their streams, and adds theirs to those.
void capture(Memory& memory, const raster::Feedback& feedback, const Primitives& primitives, raster::PerStream& written,
             int line);

}  // namespace refgl::conformance::shadow
