// The validation and the execution that all drawing commands share (OpenGL 4.6 §10.4).
#pragma once

#include <span>

#include "api/context.hpp"

namespace refgl::api {

/// One draw of a command, in the terms of glDrawElementsInstancedBaseVertexBaseInstance.
struct DrawRange {
  std::uint32_t count = 0, instances = 1;
  std::uintptr_t first = 0;  ///< A vertex; in an indexed draw, an offset in bytes or a client's pointer.
  std::int32_t base_vertex = 0;
  std::uint32_t base_instance = 0;
};

struct DrawCommand {
  GLenum mode = GL_POINTS;
  bool indexed = false;
  GLenum index_type = GL_NONE;
  bool indirect = false;
};

/// In bytes; 0 if it is not a type of index.
int index_size(GLenum type);

/// Checks the enums alone.
Status check_draw_command(Context& gl, const DrawCommand& command);

/// Checks everything but the ranges, and draws them in order.
Status submit_draws(Context& gl, const DrawCommand& command, std::span<const DrawRange> ranges);

}  // namespace refgl::api
