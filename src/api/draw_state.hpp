// What a draw derives from the context's state, kept until a command may have changed that state.
#pragma once

#include <memory>
#include <string_view>

#include "api/areas.hpp"

namespace refgl::api {

struct DrawCache {
  explicit DrawCache(Context& /*gl*/) {}

  std::uint64_t generation = 0;                        ///< The share group's, when this was made.
  std::shared_ptr<const raster::PipelineState> state;  ///< Null if there is no vertex shader, so nothing is drawn.
  PerStage<std::span<const Word>> uniforms;
  std::uint32_t client_arrays = 0;  ///< A bit for each attribute in client memory, whose extent each draw must find.

  /// What points, lines and polygons would each need that is not built; empty if they can be drawn.
  std::array<std::string_view, 3> unbuilt;
};

/// Fails for every reason that does not depend on a draw's arguments.
Result<DrawCache&> prepare_draw(Context& gl);

/// Gives the client arrays the extent that a draw reads. The elements before `vertex_end` are those of its vertices.
void size_client_arrays(Context& gl, DrawCache& cache, std::uint64_t vertex_end, std::uint32_t base_instance,
                        std::uint32_t instances);

}  // namespace refgl::api
