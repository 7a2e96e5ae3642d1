// Immutable, multisample and buffer textures, and mipmap generation (OpenGL 4.6 §8.19, §8.8, §8.9 and §8.14.4).
#include "api/observer.hpp"
#include "api/pixel_formats.hpp"
#include "api/texture_targets.hpp"
#include "base/rules/textures.hpp"
#include "texel/compression/blocks.hpp"
#include "texel/mipmap.hpp"

namespace refgl::api {
namespace {

constexpr Targets storage_2d = targets::d2 | targets::d1_array | targets::rectangle | targets::cube;

Status check_storage(Context& gl, const Texture& texture, Extent size) {
  REQUIRE(size.width > 0 && size.height > 0 && size.depth > 0, rule::texture_storage_not_empty, size.width, size.height,
          size.depth);
  TRY(check_image_size(gl, texture, 0, size));
  return {};
}

/// Changes nothing unless all the memory can be had.
Status allocate_levels(Context& gl, Texture& texture, int levels, const TextureImage& base) {
  REQUIRE(texture.name != 0 || texture.is_proxy, rule::texture_storage_not_default);
  REQUIRE(texture.immutable_levels == 0, rule::texture_format_mutable, texture.name);
  Texture staged(texture.target);
  staged.is_proxy = texture.is_proxy;
  if (texture.is_proxy && !image_fits(gl, texture, 0, base)) levels = 0;
  for (int level = 0; level < levels; ++level) {
    TextureImage image = base;
    image.size = texture.reduced(base.size, level);
    for (int face = 0; face < texture.faces(); ++face) staged.define(level, face, image);
  }
  texture.images = std::move(staged.images);
  if (texture.is_proxy) return {};
  texture.immutable_levels = texture.original_levels = levels;
  texture.view_layers = texture.target == GL_TEXTURE_3D ? 1 : texture.layers(0).layers;
  return {};
}

Status make_storage(Context& gl, const TextureRef& ref, GLsizei levels, GLenum internal_format, Extent size) {
  Texture& texture = ref.texture;
  const TextureImage base = {internal_format, sized_texture_format(gl, internal_format), size};
  REQUIRE(base.defined(), rule::enum_accepted, "internalformat", enum_name(internal_format));
  REQUIRE(levels > 0, rule::texture_storage_has_levels, levels);
  TRY(check_storage(gl, texture, size));
  REQUIRE(levels <= texture.full_levels(size), rule::texture_storage_levels_fit, levels, texture.full_levels(size));
  TRY(check_format_for_target(gl, texture, base.format));
  return allocate_levels(gl, texture, levels, base);
}

Status make_multisample(Context& gl, const TextureRef& ref, GLsizei samples, GLenum internal_format, Extent size,
                        GLboolean fixed_locations, bool immutable) {
  Texture& texture = ref.texture;
  TextureImage image = {internal_format, renderable_format(gl, internal_format), size, 0, fixed_locations != GL_FALSE};
  const texel::FormatInfo& format = texel::info(image.format);
  REQUIRE(image.defined() && (!immutable || sized_texture_format(gl, internal_format) == image.format),
          rule::enum_accepted, "internalformat", enum_name(internal_format));
  REQUIRE(samples > 0, rule::texture_samples_positive, samples);
  TRY(immutable ? check_storage(gl, texture, size) : check_new_image(gl, ref, 0, image, 0));
  const Limits& limits = gl.limits();
  image.samples = std::min(max_samples(gl, image.format),
                           format.is_color() ? limits.max_color_texture_samples : limits.max_depth_texture_samples);
  if (samples > image.samples) {
    REQUIRE(texture.is_proxy, rule::texture_samples_within_limit, samples, format.name, image.samples);
    image = {};
  }
  if (immutable) return allocate_levels(gl, texture, image.defined() ? 1 : 0, image);
  define_image(gl, ref, 0, image);
  return {};
}

Status attach_buffer(Context& gl, Texture& texture, GLenum internal_format, BufferId id,
                     std::optional<BufferRange> range) {
  const texel::Format format = texel::sized_format(internal_format);
  REQUIRE(texel::info(format).uses(gl.profile()).buffer, rule::enum_accepted, "internalformat",
          enum_name(internal_format));
  BufferRange attached{gl.objects<Buffer>().share(id)};
  REQUIRE(attached.buffer || id == BufferId{}, rule::texture_buffer_exists, id);
  if (attached.buffer && range) {
    REQUIRE(range->offset >= 0 && range->size > 0 && range->size <= attached.buffer->size - range->offset,
            rule::texture_buffer_range_inside, range->size, range->offset, attached.buffer->size);
    const GLint alignment = gl.limits().texture_buffer_offset_alignment;
    REQUIRE(range->offset % alignment == 0, rule::texture_buffer_offset_aligned, range->offset, alignment);
    attached.offset = range->offset;
    attached.size = range->size;
  }
  texture.buffer = attached;
  texture.buffer_format = format;
  return {};
}

Status derive_levels(Context& gl, Texture& texture) {
  const int first = texture.first_level();
  const TextureImage base = texture.image(first);
  REQUIRE(texture.cube_complete() || !is_one_of(texture.target, targets::cube | targets::cube_array),
          rule::mipmap_base_cube_complete);
  if (!base.defined()) return {};
  const texel::FormatInfo& format = texel::info(base.format);
  REQUIRE(can_generate_mipmaps(gl, format), rule::mipmap_format_filterable, format.name);
  if (base.size.empty()) return {};
  gl.finish();
  DecodedTexels source = decoded_texels(texture.layers(first), base.memory);
  for (int level = first + 1; level <= std::min(texture.last_level(), max_level_of(gl, texture.target)); ++level) {
    TextureImage image = base;
    image.size = texture.reduced(base.size, level - first);
    for (int face = 0; face < texture.faces() && texture.immutable_levels == 0; ++face)
      texture.define(level, face, image);
    const texel::Surface surface = texture.layers(level);
    const std::shared_ptr<LevelMemory>& memory = texture.image(level).memory;
    const DecodedTexels destination = decoded_texels(surface, memory);
    if (observer) observer->reduce_level(source.surface, destination.surface);
    texel::reduce_level(gl.isa(), source.surface, destination.surface);
    if (format.is_compressed())
      texel::compress(destination.surface, surface, {.size = {surface.width, surface.height, surface.layers}});
    memory->decoded = nullptr;
    source = destination;
  }
  return {};
}

}  // namespace

Status tex_storage_1d(Context& gl, GLenum target, GLsizei levels, GLenum internal_format, GLsizei width) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::d1 | targets::proxies));
  return make_storage(gl, ref, levels, internal_format, {width, 1, 1});
}

