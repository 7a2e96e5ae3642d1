// The images that a window system lends to a context as its default framebuffer (OpenGL 4.6 §9.1).
#pragma once

#include <memory>

#include "texel/format.hpp"

namespace refgl::api {

class Context;
struct Renderbuffer;

struct Drawable {
  /// `depth_stencil_format` may be Format::none. Throws std::bad_alloc.
  Drawable(int width, int height, texel::Format color_format, texel::Format depth_stencil_format, int samples);

  std::shared_ptr<Renderbuffer> color, depth_stencil;
};

/// Makes a context, or none, current in this thread, after finishing the work of the one that was. The drawables may be
/// null.
void make_current(Context* gl, const Drawable* draw, const Drawable* read);

/// Completes the deferred work of a context from outside a command.
void finish_context(Context& gl);

}  // namespace refgl::api
