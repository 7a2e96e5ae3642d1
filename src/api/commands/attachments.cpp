// Attaching images to framebuffers, and the queries of attachments (OpenGL 4.6 §9.2.3, §9.2.7 and §9.2.8).
#include <bit>

#include "api/framebuffer.hpp"
#include "api/texture.hpp"
#include "api/values.hpp"
#include "base/rules/framebuffers.hpp"

namespace refgl::api {
namespace {

/// Of a valid attachment point; GL_DEPTH_STENCIL_ATTACHMENT gives the depth attachment.
Attachment& attachment_at(Framebuffer& framebuffer, GLenum point) {
  if (const std::optional<int> index = color_attachment_index(point)) return framebuffer.color[*index];
  return point == GL_STENCIL_ATTACHMENT ? framebuffer.stencil : framebuffer.depth;
}

Status attach(Context& gl, Framebuffer& framebuffer, GLenum point, Result<Attachment> attachment) {
  REQUIRE(!framebuffer.is_default(), rule::framebuffer_is_object);
  TRY(check_attachment_point(gl, point));
  attachment_at(framebuffer, point) = TRY(std::move(attachment));
  if (point == GL_DEPTH_STENCIL_ATTACHMENT) framebuffer.stencil = framebuffer.depth;
  return {};
}

Result<Attachment> renderbuffer_image(Context& gl, GLenum target, RenderbufferId id) {
  REQUIRE(target == GL_RENDERBUFFER, rule::enum_accepted, "renderbuffertarget", enum_name(target));
  Attachment attachment{gl.objects<Renderbuffer>().share(id)};
  REQUIRE(attachment.object || id == RenderbufferId{}, rule::renderbuffer_exists, id);
  return attachment;
}

int highest_attachable_level(Context& gl, const Texture& texture) {
  const auto top = [](int size) { return static_cast<int>(std::bit_width(static_cast<unsigned>(size))) - 1; };
  if (!gl.at_least(20, 30)) return 0;
  if (texture.immutable_levels > 0 && gl.at_least(46, 31)) return texture.immutable_levels - 1;
  switch (texture.target) {
    case GL_TEXTURE_3D: return top(gl.limits().max_3d_texture_size);
    case GL_TEXTURE_CUBE_MAP:
    case GL_TEXTURE_CUBE_MAP_ARRAY: return top(gl.limits().max_cube_map_texture_size);
    case GL_TEXTURE_RECTANGLE:
    case GL_TEXTURE_2D_MULTISAMPLE:
    case GL_TEXTURE_2D_MULTISAMPLE_ARRAY: return 0;
    default: return top(gl.limits().max_texture_size);
  }
}

/// 0 for a target that has no layers.
int layer_limit(Context& gl, GLenum target) {
  switch (target) {
    case GL_TEXTURE_3D: return gl.limits().max_3d_texture_size;
    case GL_TEXTURE_CUBE_MAP: return 6;
    case GL_TEXTURE_1D_ARRAY:
    case GL_TEXTURE_2D_ARRAY:
    case GL_TEXTURE_2D_MULTISAMPLE_ARRAY:
    case GL_TEXTURE_CUBE_MAP_ARRAY: return gl.limits().max_array_texture_layers;
    default: return 0;
  }
}

Result<Attachment> texture_image(Context& gl, const std::shared_ptr<Texture>& texture, GLint level, GLint layer) {
  const int highest = highest_attachable_level(gl, *texture);
  REQUIRE(level >= 0 && level <= highest, rule::attached_level_in_range, level, highest);
  const int layers = std::max(layer_limit(gl, texture->target), 1);
  REQUIRE(layer >= 0 && layer < layers, rule::attached_layer_in_range, layer, layers - 1);
  const bool is_face = texture->target == GL_TEXTURE_CUBE_MAP;
  return Attachment{texture, level, is_face ? 0 : layer, is_face ? layer : 0};
}

Result<Attachment> whole_level(Context& gl, TextureId id, GLint level) {
  if (id == TextureId{}) return Attachment{};
  const std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id);
  REQUIRE(texture, rule::layered_texture_exists, id);
  REQUIRE(texture->target != GL_TEXTURE_BUFFER, rule::attached_texture_kind, enum_name(texture->target));
  Attachment attachment = TRY(texture_image(gl, texture, level, 0));
  attachment.layered = layer_limit(gl, texture->target) > 0;
  return attachment;
}

Result<Attachment> one_layer(Context& gl, TextureId id, GLint level, GLint layer) {
  if (id == TextureId{}) return Attachment{};
  const std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id);
  REQUIRE(texture, rule::attached_texture_exists, id);
  REQUIRE(layer_limit(gl, texture->target) > 0 && (texture->target != GL_TEXTURE_CUBE_MAP || gl.at_least(45, 0)),
          rule::attached_texture_kind, enum_name(texture->target));
  return texture_image(gl, texture, level, layer);
}

