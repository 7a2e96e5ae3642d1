// Specifies texture images from client memory or a pixel buffer (OpenGL 4.6 §8.5 to §8.7).
#include "api/pixel_transfer.hpp"
#include "base/rules/pixels.hpp"
#include "base/rules/textures.hpp"
#include "texel/compression/blocks.hpp"

namespace refgl::api {
namespace {

Targets image_targets(int dimensions) {
  return dimensions == 1 ? targets::d1 : dimensions == 2 ? targets::images_2d : targets::images_3d;
}

/// Table 8.15: by name, a whole cube map has three dimensions.
Targets named_targets(int dimensions) { return image_targets(dimensions) | (dimensions == 3 ? targets::cube : 0); }

Status check_encodable(texel::Format format) {
  const texel::FormatInfo& record = texel::info(format);
  REQUIRE(!record.is_compressed() || texel::can_compress(record), rule::compressed_format_copyable, record.name);
  return {};
}

Status specify_image(Context& gl, int dimensions, GLenum target, GLint level, GLenum internal_format, Extent size,
                     GLint border, GLenum format, GLenum type, const void* data) {
  const TextureRef ref = TRY(bound_texture(gl, target, image_targets(dimensions) | targets::proxies));
  const PixelFormat pixels = TRY(pixel_format(gl, format, type));
  const TextureImage image = {internal_format, effective_format(gl, internal_format, type), size};
  REQUIRE(pixels.color || target != GL_TEXTURE_3D, rule::depth_format_not_3d, enum_name(format));
  // Table 8.2 of OpenGL ES 3.2 lists a pixel type for each format that this command takes.
  REQUIRE(image.defined() && (!gl.is_es() || texel::info(image.format).pixel_types[0] != GL_NONE),
          rule::texture_internal_format_known, enum_name(internal_format));
  TRY(check_new_image(gl, ref, level, image, border));
  TRY(check_encodable(image.format));
  TRY(check_pixels_suit(gl, pixels, image.format));
  const ClientImage source =
      ref.texture.is_proxy ? ClientImage{} : TRY(locate_pixels(gl, Transfer::unpack, pixels, size, dimensions, {data}));
  define_image(gl, ref, level, image);
  unpack_texels(gl, source, ref, level, {.size = size});
  return {};
}

Status update_image(Context& gl, int dimensions, const TextureRef& ref, GLint level, const Box& box, GLenum format,
                    GLenum type, const void* data) {
  const PixelFormat pixels = TRY(pixel_format(gl, format, type));
  TRY(check_box(gl, ref, level, box));
  const TextureImage& image = ref.image(level);
  TRY(check_encodable(image.format));
  TRY(check_pixels_suit(gl, pixels, image.format));
  REQUIRE(is_block_aligned(image, box), rule::compressed_box_of_whole_blocks, texel::info(image.format).name);
  const ClientImage source = TRY(locate_pixels(gl, Transfer::unpack, pixels, box.size, dimensions, {data}));
  gl.finish();
  unpack_texels(gl, source, ref, level, box);
  return {};
}

Result<texel::Format> specific_compressed_format(Context& gl, GLenum internal_format) {
  const texel::Format format = sized_texture_format(gl, internal_format);
  REQUIRE(texel::info(format).is_compressed(), rule::enum_accepted, "a compressed format", enum_name(internal_format));
  return format;
}

Result<ClientImage> compressed_source(Context& gl, texel::Format format, Extent size, int dimensions,
                                      GLsizei image_size, const void* data) {
  const std::int64_t bytes = compressed_bytes(texel::info(format), size);
  REQUIRE(image_size == bytes, rule::compressed_size_consistent, image_size, bytes);
  return locate_blocks(gl, Transfer::unpack, texel::info(format), size, dimensions, {data});
}

void store_blocks(const ClientImage& source, const TextureRef& ref, int level, const Box& box) {
  if (!source.data) return;
  const TextureImage& image = ref.image(level);
  const texel::FormatInfo& format = texel::info(image.format);
  texel::copy_pixels(source.pixels(format.layout), texel::pixels_at(ref.surface(level), box.x, box.y, box.z),
                     size_in_blocks(format, box.size));
  image.memory->decoded = nullptr;  // Deferred draws keep the old copy.
}

Status specify_compressed(Context& gl, int dimensions, GLenum target, GLint level, GLenum internal_format, Extent size,
                          GLint border, GLsizei image_size, const void* data) {
  const TextureRef ref =
      TRY(bound_texture(gl, target, (image_targets(dimensions) & ~targets::rectangle) | targets::proxies));
  const TextureImage image = {internal_format, TRY(specific_compressed_format(gl, internal_format)), size};
  REQUIRE(border == 0 || gl.is_es(), rule::compressed_border_zero, border);
  TRY(check_new_image(gl, ref, level, image, border));
  const ClientImage source = ref.texture.is_proxy
                                 ? ClientImage{}
                                 : TRY(compressed_source(gl, image.format, size, dimensions, image_size, data));
  define_image(gl, ref, level, image);
  store_blocks(source, ref, level, {.size = size});
  return {};
}

Status update_compressed(Context& gl, int dimensions, const TextureRef& ref, GLint level, const Box& box,
                         GLenum internal_format, GLsizei image_size, const void* data) {
  // OpenGL ES 3.2 §8.7 has no error for an unknown format, only for one that is not the image's.
  REQUIRE(!gl.at_least(0, 30) || texel::info(sized_texture_format(gl, internal_format)).is_compressed(),
          rule::compressed_format_unchanged, enum_name(internal_format), texel::info(ref.image(level).format).name);
  const texel::Format format = TRY(specific_compressed_format(gl, internal_format));
  TRY(check_format_for_target(gl, ref.texture, format));
  TRY(check_box(gl, ref, level, box));
  const TextureImage& image = ref.image(level);
  REQUIRE(image.format == format, rule::compressed_format_unchanged, enum_name(internal_format),
          texel::info(image.format).name);
  REQUIRE(is_block_aligned(image, box), rule::compressed_box_of_whole_blocks, texel::info(format).name);
  store_blocks(TRY(compressed_source(gl, format, box.size, dimensions, image_size, data)), ref, level, box);
  return {};
}

}  // namespace

Status tex_image_1d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLsizei width, GLint border,
                    GLenum format, GLenum type, const void* data) {
  return specify_image(gl, 1, target, level, internal_format, {width, 1, 1}, border, format, type, data);
}

