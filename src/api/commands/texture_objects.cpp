// Texture and sampler names, and their bindings to texture units and image units (OpenGL 4.6 §8.1, §8.2 and §8.26).
#include "api/areas.hpp"
#include "api/check/checker.hpp"
#include "api/pixel_formats.hpp"
#include "api/texture_targets.hpp"
#include "base/rules/textures.hpp"

namespace refgl::api {
namespace {

Status check_unit_range(GLuint first, GLsizei count, std::size_t units) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(std::uint64_t{first} + count <= units, rule::texture_units_in_range, count, first, units);
  return {};
}

/// A multi-bind command carries on after an error in one binding (§8.1).
template <typename Bind>
Status bind_each(Context& gl, GLuint first, GLsizei count, const GLuint* names, std::size_t units, const Bind& bind) {
  TRY(check_unit_range(first, count, units));
  for (GLsizei i = 0; i < count; ++i) {
    if (const Status status = bind(first + i, names ? names[i] : 0); !status.ok()) gl.record_error(status.violation());
  }
  return {};
}

Status bind_by_own_target(Context& gl, GLuint unit, TextureId id) {
  TextureUnit& bindings = gl.textures().units[unit];
  if (id == TextureId{}) {
    bindings.bound = {};
    return {};
  }
  const std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id);
  REQUIRE(texture, rule::texture_name_exists, id);
  bindings.bound[target_index(texture->target)] = texture;
  return {};
}

ImageBinding unbound_image(Context& gl) { return {.format = gl.is_es() ? texel::Format::r32ui : texel::Format::r8}; }

Status bind_whole_image(Context& gl, GLuint unit, TextureId id) {
  ImageBinding binding = unbound_image(gl);
  if (id != TextureId{}) {
    const std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id);
    REQUIRE(texture, rule::texture_name_exists, id);
    const bool is_buffer = texture->target == GL_TEXTURE_BUFFER;
    const texel::Format format = is_buffer ? texture->buffer_format : texture->image(0).format;
    REQUIRE(texel::info(format).gl.image && (is_buffer || !texture->image(0).size.empty()), rule::image_texture_usable,
            id);
    binding = {.texture = texture, .layered = true, .access = GL_READ_WRITE, .format = format};
  }
  gl.textures().images[unit] = binding;
  return {};
}

}  // namespace

Status active_texture(Context& gl, GLenum texture) {
  const GLenum unit = texture - GL_TEXTURE0;
  REQUIRE(unit < gl.textures().units.size(), rule::enum_accepted, "texture", enum_name(texture));
  gl.textures().active_unit = static_cast<int>(unit);
  return {};
}

Status gen_textures(Context& gl, GLsizei n, GLuint* textures) { return gl.objects<Texture>().generate(n, textures); }

Status create_textures(Context& gl, GLenum target, GLsizei n, GLuint* textures) {
  REQUIRE(has_texture_target(gl, target), rule::enum_accepted, "target", enum_name(target));
  TRY(gl.objects<Texture>().generate(n, textures));
  for (GLsizei i = 0; textures && i < n; ++i) gl.objects<Texture>().create(TextureId{textures[i]}, target);
  return {};
}

Status delete_textures(Context& gl, GLsizei n, const GLuint* textures) {
  REQUIRE(n >= 0, rule::count_not_negative, "n", n);
  for (GLsizei i = 0; textures && i < n; ++i) {
    const TextureId id{textures[i]};
    if (const std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id)) {
      detach_from_bound_framebuffers(gl, *texture);
      const int index = target_index(texture->target);
      for (TextureUnit& unit : gl.textures().units) {
        if (unit.bound[index] == texture) unit.bound[index] = nullptr;
      }
      for (ImageBinding& binding : gl.textures().images) {
        if (binding.texture == texture) binding = unbound_image(gl);
      }
    }
    gl.objects<Texture>().erase(id);
  }
  return {};
}

Result<GLboolean> is_texture(Context& gl, TextureId id) { return gl.objects<Texture>().get(id) != nullptr; }

Status bind_texture(Context& gl, GLenum target, TextureId id) {
  REQUIRE(has_texture_target(gl, target), rule::enum_accepted, "target", enum_name(target));
  std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id);
  if (!texture && id != TextureId{}) {
    REQUIRE(!gl.is_core() || gl.objects<Texture>().in_use(id), rule::texture_name_generated, id);
    texture = gl.objects<Texture>().create(id, target);
  }
  REQUIRE(!texture || texture->target == target, rule::texture_target_fixed, id, enum_name(texture->target));
  Textures& textures = gl.textures();
  textures.units[textures.active_unit].bound[target_index(target)] = texture;
  return {};
}