/// How many dimensions the command has that accepts this textarget; 0 if none does.
int textarget_dimensions(GLenum target) {
  if (target == GL_TEXTURE_1D) return 1;
  if (target == GL_TEXTURE_3D) return 3;
  const bool is_face = target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
  return is_face || target == GL_TEXTURE_2D || target == GL_TEXTURE_RECTANGLE || target == GL_TEXTURE_2D_MULTISAMPLE
             ? 2
             : 0;
}

Result<Attachment> targeted_image(Context& gl, int dimensions, GLenum target, TextureId id, GLint level, GLint layer) {
  if (id == TextureId{}) return Attachment{};
  const bool is_target = textarget_dimensions(target) > 0 || layer_limit(gl, target) > 0 || target == GL_TEXTURE_BUFFER;
  const bool fits = textarget_dimensions(target) == dimensions;
  REQUIRE(gl.has_enum(target) && (gl.is_es() ? fits : is_target), rule::enum_accepted, "textarget", enum_name(target));
  const std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id);
  REQUIRE(texture, rule::attached_texture_exists, id);
  const bool is_face = target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
  REQUIRE(fits && texture->target == (is_face ? GL_TEXTURE_CUBE_MAP : target), rule::attached_texture_target,
          enum_name(target), enum_name(texture->target));
  return texture_image(gl, texture, level,
                       is_face ? static_cast<GLint>(target - GL_TEXTURE_CUBE_MAP_POSITIVE_X) : layer);
}

/// Table 9.1 for the default framebuffer.
Result<const Attachment&> queried_attachment(Context& gl, Framebuffer& framebuffer, GLenum point) {
  if (!framebuffer.is_default()) {
    TRY(check_attachment_point(gl, point));
    REQUIRE(point != GL_DEPTH_STENCIL_ATTACHMENT || framebuffer.depth.object == framebuffer.stencil.object,
            rule::depth_stencil_query_one_image);
    return attachment_at(framebuffer, point);
  }
  REQUIRE(gl.at_least(30, 30), rule::framebuffer_is_object);
  if (point == GL_DEPTH) return framebuffer.depth;
  if (point == GL_STENCIL) return framebuffer.stencil;
  if (point == GL_BACK) return framebuffer.color[0];
  REQUIRE(!gl.is_es(), rule::default_attachment_known, enum_name(point));
  REQUIRE(point >= GL_FRONT_LEFT && point <= GL_FRONT, rule::attachment_point_known, enum_name(point));
  return framebuffer.selected(point == GL_FRONT_RIGHT || point == GL_BACK_RIGHT ? GL_NONE : point);
}

StateValue image_parameter(const texel::FormatInfo& format, bool of_stencil, GLenum pname) {
  switch (pname) {
    case GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE:
    case GL_FRAMEBUFFER_ATTACHMENT_GREEN_SIZE:
    case GL_FRAMEBUFFER_ATTACHMENT_BLUE_SIZE:
    case GL_FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE:
      return format.color_bits(static_cast<int>(pname - GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE));
    case GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE: return format.depth_bits();
    case GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE: return int{format.stencil.bits};
    case GL_FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING: return format.layout.srgb ? GL_SRGB : GL_LINEAR;
    case GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE:
      if (format.format == texel::Format::none) return GL_NONE;
      return of_stencil ? GLenum{GL_UNSIGNED_INT} : format.gl_component_type();
    default: return {};
  }
}

StateValue texture_attachment_parameter(const Attachment& attachment, GLenum pname) {
  switch (pname) {
    case GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL: return attachment.level;
    case GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER: return attachment.layer;
    case GL_FRAMEBUFFER_ATTACHMENT_LAYERED: return attachment.layered;
    case GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE: {
      const auto* texture = static_cast<const Texture*>(attachment.object.get());
      const bool is_face = texture && texture->target == GL_TEXTURE_CUBE_MAP && !attachment.layered;
      return is_face ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + attachment.face : GL_NONE;
    }
    default: return {};
  }
}