Status tex_image_2d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLsizei width, GLsizei height,
                    GLint border, GLenum format, GLenum type, const void* data) {
  return specify_image(gl, 2, target, level, internal_format, {width, height, 1}, border, format, type, data);
}

Status tex_image_3d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLsizei width, GLsizei height,
                    GLsizei depth, GLint border, GLenum format, GLenum type, const void* data) {
  return specify_image(gl, 3, target, level, internal_format, {width, height, depth}, border, format, type, data);
}

Status tex_sub_image_1d(Context& gl, GLenum target, GLint level, GLint x, GLsizei width, GLenum format, GLenum type,
                        const void* data) {
  const TextureRef ref = TRY(bound_texture(gl, target, image_targets(1)));
  return update_image(gl, 1, ref, level, {x, 0, 0, {width, 1, 1}}, format, type, data);
}

Status tex_sub_image_2d(Context& gl, GLenum target, GLint level, GLint x, GLint y, GLsizei width, GLsizei height,
                        GLenum format, GLenum type, const void* data) {
  const TextureRef ref = TRY(bound_texture(gl, target, image_targets(2)));
  return update_image(gl, 2, ref, level, {x, y, 0, {width, height, 1}}, format, type, data);
}

Status tex_sub_image_3d(Context& gl, GLenum target, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                        GLsizei height, GLsizei depth, GLenum format, GLenum type, const void* data) {
  const TextureRef ref = TRY(bound_texture(gl, target, image_targets(3)));
  return update_image(gl, 3, ref, level, {x, y, z, {width, height, depth}}, format, type, data);
}

