#include "api/drawable.hpp"

#include "api/dispatcher.hpp"
#include "api/framebuffer.hpp"
#include "api/render_state.hpp"
#include "api/share_group.hpp"
#include "base/float_mode.hpp"

namespace refgl::api {
namespace {

std::shared_ptr<Renderbuffer> drawable_image(int width, int height, texel::Format format, int samples) {
  if (format == texel::Format::none) return nullptr;
  auto image = std::make_shared<Renderbuffer>();
  image->kind = Renderbuffer::identifier;
  image->allocate(texel::info(format).gl_enum, format, width, height, samples);
  return image;
}

void lend_images(Context& gl, Framebuffer& framebuffer, const Drawable* drawable) {
  framebuffer.color[0] = framebuffer.depth = framebuffer.stencil = {};
  if (!drawable) return;
  framebuffer.color[0].object = drawable->color;
  if (drawable->depth_stencil) {
    const texel::FormatInfo& format = texel::info(drawable->depth_stencil->format);
    if (format.has_depth()) framebuffer.depth.object = drawable->depth_stencil;
    if (format.has_stencil()) framebuffer.stencil.object = drawable->depth_stencil;
  }
  if (!gl.framebuffers().has_had_drawable) framebuffer.draw_buffers[0] = framebuffer.read_buffer = GL_BACK;
}

}  // namespace

Drawable::Drawable(int width, int height, texel::Format color_format, texel::Format depth_stencil_format, int samples)
    : color(drawable_image(width, height, color_format, samples)),
      depth_stencil(drawable_image(width, height, depth_stencil_format, samples)) {}

void finish_context(Context& gl) {
  const DefaultFloatMode float_mode;
  const std::lock_guard lock(gl.share_group().mutex);
  gl.finish();
}

void make_current(Context* gl, const Drawable* draw, const Drawable* read) {
  if (Context* previous = current_context()) finish_context(*previous);
  set_current_context(gl);
  if (!gl) return;
  const std::lock_guard lock(gl->share_group().mutex);
  Framebuffers& framebuffers = gl->framebuffers();
  lend_images(*gl, *framebuffers.default_draw, draw);
  lend_images(*gl, *framebuffers.default_read, read);
  if (draw && !std::exchange(framebuffers.has_had_drawable, true)) {
    // EGL 1.5 §3.7.3.
    const int width = draw->color->width, height = draw->color->height;
    for (ViewportState& viewport : gl->render_state().viewports) {
      viewport.box = {0, 0, static_cast<float>(width), static_cast<float>(height)};
      viewport.scissor_box = {0, 0, width, height};
    }
  }
  gl->invalidate_draw_state();
}

}  // namespace refgl::api