Status bind_texture_unit(Context& gl, GLuint unit, TextureId id) {
  REQUIRE(unit < gl.textures().units.size(), rule::texture_unit_exists, unit, gl.textures().units.size());
  return bind_by_own_target(gl, unit, id);
}

Status bind_textures(Context& gl, GLuint first, GLsizei count, const GLuint* textures) {
  return bind_each(gl, first, count, textures, gl.textures().units.size(),
                   [&](GLuint unit, GLuint name) { return bind_by_own_target(gl, unit, TextureId{name}); });
}

// Family: gl(Gen|Create)Samplers
Status gen_samplers(Context& gl, GLsizei count, GLuint* samplers) {
  TRY(gl.objects<SamplerObject>().generate(count, samplers));
  for (GLsizei i = 0; samplers && i < count; ++i) gl.objects<SamplerObject>().create(SamplerId{samplers[i]});
  return {};
}

Status delete_samplers(Context& gl, GLsizei count, const GLuint* samplers) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  for (GLsizei i = 0; samplers && i < count; ++i) {
    const SamplerObject* sampler = gl.objects<SamplerObject>().get(SamplerId{samplers[i]});
    for (TextureUnit& unit : gl.textures().units) {
      if (unit.sampler.get() == sampler) unit.sampler = nullptr;
    }
    gl.objects<SamplerObject>().erase(SamplerId{samplers[i]});
  }
  return {};
}

Result<GLboolean> is_sampler(Context& gl, SamplerId id) { return gl.objects<SamplerObject>().get(id) != nullptr; }

Status bind_sampler(Context& gl, GLuint unit, SamplerId id) {
  REQUIRE(unit < gl.textures().units.size(), rule::texture_unit_exists, unit, gl.textures().units.size());
  std::shared_ptr<SamplerObject> sampler = gl.objects<SamplerObject>().share(id);
  REQUIRE(sampler || id == SamplerId{}, rule::sampler_name_exists, id);
  gl.textures().units[unit].sampler = std::move(sampler);
  return {};
}

Status bind_samplers(Context& gl, GLuint first, GLsizei count, const GLuint* samplers) {
  return bind_each(gl, first, count, samplers, gl.textures().units.size(),
                   [&](GLuint unit, GLuint name) { return bind_sampler(gl, unit, SamplerId{name}); });
}

Status bind_image_texture(Context& gl, GLuint unit, TextureId id, GLint level, GLboolean layered, GLint layer,
                          GLenum access, GLenum format) {
  std::vector<ImageBinding>& bindings = gl.textures().images;
  REQUIRE(unit < bindings.size(), rule::image_unit_exists, unit, bindings.size());
  const std::shared_ptr<Texture> texture = gl.objects<Texture>().share(id);
  REQUIRE(texture || id == TextureId{}, rule::texture_argument_exists, id);
  REQUIRE(level >= 0, rule::count_not_negative, "level", level);
  REQUIRE(layer >= 0, rule::count_not_negative, "layer", layer);
  REQUIRE(access == GL_READ_ONLY || access == GL_WRITE_ONLY || access == GL_READ_WRITE, rule::enum_accepted, "access",
          enum_name(access));
  const texel::Format stored = texel::sized_format(format);
  REQUIRE(texel::info(stored).uses(gl.profile()).image, rule::image_unit_format_listed, enum_name(format));
  REQUIRE(!gl.is_es() || !texture || texture->immutable_levels > 0 || texture->target == GL_TEXTURE_BUFFER,
          rule::image_texture_immutable, id);
  bindings[unit] = {texture, level, layer, layered != GL_FALSE, access, stored};
  return {};
}

Status bind_image_textures(Context& gl, GLuint first, GLsizei count, const GLuint* textures) {
  return bind_each(gl, first, count, textures, gl.textures().images.size(),
                   [&](GLuint unit, GLuint name) { return bind_whole_image(gl, unit, TextureId{name}); });
}

Status texture_barrier(Context& gl) {
  note_texture_barrier(gl);
  gl.finish();
  return {};
}

}  // namespace refgl::api
