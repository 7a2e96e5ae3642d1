// Framebuffer objects, their parameters, and the selection of buffers (OpenGL 4.6 §9.2, §17.4.1, §17.4.4, §18.2.1).
#include <algorithm>
#include <utility>

#include "api/areas.hpp"
#include "api/framebuffer.hpp"
#include "api/state_table.hpp"
#include "base/rules/framebuffers.hpp"
#include "base/rules/state.hpp"

namespace refgl::api {
namespace {

struct DefaultParameter {
  GLint Framebuffer::*value = nullptr;
  int limit = 0;
};

DefaultParameter default_parameter(Context& gl, GLenum pname) {
  if (!gl.has_enum(pname)) return {};
  switch (pname) {
    case GL_FRAMEBUFFER_DEFAULT_WIDTH: return {&Framebuffer::default_width, gl.limits().max_framebuffer_width};
    case GL_FRAMEBUFFER_DEFAULT_HEIGHT: return {&Framebuffer::default_height, gl.limits().max_framebuffer_height};
    case GL_FRAMEBUFFER_DEFAULT_LAYERS: return {&Framebuffer::default_layers, gl.limits().max_framebuffer_layers};
    case GL_FRAMEBUFFER_DEFAULT_SAMPLES: return {&Framebuffer::default_samples, gl.limits().max_framebuffer_samples};
    case GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS: return {&Framebuffer::default_fixed_locations, 1};
    default: return {};
  }
}

Status set_framebuffer_parameter(Context& gl, Framebuffer& framebuffer, GLenum pname, GLint value) {
  const DefaultParameter parameter = default_parameter(gl, pname);
  REQUIRE(parameter.value, rule::enum_accepted, "pname", enum_name(pname));
  REQUIRE(!framebuffer.is_default(), rule::framebuffer_is_object);
  if (pname == GL_FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS) value = value != 0;
  REQUIRE(value >= 0 && value <= parameter.limit, rule::framebuffer_parameter_in_range, enum_name(pname), value,
          parameter.limit);
  framebuffer.*parameter.value = value;
  return {};
}

/// Table 23.73: what glGet* would give if the framebuffer were bound.
Result<StateValue> dependent_state(Context& gl, Framebuffer& framebuffer, GLenum pname) {
  const bool of_reading = pname == GL_IMPLEMENTATION_COLOR_READ_FORMAT || pname == GL_IMPLEMENTATION_COLOR_READ_TYPE;
  REQUIRE(!of_reading || (completeness(gl, framebuffer).status == GL_FRAMEBUFFER_COMPLETE &&
                          framebuffer.selected(framebuffer.read_buffer).object),
          rule::color_read_query_has_buffer, enum_name(pname));
  Framebuffers& bindings = gl.framebuffers();
  std::shared_ptr<Framebuffer>& binding = of_reading ? bindings.read : bindings.draw;
  const std::shared_ptr<Framebuffer> bound = std::exchange(binding, {binding, &framebuffer});
  const StateValue value = of_reading ? texture_state(gl, pname, 0) : framebuffer_state(gl, pname);
  binding = bound;
  return value;
}

Status query_framebuffer_parameter(Context& gl, Framebuffer& framebuffer, GLenum pname, Outputs outputs) {
  const bool dependent = pname == GL_DOUBLEBUFFER || pname == GL_STEREO || pname == GL_SAMPLES ||
                         pname == GL_SAMPLE_BUFFERS || pname == GL_IMPLEMENTATION_COLOR_READ_FORMAT ||
                         pname == GL_IMPLEMENTATION_COLOR_READ_TYPE;
  if (dependent && gl.at_least(45, 0)) {
    outputs.write(TRY(dependent_state(gl, framebuffer, pname)));
    return {};
  }
  const DefaultParameter parameter = default_parameter(gl, pname);
  REQUIRE(parameter.value, rule::enum_accepted, "pname", enum_name(pname));
  REQUIRE(!framebuffer.is_default(), rule::framebuffer_is_object);
  outputs.write(framebuffer.*parameter.value);
  return {};
}

/// Table 17.4.
bool names_default_buffers(Context& gl, GLenum buffer) {
  if (gl.is_es()) return buffer == GL_BACK;
  return buffer >= GL_FRONT_LEFT && buffer <= (gl.is_compatibility() ? GL_AUX3 : GL_FRONT_AND_BACK);
}

Status check_selection(Context& gl, const Framebuffer& framebuffer, GLenum buffer) {
  if (buffer == GL_NONE) return {};
  const std::optional<int> index = color_attachment_index(buffer);
  REQUIRE(index || names_default_buffers(gl, buffer), rule::color_buffer_known, enum_name(buffer));
  const bool absent =
      buffer == GL_FRONT_RIGHT || buffer == GL_BACK_RIGHT || buffer == GL_RIGHT || buffer > GL_FRONT_AND_BACK;
  REQUIRE(framebuffer.is_default() ? !absent : index && *index < gl.limits().max_color_attachments,
          rule::color_buffer_of_framebuffer, enum_name(buffer), framebuffer.name);
  return {};
}

Status select_draw_buffer(Context& gl, Framebuffer& framebuffer, GLenum buffer) {
  TRY(check_selection(gl, framebuffer, buffer));
  framebuffer.draw_buffers = {buffer};
  return {};
}

Status select_draw_buffers(Context& gl, Framebuffer& framebuffer, GLsizei count, const GLenum* buffers) {
  REQUIRE(count >= 0 && count <= gl.limits().max_draw_buffers, rule::draw_buffer_count_in_range, count,
          gl.limits().max_draw_buffers);
  decltype(framebuffer.draw_buffers) chosen{};
  for (GLsizei i = 0; buffers && i < count; ++i) {
    const GLenum buffer = buffers[i];
    REQUIRE(buffer != GL_FRONT && buffer != GL_LEFT && buffer != GL_RIGHT && buffer != GL_FRONT_AND_BACK,
            rule::color_buffer_known, enum_name(buffer));
    TRY(check_selection(gl, framebuffer, buffer));
    REQUIRE(buffer == GL_NONE || std::find(chosen.begin(), chosen.end(), buffer) == chosen.end(),
            rule::draw_buffers_distinct, enum_name(buffer));
    REQUIRE(!gl.is_es() || framebuffer.is_default() || buffer == GL_NONE || color_attachment_index(buffer) == i,
            rule::draw_buffers_in_order, i, enum_name(buffer));
    REQUIRE(buffer != GL_BACK || count == 1, rule::draw_buffers_back_alone, count);
    chosen[i] = buffer;
  }
  REQUIRE(!gl.is_es() || !framebuffer.is_default() || count == 1, rule::draw_buffers_back_alone, count);
  framebuffer.draw_buffers = chosen;
  return {};
}

Status select_read_buffer(Context& gl, Framebuffer& framebuffer, GLenum buffer) {
  TRY(check_selection(gl, framebuffer, buffer));
  framebuffer.read_buffer = buffer;
  return {};
}

/// Invalidated pixels keep their values, so this only checks the call.
Status check_invalidation(Context& gl, const Framebuffer& framebuffer, GLsizei count, const GLenum* attachments,
                          GLsizei width = 0, GLsizei height = 0) {
  REQUIRE(count >= 0, rule::count_not_negative, "numAttachments", count);
  REQUIRE(width >= 0, rule::count_not_negative, "width", width);
  REQUIRE(height >= 0, rule::count_not_negative, "height", height);
  for (GLsizei i = 0; attachments && i < count; ++i) {
    const GLenum name = attachments[i];
    const bool is_buffer = !gl.is_es() && name >= GL_FRONT_LEFT && name <= GL_BACK_RIGHT;
    if (framebuffer.is_default()) {
      REQUIRE(is_buffer || (name >= GL_COLOR && name <= GL_STENCIL), rule::attachment_point_known, enum_name(name));
    } else {
      TRY(check_attachment_point(gl, name));
    }
  }
  return {};
}

}  // namespace

Status gen_framebuffers(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Framebuffer>().generate(count, names);
}

Status create_framebuffers(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Framebuffer>().create_many(count, names);
}

Status delete_framebuffers(Context& gl, GLsizei count, const GLuint* names) {
  Framebuffers& bindings = gl.framebuffers();
  return gl.objects<Framebuffer>().delete_many(count, names, [&](const Framebuffer& framebuffer) {
    if (bindings.draw.get() == &framebuffer) bindings.draw = bindings.default_draw;
    if (bindings.read.get() == &framebuffer) bindings.read = bindings.default_read;
  });
}

Result<bool> is_framebuffer(Context& gl, FramebufferId id) { return gl.objects<Framebuffer>().get(id) != nullptr; }

Status bind_framebuffer(Context& gl, GLenum target, FramebufferId id) {
  TRY(bound_framebuffer(gl, target));
  Objects<Framebuffer> objects = gl.objects<Framebuffer>();
  const bool is_new = id != FramebufferId{} && !objects.get(id);
  REQUIRE(!is_new || objects.in_use(id) || gl.is_es(), rule::framebuffer_name_generated, id, "glGenFramebuffers");
  const std::shared_ptr<Framebuffer> object = is_new ? objects.create(id) : objects.share(id);
  Framebuffers& bindings = gl.framebuffers();
  if (target != GL_READ_FRAMEBUFFER) bindings.draw = object ? object : bindings.default_draw;
  if (target != GL_DRAW_FRAMEBUFFER) bindings.read = object ? object : bindings.default_read;
  return {};
}

Result<GLenum> check_framebuffer_status(Context& gl, GLenum target) {
  return completeness(gl, TRY(bound_framebuffer(gl, target))).status;
}

Result<GLenum> check_named_framebuffer_status(Context& gl, FramebufferId id, GLenum target) {
  TRY(bound_framebuffer(gl, target));
  return completeness(gl, TRY(named_framebuffer(gl, id, target))).status;
}

Status framebuffer_parameter_i(Context& gl, GLenum target, GLenum pname, GLint value) {
  return set_framebuffer_parameter(gl, TRY(bound_framebuffer(gl, target)), pname, value);
}

Status named_framebuffer_parameter_i(Context& gl, FramebufferId id, GLenum pname, GLint value) {
  return set_framebuffer_parameter(gl, TRY(named_framebuffer(gl, id)), pname, value);
}

Status get_framebuffer_parameter_iv(Context& gl, GLenum target, GLenum pname, Outputs outputs) {
  return query_framebuffer_parameter(gl, TRY(bound_framebuffer(gl, target)), pname, outputs);
}

Status get_named_framebuffer_parameter_iv(Context& gl, FramebufferId id, GLenum pname, Outputs outputs) {
  return query_framebuffer_parameter(gl, TRY(named_framebuffer(gl, id)), pname, outputs);
}

Status draw_buffer(Context& gl, GLenum buffer) { return select_draw_buffer(gl, *gl.framebuffers().draw, buffer); }

Status named_framebuffer_draw_buffer(Context& gl, FramebufferId id, GLenum buffer) {
  return select_draw_buffer(gl, TRY(named_framebuffer(gl, id)), buffer);
}

Status draw_buffers(Context& gl, GLsizei count, const GLenum* buffers) {
  return select_draw_buffers(gl, *gl.framebuffers().draw, count, buffers);
}

Status named_framebuffer_draw_buffers(Context& gl, FramebufferId id, GLsizei count, const GLenum* buffers) {
  return select_draw_buffers(gl, TRY(named_framebuffer(gl, id)), count, buffers);
}

Status read_buffer(Context& gl, GLenum buffer) { return select_read_buffer(gl, *gl.framebuffers().read, buffer); }

Status named_framebuffer_read_buffer(Context& gl, FramebufferId id, GLenum buffer) {
  return select_read_buffer(gl, TRY(named_framebuffer(gl, id, GL_READ_FRAMEBUFFER)), buffer);
}

Status invalidate_framebuffer(Context& gl, GLenum target, GLsizei count, const GLenum* attachments) {
  return check_invalidation(gl, TRY(bound_framebuffer(gl, target)), count, attachments);
}

Status discard_framebuffer_ext(Context& gl, GLenum target, GLsizei count, const GLenum* attachments) {
  REQUIRE(target == GL_FRAMEBUFFER, rule::enum_accepted, "target", enum_name(target));
  return invalidate_framebuffer(gl, target, count, attachments);
}

Status invalidate_named_framebuffer_data(Context& gl, FramebufferId id, GLsizei count, const GLenum* attachments) {
  return check_invalidation(gl, TRY(named_framebuffer(gl, id)), count, attachments);
}

Status invalidate_sub_framebuffer(Context& gl, GLenum target, GLsizei count, const GLenum* attachments, GLint /*x*/,
                                  GLint /*y*/, GLsizei width, GLsizei height) {
  return check_invalidation(gl, TRY(bound_framebuffer(gl, target)), count, attachments, width, height);
}

Status invalidate_named_framebuffer_sub_data(Context& gl, FramebufferId id, GLsizei count, const GLenum* attachments,
                                             GLint /*x*/, GLint /*y*/, GLsizei width, GLsizei height) {
  return check_invalidation(gl, TRY(named_framebuffer(gl, id)), count, attachments, width, height);
}

}  // namespace refgl::api