Status query_attachment(Context& gl, Framebuffer& framebuffer, GLenum point, GLenum pname, Outputs outputs) {
  const Attachment& attachment = TRY(queried_attachment(gl, framebuffer, point));
  const GLenum type = !attachment.object         ? GL_NONE
                      : framebuffer.is_default() ? GL_FRAMEBUFFER_DEFAULT
                                                 : attachment.object->kind;
  StateValue value;
  if (pname == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) {
    value = type;
  } else if (pname == GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME) {
    if (type != GL_FRAMEBUFFER_DEFAULT && (type != GL_NONE || gl.at_least(30, 30)))
      value = name_of(attachment.object.get());
  } else {
    REQUIRE(point != GL_DEPTH_STENCIL_ATTACHMENT || pname != GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
            rule::depth_stencil_query_one_type);
    value = image_parameter(texel::info(attachment.image().format), &attachment == &framebuffer.stencil, pname);
    if (value.count == 0 && (type == GL_TEXTURE || type == GL_NONE))
      value = texture_attachment_parameter(attachment, pname);
    REQUIRE(type != GL_NONE || value.count == 0 || !gl.at_least(30, 30), rule::attachment_query_has_image,
            enum_name(point));
    if (type == GL_NONE) value = {};
  }
  REQUIRE(value.count > 0 && gl.has_enum(pname), rule::enum_accepted, "pname", enum_name(pname));
  outputs.write(value);
  return {};
}

}  // namespace

Status framebuffer_renderbuffer(Context& gl, GLenum target, GLenum point, GLenum image_target, RenderbufferId id) {
  return attach(gl, TRY(bound_framebuffer(gl, target)), point, renderbuffer_image(gl, image_target, id));
}

Status named_framebuffer_renderbuffer(Context& gl, FramebufferId framebuffer, GLenum point, GLenum image_target,
                                      RenderbufferId id) {
  return attach(gl, TRY(named_framebuffer(gl, framebuffer)), point, renderbuffer_image(gl, image_target, id));
}

Status framebuffer_texture(Context& gl, GLenum target, GLenum point, TextureId id, GLint level) {
  return attach(gl, TRY(bound_framebuffer(gl, target)), point, whole_level(gl, id, level));
}

Status named_framebuffer_texture(Context& gl, FramebufferId framebuffer, GLenum point, TextureId id, GLint level) {
  return attach(gl, TRY(named_framebuffer(gl, framebuffer)), point, whole_level(gl, id, level));
}

Status framebuffer_texture_1d(Context& gl, GLenum target, GLenum point, GLenum image_target, TextureId id,
                              GLint level) {
  return attach(gl, TRY(bound_framebuffer(gl, target)), point, targeted_image(gl, 1, image_target, id, level, 0));
}

Status framebuffer_texture_2d(Context& gl, GLenum target, GLenum point, GLenum image_target, TextureId id,
                              GLint level) {
  return attach(gl, TRY(bound_framebuffer(gl, target)), point, targeted_image(gl, 2, image_target, id, level, 0));
}

Status framebuffer_texture_3d(Context& gl, GLenum target, GLenum point, GLenum image_target, TextureId id, GLint level,
                              GLint layer) {
  return attach(gl, TRY(bound_framebuffer(gl, target)), point, targeted_image(gl, 3, image_target, id, level, layer));
}

Status framebuffer_texture_layer(Context& gl, GLenum target, GLenum point, TextureId id, GLint level, GLint layer) {
  return attach(gl, TRY(bound_framebuffer(gl, target)), point, one_layer(gl, id, level, layer));
}

Status named_framebuffer_texture_layer(Context& gl, FramebufferId framebuffer, GLenum point, TextureId id, GLint level,
                                       GLint layer) {
  return attach(gl, TRY(named_framebuffer(gl, framebuffer)), point, one_layer(gl, id, level, layer));
}

Status get_framebuffer_attachment_parameter_iv(Context& gl, GLenum target, GLenum point, GLenum pname,
                                               Outputs outputs) {
  return query_attachment(gl, TRY(bound_framebuffer(gl, target)), point, pname, outputs);
}

Status get_named_framebuffer_attachment_parameter_iv(Context& gl, FramebufferId id, GLenum point, GLenum pname,
                                                     Outputs outputs) {
  return query_attachment(gl, TRY(named_framebuffer(gl, id)), point, pname, outputs);
}

}  // namespace refgl::api
