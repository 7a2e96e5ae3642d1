// The queries of a texture's levels and of their texels (OpenGL 4.6 §8.11.3 and §8.11.4).
#include <algorithm>

#include "api/check/checker.hpp"
#include "api/pixel_transfer.hpp"
#include "api/values.hpp"
#include "base/rules/pixels.hpp"
#include "base/rules/textures.hpp"

namespace refgl::api {
namespace {

constexpr Targets readable_targets = targets::mipmapped | targets::rectangle;
constexpr Targets readable_images = (readable_targets & ~targets::cube) | targets::faces;

/// What the level queries say of a buffer texture.
TextureImage buffer_image(Context& gl, const Texture& texture) {
  const texel::FormatInfo& format = texel::info(texture.buffer_format);
  if (!texture.buffer.buffer) return {format.gl_enum};
  const std::size_t texels = texture.buffer.bytes().size() / format.layout.bytes;
  return {format.gl_enum,
          format.format,
          {static_cast<int>(std::min<std::size_t>(texels, gl.limits().max_texture_buffer_size)), 1, 1}};
}

/// §8.5: refgl does not compress a generic compressed format, so it becomes its base format.
GLenum chosen_internal_format(GLenum given) {
  switch (given) {
    case GL_COMPRESSED_RED: return GL_RED;
    case GL_COMPRESSED_RG: return GL_RG;
    case GL_COMPRESSED_RGB: return GL_RGB;
    case GL_COMPRESSED_RGBA: return GL_RGBA;
    case GL_COMPRESSED_SRGB: return GL_SRGB;
    case GL_COMPRESSED_SRGB_ALPHA: return GL_SRGB_ALPHA;
    default: return given;
  }
}

StateValue level_value(const Texture& texture, const TextureImage& image, GLenum pname) {
  const texel::FormatInfo& format = texel::info(image.format);
  const BufferRange& range = texture.buffer;
  switch (pname) {
    case GL_TEXTURE_WIDTH: return image.size.width;
    case GL_TEXTURE_HEIGHT: return image.size.height;
    case GL_TEXTURE_DEPTH: return image.size.depth;
    case GL_TEXTURE_SAMPLES: return image.samples;
    case GL_TEXTURE_FIXED_SAMPLE_LOCATIONS: return image.fixed_sample_locations;
    case GL_TEXTURE_INTERNAL_FORMAT:
      return image.internal_format != GL_NONE ? chosen_internal_format(image.internal_format) : GL_RGBA;
    case GL_TEXTURE_RED_SIZE: return component_size(format, Component::red);
    case GL_TEXTURE_GREEN_SIZE: return component_size(format, Component::green);
    case GL_TEXTURE_BLUE_SIZE: return component_size(format, Component::blue);
    case GL_TEXTURE_ALPHA_SIZE: return component_size(format, Component::alpha);
    case GL_TEXTURE_DEPTH_SIZE: return component_size(format, Component::depth);
    case GL_TEXTURE_STENCIL_SIZE: return component_size(format, Component::stencil);
    case GL_TEXTURE_SHARED_SIZE: return component_size(format, Component::shared_exponent);
    case GL_TEXTURE_RED_TYPE: return component_type(format, Component::red);
    case GL_TEXTURE_GREEN_TYPE: return component_type(format, Component::green);
    case GL_TEXTURE_BLUE_TYPE: return component_type(format, Component::blue);
    case GL_TEXTURE_ALPHA_TYPE: return component_type(format, Component::alpha);
    case GL_TEXTURE_DEPTH_TYPE: return component_type(format, Component::depth);
    case GL_TEXTURE_COMPRESSED: return format.is_compressed();
    case GL_TEXTURE_COMPRESSED_IMAGE_SIZE: return compressed_bytes(format, image.size);
    case GL_TEXTURE_BUFFER_DATA_STORE_BINDING: return name_of(range.buffer.get());
    case GL_TEXTURE_BUFFER_OFFSET: return std::int64_t{range.offset};
    case GL_TEXTURE_BUFFER_SIZE: return std::int64_t{range.buffer && range.size == 0 ? range.buffer->size : range.size};
    default: return {};
  }
}

Status get_level_parameter(Context& gl, const TextureRef& ref, GLint level, GLenum pname, const Outputs& outputs) {
  const Texture& texture = ref.texture;
  TRY(check_level(gl, texture, level));
  const TextureImage image = texture.target == GL_TEXTURE_BUFFER ? buffer_image(gl, texture) : ref.image(level);
  const StateValue value = gl.has_enum(pname) ? level_value(texture, image, pname) : StateValue();
  REQUIRE(value.count > 0, rule::enum_accepted, "pname", enum_name(pname));
  REQUIRE(pname != GL_TEXTURE_COMPRESSED_IMAGE_SIZE || (texel::info(image.format).is_compressed() && !texture.is_proxy),
          rule::compressed_query_of_compressed_image, level);
  outputs.write(value);
  return {};
}

int dimensions_of(const TextureRef& ref) {
  return ref.face == TextureRef::all_faces ? 3 : all_texture_targets()[target_index(ref.texture.target)].dimensions;
}

/// The box to read, which is the whole level unless the command gives one. A level that is not defined is empty.
Result<Box> queried_box(Context& gl, const TextureRef& ref, GLint level, const std::optional<Box>& given) {
  TRY(check_level(gl, ref.texture, level));
  const Extent size = ref.size(level);
  REQUIRE(ref.face != TextureRef::all_faces || ref.surface(level).data, rule::cube_faces_agree, level);
  const Box box = given.value_or(Box{.size = size});
  TRY(check_extent_signs(box.size));
  REQUIRE(holds(size, box), rule::texture_box_inside_image, box.size.width, box.size.height, box.size.depth, box.x,
          box.y, box.z, size.width, size.height, size.depth);
  return box;
}

Status read_texels(Context& gl, const TextureRef& ref, GLint level, const std::optional<Box>& given, GLenum format,
                   GLenum type, PixelPointer pointer) {
  const PixelFormat pixels = TRY(pixel_format(gl, format, type));
  const Box box = TRY(queried_box(gl, ref, level, given));
  const TextureImage& image = ref.image(level);
  if (!image.defined()) return {};
  const texel::FormatInfo& stored = texel::info(image.format);
  REQUIRE((!pixels.color || stored.is_color()) && (!pixels.depth || stored.has_depth()) &&
              (!pixels.stencil || stored.has_stencil()),
          rule::pixel_kind_suits_image, enum_name(format), stored.name);
  TRY(check_integers_agree(pixels, stored));
  const ClientImage destination = TRY(locate_pixels(gl, Transfer::pack, pixels, box.size, dimensions_of(ref), pointer));
  if (!destination.data) return {};
  gl.finish();
  const DecodedTexels texels = decoded_texels(ref.surface(level), image.memory);
  check_access(gl, MemoryPath::texture_update, texels.surface);
  const PixelSource source = PixelSource::of(texels.surface, texels.surface, texels.surface, box.x, box.y, box.z);
  pack_pixels(gl, source, destination, box.size, texel::Clamp::to_destination);
  return {};
}

Status read_blocks(Context& gl, const TextureRef& ref, GLint level, const std::optional<Box>& given,
                   PixelPointer pointer) {
  const Box box = TRY(queried_box(gl, ref, level, given));
  const texel::FormatInfo& format = texel::info(ref.image(level).format);
  REQUIRE(format.is_compressed(), rule::compressed_query_of_compressed_image, level);
  REQUIRE(is_block_aligned(ref.image(level), box), rule::compressed_query_of_whole_blocks, format.name);
  const ClientImage destination = TRY(locate_blocks(gl, Transfer::pack, format, box.size, dimensions_of(ref), pointer));
  if (!destination.data) return {};
  texel::copy_pixels(texel::pixels_at(ref.surface(level), box.x, box.y, box.z), destination.pixels(format.layout),
                     size_in_blocks(format, box.size));
  return {};
}

}  // namespace

// Family: glGetTexLevelParameter[fi]v
Status get_tex_level_parameter(Context& gl, GLenum target, GLint level, GLenum pname, Outputs outputs) {
  const Targets accepted = (targets::all & ~targets::cube) | targets::faces | targets::proxies;
  return get_level_parameter(gl, TRY(bound_texture(gl, target, accepted)), level, pname, outputs);
}

// Family: glGetTextureLevelParameter[fi]v
Status get_texture_level_parameter(Context& gl, TextureId id, GLint level, GLenum pname, Outputs outputs) {
  return get_level_parameter(gl, TRY(named_texture(gl, id, targets::all)), level, pname, outputs);
}

Status get_tex_image(Context& gl, GLenum target, GLint level, GLenum format, GLenum type, void* pixels) {
  return read_texels(gl, TRY(bound_texture(gl, target, readable_images)), level, {}, format, type, {pixels});
}

// Family: glGetnTexImage(ARB)?
Status getn_tex_image(Context& gl, GLenum target, GLint level, GLenum format, GLenum type, GLsizei capacity,
                      void* pixels) {
  return read_texels(gl, TRY(bound_texture(gl, target, readable_images)), level, {}, format, type, {pixels, capacity});
}

Status get_texture_image(Context& gl, TextureId id, GLint level, GLenum format, GLenum type, GLsizei capacity,
                         void* pixels) {
  return read_texels(gl, TRY(named_texture(gl, id, readable_targets)), level, {}, format, type, {pixels, capacity});
}

Status get_texture_sub_image(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                             GLsizei height, GLsizei depth, GLenum format, GLenum type, GLsizei capacity,
                             void* pixels) {
  const TextureRef ref = TRY(named_texture(gl, id, readable_targets));
  return read_texels(gl, ref, level, Box{x, y, z, {width, height, depth}}, format, type, {pixels, capacity});
}

Status get_compressed_tex_image(Context& gl, GLenum target, GLint level, void* pixels) {
  return read_blocks(gl, TRY(bound_texture(gl, target, readable_images)), level, {}, {pixels});
}

// Family: glGetnCompressedTexImage(ARB)?
Status getn_compressed_tex_image(Context& gl, GLenum target, GLint level, GLsizei capacity, void* pixels) {
  return read_blocks(gl, TRY(bound_texture(gl, target, readable_images)), level, {}, {pixels, capacity});
}

Status get_compressed_texture_image(Context& gl, TextureId id, GLint level, GLsizei capacity, void* pixels) {
  return read_blocks(gl, TRY(named_texture(gl, id, readable_targets)), level, {}, {pixels, capacity});
}

Status get_compressed_texture_sub_image(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLint z,
                                        GLsizei width, GLsizei height, GLsizei depth, GLsizei capacity, void* pixels) {
  const TextureRef ref = TRY(named_texture(gl, id, readable_targets));
  return read_blocks(gl, ref, level, Box{x, y, z, {width, height, depth}}, {pixels, capacity});
}

}  // namespace refgl::api
