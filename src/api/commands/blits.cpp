// Copying rectangles between framebuffers (OpenGL 4.6 §18.3.1).
#include <cstdlib>

#include "api/check/checker.hpp"
#include "api/framebuffer.hpp"
#include "api/observer.hpp"
#include "api/query.hpp"
#include "api/render_state.hpp"
#include "base/rules/framebuffers.hpp"
#include "raster/blit.hpp"

namespace refgl::api {
namespace {

Status check_multisample_blit(Context& gl, const Framebuffer& read, const Framebuffer& draw,
                              const raster::BlitBox& from, const raster::BlitBox& to) {
  REQUIRE(!gl.is_es() || draw.samples() == 0, rule::blit_destination_single_sampled);
  if (read.samples() == 0 && draw.samples() == 0) return {};
  const auto extent = [](std::int64_t a, std::int64_t b) { return std::abs(a - b); };
  const bool same_size =
      extent(from.x0, from.x1) == extent(to.x0, to.x1) && extent(from.y0, from.y1) == extent(to.y0, to.y1);
  const bool same_place = from.x0 == to.x0 && from.x1 == to.x1 && from.y0 == to.y0 && from.y1 == to.y1;
  REQUIRE(gl.is_es() ? same_place : same_size, rule::blit_multisample_rectangles, gl.is_es() ? "corners" : "size");
  return {};
}

Status check_blit_formats(Context& gl, const raster::Blit& blit) {
  const texel::FormatInfo& source = texel::info(blit.source.format);
  const texel::FormatInfo& destination = texel::info(blit.destination.format);
  REQUIRE(!gl.is_es() || blit.source.data != blit.destination.data, rule::blit_images_distinct);
  if (blit.aspect != raster::Aspect::color) {
    const bool same_depth =
        !source.has_depth() || !destination.has_depth() ||
        (source.depth_bits() == destination.depth_bits() && source.layout.encoding == destination.layout.encoding);
    REQUIRE(same_depth, rule::blit_formats_match, source.name, destination.name);
    return {};
  }
  REQUIRE(!blit.linear || !source.is_integer(), rule::blit_filter_nearest, "integers");
  const bool convertible =
      source.is_integer() ? source.layout.encoding == destination.layout.encoding : !destination.is_integer();
  REQUIRE(convertible && (!gl.is_es() || blit.source.samples == 1 || source.format == destination.format),
          rule::blit_formats_match, source.name, destination.name);
  return {};
}

Status blit_between(Context& gl, const Framebuffer& read, const Framebuffer& draw, const raster::BlitBox& from,
                    const raster::BlitBox& to, GLbitfield mask, GLenum filter) {
  constexpr GLbitfield depth_or_stencil = GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;
  REQUIRE((mask & ~(GL_COLOR_BUFFER_BIT | depth_or_stencil)) == 0, rule::bits_defined, "mask", mask);
  REQUIRE(filter == GL_NEAREST || filter == GL_LINEAR, rule::enum_accepted, "filter", enum_name(filter));
  REQUIRE(filter == GL_NEAREST || (mask & depth_or_stencil) == 0, rule::blit_filter_nearest, "depth and stencil");
  TRY(require_complete(gl, read));
  TRY(require_complete(gl, draw));
  TRY(check_multisample_blit(gl, read, draw, from, to));

  std::vector<raster::Blit> blits;
  const auto add = [&](GLbitfield bit, raster::Aspect aspect, const Attachment& source, const Attachment& destination) {
    if ((mask & bit) == 0 || !source.object || !destination.object) return;
    blits.push_back({source.image().surface, destination.image().surface, from, to, aspect, filter == GL_LINEAR,
                     gl.render_state().framebuffer_srgb, active_scissor(gl)});
  };
  for (const GLenum buffer : draw.draw_buffers) {
    add(GL_COLOR_BUFFER_BIT, raster::Aspect::color, read.selected(read.read_buffer), draw.selected(buffer));
  }
  add(GL_DEPTH_BUFFER_BIT, raster::Aspect::depth, read.depth, draw.depth);
  add(GL_STENCIL_BUFFER_BIT, raster::Aspect::stencil, read.stencil, draw.stencil);
  for (const raster::Blit& blit : blits) TRY(check_blit_formats(gl, blit));

  if (gl.queries().discards_rendering()) return {};
  gl.finish();
  for (const raster::Blit& blit : blits) {
    if (!blit.source.data || !blit.destination.data) continue;
    check_access(gl, MemoryPath::framebuffer, blit.source);
    if (observer) observer->blit(blit);
    raster::blit(blit, gl.isa(), gl.threads());
  }
  return {};
}

}  // namespace

Status blit_framebuffer(Context& gl, GLint x0, GLint y0, GLint x1, GLint y1, GLint to_x0, GLint to_y0, GLint to_x1,
                        GLint to_y1, GLbitfield mask, GLenum filter) {
  return blit_between(gl, *gl.framebuffers().read, *gl.framebuffers().draw, {x0, y0, x1, y1},
                      {to_x0, to_y0, to_x1, to_y1}, mask, filter);
}

Status blit_named_framebuffer(Context& gl, FramebufferId read, FramebufferId draw, GLint x0, GLint y0, GLint x1,
                              GLint y1, GLint to_x0, GLint to_y0, GLint to_x1, GLint to_y1, GLbitfield mask,
                              GLenum filter) {
  const Framebuffer& source = TRY(named_framebuffer(gl, read, GL_READ_FRAMEBUFFER));
  return blit_between(gl, source, TRY(named_framebuffer(gl, draw)), {x0, y0, x1, y1}, {to_x0, to_y0, to_x1, to_y1},
                      mask, filter);
}

}  // namespace refgl::api