Status texture_storage_1d(Context& gl, TextureId id, GLsizei levels, GLenum internal_format, GLsizei width) {
  return make_storage(gl, TRY(named_texture(gl, id, targets::d1)), levels, internal_format, {width, 1, 1});
}

Status tex_storage_2d(Context& gl, GLenum target, GLsizei levels, GLenum internal_format, GLsizei width,
                      GLsizei height) {
  const TextureRef ref = TRY(bound_texture(gl, target, storage_2d | targets::proxies));
  return make_storage(gl, ref, levels, internal_format, {width, height, 1});
}

Status texture_storage_2d(Context& gl, TextureId id, GLsizei levels, GLenum internal_format, GLsizei width,
                          GLsizei height) {
  return make_storage(gl, TRY(named_texture(gl, id, storage_2d)), levels, internal_format, {width, height, 1});
}

Status tex_storage_3d(Context& gl, GLenum target, GLsizei levels, GLenum internal_format, GLsizei width, GLsizei height,
                      GLsizei depth) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::images_3d | targets::proxies));
  return make_storage(gl, ref, levels, internal_format, {width, height, depth});
}

Status texture_storage_3d(Context& gl, TextureId id, GLsizei levels, GLenum internal_format, GLsizei width,
                          GLsizei height, GLsizei depth) {
  return make_storage(gl, TRY(named_texture(gl, id, targets::images_3d)), levels, internal_format,
                      {width, height, depth});
}

