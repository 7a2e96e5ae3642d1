// Views of a texture, and commands on its texels alone: invalidate, clear and copy (OpenGL 4.6 §8.18 to §8.21,
// §18.3.2).
#include <algorithm>

#include "api/framebuffer.hpp"
#include "api/pixel_transfer.hpp"
#include "base/rules/pixels.hpp"
#include "base/rules/textures.hpp"

namespace refgl::api {
namespace {

using texel::FormatInfo;

/// Table 8.21.
bool can_view_as(const Texture& original, GLenum target) {
  const Targets planes = targets::d2 | targets::d2_array;
  if (original.target == GL_TEXTURE_2D) return is_one_of(target, planes);
  for (const Targets family : {targets::d1 | targets::d1_array, planes | targets::cube | targets::cube_array,
                               targets::d3, targets::rectangle, targets::multisampled}) {
    if (is_one_of(original.target, family)) return is_one_of(target, family);
  }
  return false;
}

bool in_one_view_class(const FormatInfo& a, const FormatInfo& b) {
  return a.format == b.format || (a.view_class != 0 && a.view_class == b.view_class);
}

TextureImage viewed_image(const Texture& original, int level, GLenum target, int first_layer, int layers) {
  TextureImage image = original.image(level);
  if (target == GL_TEXTURE_3D) return image;
  image.surface = texel::layers_of(original.layers(level), first_layer, layers);
  image.size = {image.surface.width, image.surface.height, 1};
  (target == GL_TEXTURE_1D_ARRAY ? image.size.height : image.size.depth) = layers;
  return image;
}

Status check_cleared_box(Context& gl, const TextureRef& ref, GLint level, const Box& box) {
  TRY(check_level(gl, ref.texture, level));
  TRY(check_extent_signs(box.size));
  const Extent size = ref.size(level);
  REQUIRE(holds(size, box), rule::clear_box_inside_image, size.width, size.height, size.depth);
  return {};
}

Status clear_texels(Context& gl, TextureId id, GLint level, const std::optional<Box>& given, GLenum format, GLenum type,
                    const void* data) {
  const TextureRef ref = TRY(named_texture(gl, id, targets::all & ~targets::buffer));
  TRY(check_box(gl, ref, level, {}));
  const Box box = given.value_or(Box{.size = ref.size(level)});
  TRY(check_cleared_box(gl, ref, level, box));
  const FormatInfo& stored = texel::info(ref.image(level).format);
  REQUIRE(!stored.is_compressed(), rule::clear_image_not_compressed, stored.name);
  REQUIRE((format == GL_DEPTH_STENCIL || format == GL_STENCIL_INDEX) == stored.has_stencil(),
          rule::pixel_kind_suits_image, enum_name(format), stored.name);
  const PixelFormat pixels = TRY(pixel_format(gl, format, type));
  TRY(check_pixels_suit(gl, pixels, stored.format));
  if (box.size.empty()) return {};

  // One row of the value stands for all rows, as its pitches are zero.
  std::vector<std::byte> row(static_cast<std::size_t>(box.size.width) * pixels.bytes);
  for (std::size_t at = 0; data && at < row.size(); at += pixels.bytes) {
    std::copy_n(static_cast<const std::byte*>(data), pixels.bytes, &row[at]);
  }
  PixelSource source = PixelSource::of({.data = row.data(), .format = pixels});
  if (!data && pixels.color) {  // All components are zero, those that the format lacks too.
    row.assign(static_cast<std::size_t>(box.size.width) * stored.layout.bytes, {});
    source.color = {row.data(), stored.layout};
  }
  gl.finish();
  texel::Surface surface = ref.surface(level);
  for (int sample = 0; sample < surface.samples; ++sample, surface.data += surface.sample_pitch) {
    store_texels(gl, source, surface, box);
  }
  return {};
}

/// One side of glCopyImageSubData.
struct CopiedImage {
  texel::Surface surface;
  int samples = 0;
  LevelMemory* memory = nullptr;
};

Result<CopiedImage> copied_image(Context& gl, GLuint name, GLenum target, GLint level) {
  if (target == GL_RENDERBUFFER) {
    const Renderbuffer* renderbuffer = gl.objects<Renderbuffer>().get(RenderbufferId{name});
    REQUIRE(renderbuffer, rule::copy_image_name_exists, name, enum_name(target));
    REQUIRE(level == 0 && renderbuffer->storage, rule::copy_image_level_exists, name, level);
    return CopiedImage{renderbuffer->storage->surface(), renderbuffer->samples};
  }
  REQUIRE(has_texture_target(gl, target) && target != GL_TEXTURE_BUFFER, rule::enum_accepted, "a target",
          enum_name(target));
  const Texture* texture = gl.objects<Texture>().get(TextureId{name});
  REQUIRE(texture, rule::copy_image_name_exists, name, enum_name(target));
  REQUIRE(texture->target == target, rule::enum_accepted, "the target of this texture", enum_name(target));
  REQUIRE(texture->sampling.uses_mipmaps() ? texture->mipmap_complete() : texture->cube_complete(),
          rule::copy_image_complete, name);
  REQUIRE(texture->layers(level).data, rule::copy_image_level_exists, name, level);
  return CopiedImage{texture->layers(level), texture->image(level).samples, texture->image(level).memory.get()};
}

bool holds_blocks(const texel::Surface& surface, GLint x, GLint y, GLint z, Extent blocks) {
  const FormatInfo& format = texel::info(surface.format);
  return x % format.block_width == 0 && y % format.block_height == 0 &&
         holds(size_in_blocks(format, {surface.width, surface.height, surface.layers}),
               {x / format.block_width, y / format.block_height, z, blocks});
}

/// Table 18.4.
bool can_copy(const FormatInfo& from, const FormatInfo& to) {
  if (from.is_compressed() == to.is_compressed()) return in_one_view_class(from, to);
  const FormatInfo &compressed = from.is_compressed() ? from : to, &plain = from.is_compressed() ? to : from;
  return plain.view_class == (compressed.layout.bytes == 8 ? GL_VIEW_CLASS_64_BITS : GL_VIEW_CLASS_128_BITS);
}

}  // namespace

Status texture_view(Context& gl, TextureId id, GLenum target, TextureId original_id, GLenum internal_format,
                    GLuint min_level, GLuint level_count, GLuint min_layer, GLuint layer_count) {
  Objects<Texture> textures = gl.objects<Texture>();
  REQUIRE(id != TextureId{}, rule::view_name_not_zero);
  const Texture* original = textures.get(original_id);
  REQUIRE(original, rule::texture_argument_exists, original_id);
  REQUIRE(original->immutable_levels > 0, rule::view_original_immutable, original_id);
  REQUIRE(textures.in_use(id) && !textures.get(id), rule::view_name_unused, id);
  REQUIRE(has_texture_target(gl, target) && can_view_as(*original, target), rule::view_target_compatible,
          enum_name(original->target), enum_name(target));
  const FormatInfo &stored = texel::info(original->image(0).format),
                   &format = texel::info(sized_texture_format(gl, internal_format));
  REQUIRE(in_one_view_class(stored, format), rule::view_format_compatible, stored.name, enum_name(internal_format));
  const GLuint all_levels = original->immutable_levels, all_layers = original->view_layers;
  REQUIRE(min_level < all_levels && min_layer < all_layers, rule::view_range_starts_inside, min_level, min_layer,
          all_levels, all_layers);
  const auto levels = static_cast<int>(std::min(level_count, all_levels - min_level));
  const auto layers = static_cast<int>(std::min(layer_count, all_layers - min_layer));
  const bool is_cube = target == GL_TEXTURE_CUBE_MAP, of_cubes = is_cube || target == GL_TEXTURE_CUBE_MAP_ARRAY;
  const bool layered = target != GL_TEXTURE_3D && is_one_of(target, targets::layered);
  REQUIRE(is_cube    ? layers == 6
          : of_cubes ? layers % 6 == 0
                     : layered || layer_count == 1,
          rule::view_layers_suit_target, enum_name(target), layered ? layers : layer_count);
  const Extent size = original->image(static_cast<int>(min_level)).size;
  REQUIRE(levels > 0 && layers > 0 && size.width <= max_extent(gl, target, 0).width &&
              (!of_cubes || size.width == size.height),
          rule::view_size_suits_target, enum_name(target), levels, layers, size.width, size.height);

  Texture& view = *textures.create(id, target);
  for (int level = 0; level < levels; ++level) {
    for (int face = 0; face < view.faces(); ++face) {
      TextureImage image = viewed_image(*original, static_cast<int>(min_level) + level, target,
                                        static_cast<int>(min_layer) + face, is_cube ? 1 : layers);
      image.internal_format = internal_format;
      image.format = image.surface.format = format.format;
      view.images.push_back(image);
    }
  }
  view.immutable_levels = levels;
  view.original_levels = original->original_levels;
  view.view_min_level = original->view_min_level + static_cast<int>(min_level);
  view.view_min_layer = original->view_min_layer + static_cast<int>(min_layer);
  view.view_layers = layers;
  return {};
}

/// Texels that are invalidated keep their values.
Status invalidate_tex_image(Context& gl, TextureId id, GLint level) {
  return check_level(gl, TRY(named_texture(gl, id, targets::all)).texture, level);
}

Status invalidate_tex_sub_image(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                                GLsizei height, GLsizei depth) {
  const TextureRef ref = TRY(named_texture(gl, id, targets::all));
  if (ref.texture.target == GL_TEXTURE_BUFFER) return check_level(gl, ref.texture, level);
  return check_cleared_box(gl, ref, level, {x, y, z, {width, height, depth}});
}

Status clear_tex_image(Context& gl, TextureId id, GLint level, GLenum format, GLenum type, const void* data) {
  return clear_texels(gl, id, level, {}, format, type, data);
}

Status clear_tex_sub_image(Context& gl, TextureId id, GLint level, GLint x, GLint y, GLint z, GLsizei width,
                           GLsizei height, GLsizei depth, GLenum format, GLenum type, const void* data) {
  return clear_texels(gl, id, level, Box{x, y, z, {width, height, depth}}, format, type, data);
}

Status copy_image_sub_data(Context& gl, GLuint source_name, GLenum source_target, GLint source_level, GLint source_x,
                           GLint source_y, GLint source_z, GLuint name, GLenum target, GLint level, GLint x, GLint y,
                           GLint z, GLsizei width, GLsizei height, GLsizei depth) {
  CopiedImage from = TRY(copied_image(gl, source_name, source_target, source_level));
  CopiedImage to = TRY(copied_image(gl, name, target, level));
  const Box box = {source_x, source_y, source_z, {width, height, depth}};
  TRY(check_extent_signs(box.size));
  const FormatInfo &source_format = texel::info(from.surface.format), &format = texel::info(to.surface.format);
  const TextureImage source = {.format = source_format.format,
                               .size = {from.surface.width, from.surface.height, from.surface.layers}};
  const Extent blocks = size_in_blocks(source_format, box.size);
  REQUIRE(holds(source.size, box) && is_block_aligned(source, box), rule::copy_image_box_inside, "source");
  REQUIRE(holds_blocks(to.surface, x, y, z, blocks), rule::copy_image_box_inside, "destination");
  REQUIRE(can_copy(source_format, format) && from.samples == to.samples, rule::copy_image_compatible,
          source_format.name, from.samples, format.name, to.samples);
  if (blocks.empty()) return {};
  gl.finish();
  for (int sample = 0; sample < from.surface.samples; ++sample) {
    texel::copy_pixels(texel::pixels_at(from.surface, source_x, source_y, source_z),
                       texel::pixels_at(to.surface, x, y, z), blocks);
    from.surface.data += from.surface.sample_pitch;
    to.surface.data += to.surface.sample_pitch;
  }
  if (to.memory) to.memory->decoded = nullptr;
  return {};
}

}  // namespace refgl::api