Status texture_sub_image_1d(Context& gl, TextureId id, GLint level, GLint x, GLsizei width, GLenum format, GLenum type,
                            const void* data) {
  const TextureRef ref = TRY(named_texture(gl, id, named_targets(1)));
  return update_image(gl, 1, ref, level, {x, 0, 0, {width, 1, 1}}, format, type, data);
}

Status texture_sub_image_2d(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLsizei width, GLsizei height,
                            GLenum format, GLenum type, const void* data) {
  const TextureRef ref = TRY(named_texture(gl, id, named_targets(2)));
  return update_image(gl, 2, ref, level, {x, y, 0, {width, height, 1}}, format, type, data);
}

Status texture_sub_image_3d(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                            GLsizei height, GLsizei depth, GLenum format, GLenum type, const void* data) {
  const TextureRef ref = TRY(named_texture(gl, id, named_targets(3)));
  return update_image(gl, 3, ref, level, {x, y, z, {width, height, depth}}, format, type, data);
}

Status compressed_tex_image_1d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLsizei width,
                               GLint border, GLsizei image_size, const void* data) {
  return specify_compressed(gl, 1, target, level, internal_format, {width, 1, 1}, border, image_size, data);
}

Status compressed_tex_image_2d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLsizei width,
                               GLsizei height, GLint border, GLsizei image_size, const void* data) {
  return specify_compressed(gl, 2, target, level, internal_format, {width, height, 1}, border, image_size, data);
}

Status compressed_tex_image_3d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLsizei width,
                               GLsizei height, GLsizei depth, GLint border, GLsizei image_size, const void* data) {
  return specify_compressed(gl, 3, target, level, internal_format, {width, height, depth}, border, image_size, data);
}

Status compressed_tex_sub_image_1d(Context& gl, GLenum target, GLint level, GLint x, GLsizei width, GLenum format,
                                   GLsizei image_size, const void* data) {
  const TextureRef ref = TRY(bound_texture(gl, target, image_targets(1)));
  return update_compressed(gl, 1, ref, level, {x, 0, 0, {width, 1, 1}}, format, image_size, data);
}

Status compressed_tex_sub_image_2d(Context& gl, GLenum target, GLint level, GLint x, GLint y, GLsizei width,
                                   GLsizei height, GLenum format, GLsizei image_size, const void* data) {
  const TextureRef ref = TRY(bound_texture(gl, target, image_targets(2) & ~targets::rectangle));
  return update_compressed(gl, 2, ref, level, {x, y, 0, {width, height, 1}}, format, image_size, data);
}

Status compressed_tex_sub_image_3d(Context& gl, GLenum target, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                                   GLsizei height, GLsizei depth, GLenum format, GLsizei image_size, const void* data) {
  const TextureRef ref = TRY(bound_texture(gl, target, image_targets(3)));
  return update_compressed(gl, 3, ref, level, {x, y, z, {width, height, depth}}, format, image_size, data);
}

Status compressed_texture_sub_image_1d(Context& gl, TextureId id, GLint level, GLint x, GLsizei width, GLenum format,
                                       GLsizei image_size, const void* data) {
  const TextureRef ref = TRY(named_texture(gl, id, named_targets(1)));
  return update_compressed(gl, 1, ref, level, {x, 0, 0, {width, 1, 1}}, format, image_size, data);
}

Status compressed_texture_sub_image_2d(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLsizei width,
                                       GLsizei height, GLenum format, GLsizei image_size, const void* data) {
  const TextureRef ref = TRY(named_texture(gl, id, named_targets(2)));
  return update_compressed(gl, 2, ref, level, {x, y, 0, {width, height, 1}}, format, image_size, data);
}

Status compressed_texture_sub_image_3d(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                                       GLsizei height, GLsizei depth, GLenum format, GLsizei image_size,
                                       const void* data) {
  const TextureRef ref = TRY(named_texture(gl, id, named_targets(3)));
  return update_compressed(gl, 3, ref, level, {x, y, z, {width, height, depth}}, format, image_size, data);
}

}  // namespace refgl::api