Status tex_image_2d_multisample(Context& gl, GLenum target, GLsizei samples, GLenum internal_format, GLsizei width,
                                GLsizei height, GLboolean fixed_locations) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::multisample | targets::proxies));
  return make_multisample(gl, ref, samples, internal_format, {width, height, 1}, fixed_locations, false);
}

Status tex_storage_2d_multisample(Context& gl, GLenum target, GLsizei samples, GLenum internal_format, GLsizei width,
                                  GLsizei height, GLboolean fixed_locations) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::multisample | targets::proxies));
  return make_multisample(gl, ref, samples, internal_format, {width, height, 1}, fixed_locations, true);
}

Status texture_storage_2d_multisample(Context& gl, TextureId id, GLsizei samples, GLenum internal_format, GLsizei width,
                                      GLsizei height, GLboolean fixed_locations) {
  const TextureRef ref = TRY(named_texture(gl, id, targets::multisample));
  return make_multisample(gl, ref, samples, internal_format, {width, height, 1}, fixed_locations, true);
}

Status tex_image_3d_multisample(Context& gl, GLenum target, GLsizei samples, GLenum internal_format, GLsizei width,
                                GLsizei height, GLsizei depth, GLboolean fixed_locations) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::multisample_array | targets::proxies));
  return make_multisample(gl, ref, samples, internal_format, {width, height, depth}, fixed_locations, false);
}

Status tex_storage_3d_multisample(Context& gl, GLenum target, GLsizei samples, GLenum internal_format, GLsizei width,
                                  GLsizei height, GLsizei depth, GLboolean fixed_locations) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::multisample_array | targets::proxies));
  return make_multisample(gl, ref, samples, internal_format, {width, height, depth}, fixed_locations, true);
}

Status texture_storage_3d_multisample(Context& gl, TextureId id, GLsizei samples, GLenum internal_format, GLsizei width,
                                      GLsizei height, GLsizei depth, GLboolean fixed_locations) {
  const TextureRef ref = TRY(named_texture(gl, id, targets::multisample_array));
  return make_multisample(gl, ref, samples, internal_format, {width, height, depth}, fixed_locations, true);
}

Status tex_buffer(Context& gl, GLenum target, GLenum internal_format, BufferId buffer) {
  return attach_buffer(gl, TRY(bound_texture(gl, target, targets::buffer)).texture, internal_format, buffer, {});
}

Status tex_buffer_range(Context& gl, GLenum target, GLenum internal_format, BufferId buffer, GLintptr offset,
                        GLsizeiptr size) {
  Texture& texture = TRY(bound_texture(gl, target, targets::buffer)).texture;
  return attach_buffer(gl, texture, internal_format, buffer, BufferRange{nullptr, offset, size});
}

Status texture_buffer(Context& gl, TextureId id, GLenum internal_format, BufferId buffer) {
  return attach_buffer(gl, TRY(named_texture(gl, id, targets::buffer)).texture, internal_format, buffer, {});
}

Status texture_buffer_range(Context& gl, TextureId id, GLenum internal_format, BufferId buffer, GLintptr offset,
                            GLsizeiptr size) {
  Texture& texture = TRY(named_texture(gl, id, targets::buffer)).texture;
  return attach_buffer(gl, texture, internal_format, buffer, BufferRange{nullptr, offset, size});
}

Status generate_mipmap(Context& gl, GLenum target) {
  return derive_levels(gl, TRY(bound_texture(gl, target, targets::mipmapped)).texture);
}

Status generate_texture_mipmap(Context& gl, TextureId id) {
  return derive_levels(gl, TRY(named_texture(gl, id, targets::mipmapped)).texture);
}

}  // namespace refgl::api
