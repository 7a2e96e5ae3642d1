// Renderbuffer objects (OpenGL 4.6 §9.2.4 to §9.2.6).
#include <algorithm>

#include "api/areas.hpp"
#include "api/framebuffer.hpp"
#include "api/texture.hpp"
#include "base/rules/framebuffers.hpp"

namespace refgl::api {
namespace {

Result<Renderbuffer&> bound_renderbuffer(Context& gl, GLenum target) {
  REQUIRE(target == GL_RENDERBUFFER, rule::enum_accepted, "target", enum_name(target));
  REQUIRE(gl.framebuffers().renderbuffer, rule::renderbuffer_is_bound);
  return *gl.framebuffers().renderbuffer;
}

Result<Renderbuffer&> existing_renderbuffer(Context& gl, RenderbufferId id) {
  Renderbuffer* renderbuffer = gl.objects<Renderbuffer>().get(id);
  REQUIRE(renderbuffer, rule::renderbuffer_exists, id);
  return *renderbuffer;
}

std::shared_ptr<Renderbuffer> new_renderbuffer(Context& gl, RenderbufferId id) {
  std::shared_ptr<Renderbuffer> renderbuffer = gl.objects<Renderbuffer>().create(id);
  if (gl.is_es()) renderbuffer->internal_format = GL_RGBA4;
  return renderbuffer;
}

Status set_storage(Context& gl, Renderbuffer& renderbuffer, GLsizei samples, GLenum internal_format, GLsizei width,
                   GLsizei height) {
  const texel::Format format = renderable_format(gl, internal_format);
  REQUIRE(format != texel::Format::none, rule::renderbuffer_format_renderable, enum_name(internal_format));
  REQUIRE(samples >= 0, rule::count_not_negative, "samples", samples);
  const int limit = gl.limits().max_renderbuffer_size;
  REQUIRE(std::min(width, height) >= 0 && std::max(width, height) <= limit, rule::renderbuffer_size_in_range, width,
          height, limit);
  const int most = max_samples(gl, format);
  REQUIRE(samples <= most, rule::renderbuffer_samples_supported, samples, enum_name(internal_format), most);
  renderbuffer.allocate(internal_format, format, width, height, samples > 0 ? raster::max_samples : 0);
  return {};
}

StateValue renderbuffer_parameter(const Renderbuffer& renderbuffer, GLenum pname) {
  const texel::FormatInfo& format = texel::info(renderbuffer.format);
  switch (pname) {
    case GL_RENDERBUFFER_WIDTH: return renderbuffer.width;
    case GL_RENDERBUFFER_HEIGHT: return renderbuffer.height;
    case GL_RENDERBUFFER_INTERNAL_FORMAT: return renderbuffer.internal_format;
    case GL_RENDERBUFFER_SAMPLES: return renderbuffer.samples;
    case GL_RENDERBUFFER_RED_SIZE:
    case GL_RENDERBUFFER_GREEN_SIZE:
    case GL_RENDERBUFFER_BLUE_SIZE:
    case GL_RENDERBUFFER_ALPHA_SIZE: return format.color_bits(static_cast<int>(pname - GL_RENDERBUFFER_RED_SIZE));
    case GL_RENDERBUFFER_DEPTH_SIZE: return format.depth_bits();
    case GL_RENDERBUFFER_STENCIL_SIZE: return int{format.stencil.bits};
    default: return {};
  }
}

Status query_renderbuffer(Context& gl, const Renderbuffer& renderbuffer, GLenum pname, Outputs outputs) {
  const StateValue value = renderbuffer_parameter(renderbuffer, pname);
  REQUIRE(value.count > 0 && gl.has_enum(pname), rule::enum_accepted, "pname", enum_name(pname));
  outputs.write(value);
  return {};
}

}  // namespace

Status gen_renderbuffers(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Renderbuffer>().generate(count, names);
}

Status create_renderbuffers(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Renderbuffer>().create_many(count, names);
}

Status delete_renderbuffers(Context& gl, GLsizei count, const GLuint* names) {
  return gl.objects<Renderbuffer>().delete_many(count, names, [&](const Renderbuffer& renderbuffer) {
    if (gl.framebuffers().renderbuffer.get() == &renderbuffer) gl.framebuffers().renderbuffer.reset();
    detach_from_bound_framebuffers(gl, renderbuffer);
  });
}

Result<bool> is_renderbuffer(Context& gl, RenderbufferId id) { return gl.objects<Renderbuffer>().get(id) != nullptr; }

Status bind_renderbuffer(Context& gl, GLenum target, RenderbufferId id) {
  REQUIRE(target == GL_RENDERBUFFER, rule::enum_accepted, "target", enum_name(target));
  const Objects<Renderbuffer> objects = gl.objects<Renderbuffer>();
  const bool is_new = id != RenderbufferId{} && !objects.get(id);
  REQUIRE(!is_new || objects.in_use(id) || gl.is_es(), rule::framebuffer_name_generated, id, "glGenRenderbuffers");
  gl.framebuffers().renderbuffer = is_new ? new_renderbuffer(gl, id) : objects.share(id);
  return {};
}

Status renderbuffer_storage_multisample(Context& gl, GLenum target, GLsizei samples, GLenum format, GLsizei width,
                                        GLsizei height) {
  return set_storage(gl, TRY(bound_renderbuffer(gl, target)), samples, format, width, height);
}

Status renderbuffer_storage(Context& gl, GLenum target, GLenum format, GLsizei width, GLsizei height) {
  return renderbuffer_storage_multisample(gl, target, 0, format, width, height);
}

Status named_renderbuffer_storage_multisample(Context& gl, RenderbufferId id, GLsizei samples, GLenum format,
                                              GLsizei width, GLsizei height) {
  return set_storage(gl, TRY(existing_renderbuffer(gl, id)), samples, format, width, height);
}

Status named_renderbuffer_storage(Context& gl, RenderbufferId id, GLenum format, GLsizei width, GLsizei height) {
  return named_renderbuffer_storage_multisample(gl, id, 0, format, width, height);
}

Status get_renderbuffer_parameter_iv(Context& gl, GLenum target, GLenum pname, Outputs outputs) {
  return query_renderbuffer(gl, TRY(bound_renderbuffer(gl, target)), pname, outputs);
}

Status get_named_renderbuffer_parameter_iv(Context& gl, RenderbufferId id, GLenum pname, Outputs outputs) {
  return query_renderbuffer(gl, TRY(existing_renderbuffer(gl, id)), pname, outputs);
}

}  // namespace refgl::api
