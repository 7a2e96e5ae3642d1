// Clearing the buffers of a framebuffer (OpenGL 4.6 §17.4.3).
#include <algorithm>
#include <bit>

#include "api/framebuffer.hpp"
#include "api/observer.hpp"
#include "api/query.hpp"
#include "api/render_state.hpp"
#include "api/values.hpp"
#include "base/rules/framebuffers.hpp"
#include "base/rules/state.hpp"
#include "raster/renderer.hpp"

namespace refgl::api {
namespace {

/// What a command asks for, before the masks apply.
struct ClearValues {
  unsigned draw_buffers = 0;  ///< A bit for each.
  std::array<Word, 4> color{};
  bool color_is_integer = false;
  std::optional<float> depth;
  std::optional<GLint> stencil;
};

/// A layered attachment has all its layers cleared, though attachments may differ in how many they have.
void clear_other_layers(Context& gl, const Framebuffer& framebuffer, raster::Clear clear) {
  for (int layer = 1;; ++layer) {
    bool any = false;
    const auto advance = [&](texel::Surface& surface, const Attachment& attachment) {
      const bool has_layer = attachment.layered && layer < attachment.image().layers;
      surface.data = has_layer ? surface.data + surface.layer_pitch : nullptr;
      any |= has_layer;
    };
    for (int i = 0; i < raster::max_draw_buffers; ++i) {
      advance(clear.target.color[i], framebuffer.selected(framebuffer.draw_buffers[i]));
    }
    advance(clear.target.depth, framebuffer.depth);
    advance(clear.target.stencil, framebuffer.stencil);
    if (!any) return;
    if (observer) observer->clear(gl, clear);
    gl.renderer().clear(clear);
  }
}

Status clear_framebuffer(Context& gl, const Framebuffer& framebuffer, const ClearValues& values) {
  TRY(require_complete(gl, framebuffer));
  const RenderState& state = gl.render_state();
  if (state.rasterizer_discard || gl.queries().discards_rendering()) return {};
  raster::Clear clear{.scissor = active_scissor(gl), .srgb = state.framebuffer_srgb};
  clear.target = draw_target(framebuffer, clear.keep_alive);
  for (int i = 0; i < raster::max_draw_buffers; ++i) {
    const texel::Surface& surface = clear.target.color[i];
    // The result for a buffer of the other kind is undefined; refgl leaves it alone.
    if ((values.draw_buffers >> i & 1) == 0 || !surface.data) continue;
    if (texel::info(surface.format).is_integer() != values.color_is_integer) continue;
    clear.color[i] = values.color;
    clear.color_mask[i] = state.color_outputs[i].mask_bits();
  }
  if (state.depth_write && clear.target.depth.data) clear.depth = values.depth;
  if (values.stencil && clear.target.stencil.data) clear.stencil = static_cast<std::uint8_t>(*values.stencil);
  clear.stencil_mask = static_cast<std::uint8_t>(state.stencil[0].write_mask);
  if (observer) observer->clear(gl, clear);
  gl.renderer().clear(clear);
  clear_other_layers(gl, framebuffer, std::move(clear));
  return {};
}

/// OpenGL clamps a depth only for a fixed-point buffer, which encoding does; OpenGL ES always does.
float cleared_depth(Context& gl, float depth) { return gl.is_es() ? clamp_to_unit(depth) : depth; }

Status clear_one_buffer(Context& gl, const Framebuffer& framebuffer, GLenum buffer, GLint index, const Values& values) {
  const bool accepted = buffer == GL_COLOR || (buffer == GL_DEPTH && values.type == GL_FLOAT) ||
                        (buffer == GL_STENCIL && values.type == GL_INT);
  REQUIRE(accepted, rule::enum_accepted, "buffer", enum_name(buffer));
  if (buffer == GL_COLOR) {
    const int count = gl.limits().max_draw_buffers;
    REQUIRE(index >= 0 && index < count, rule::draw_buffer_index_in_range, index, count);
    const std::array<Word, 4> color = {values.bits(0), values.bits(1), values.bits(2), values.bits(3)};
    return clear_framebuffer(gl, framebuffer, {1U << index, color, values.type != GL_FLOAT});
  }
  REQUIRE(index == 0, rule::clear_index_zero, index, enum_name(buffer));
  if (buffer == GL_DEPTH) return clear_framebuffer(gl, framebuffer, {.depth = cleared_depth(gl, values.real())});
  return clear_framebuffer(gl, framebuffer, {.stencil = values.integer()});
}

Status clear_depth_and_stencil(Context& gl, const Framebuffer& framebuffer, GLenum buffer, GLint index, GLfloat depth,
                               GLint stencil) {
  REQUIRE(buffer == GL_DEPTH_STENCIL, rule::enum_accepted, "buffer", enum_name(buffer));
  REQUIRE(index == 0, rule::clear_index_zero, index, enum_name(buffer));
  return clear_framebuffer(gl, framebuffer, {.depth = cleared_depth(gl, depth), .stencil = stencil});
}

}  // namespace

Status clear(Context& gl, GLbitfield mask) {
  const GLbitfield known = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT |
                           (gl.is_compatibility() ? GL_ACCUM_BUFFER_BIT : 0);
  REQUIRE((mask & ~known) == 0, rule::bits_defined, "mask", mask);
  const RenderState& state = gl.render_state();
  ClearValues values{.color = std::bit_cast<std::array<Word, 4>>(state.clear_color)};
  if (state.integer_clear_color) values = {.color = *state.integer_clear_color, .color_is_integer = true};
  if ((mask & GL_COLOR_BUFFER_BIT) != 0) values.draw_buffers = ~0U;
  if ((mask & GL_DEPTH_BUFFER_BIT) != 0) values.depth = state.clear_depth;
  if ((mask & GL_STENCIL_BUFFER_BIT) != 0) values.stencil = state.clear_stencil;
  return clear_framebuffer(gl, *gl.framebuffers().draw, values);
}

// Family: glClearBuffer(f|i|ui)v
Status clear_buffer(Context& gl, GLenum buffer, GLint index, Values values) {
  return clear_one_buffer(gl, *gl.framebuffers().draw, buffer, index, values);
}

// Family: glClearNamedFramebuffer(f|i|ui)v
Status clear_named_framebuffer(Context& gl, FramebufferId id, GLenum buffer, GLint index, Values values) {
  return clear_one_buffer(gl, TRY(named_framebuffer(gl, id)), buffer, index, values);
}

Status clear_buffer_fi(Context& gl, GLenum buffer, GLint index, GLfloat depth, GLint stencil) {
  return clear_depth_and_stencil(gl, *gl.framebuffers().draw, buffer, index, depth, stencil);
}

Status clear_named_framebuffer_fi(Context& gl, FramebufferId id, GLenum buffer, GLint index, GLfloat depth,
                                  GLint stencil) {
  return clear_depth_and_stencil(gl, TRY(named_framebuffer(gl, id)), buffer, index, depth, stencil);
}

}  // namespace refgl::api
