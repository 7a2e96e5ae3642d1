#include "api/texture_targets.hpp"

#include <bit>

#include "base/rules/textures.hpp"

namespace refgl::api {
namespace {

constexpr TargetRecord target_records[texture_target_count] = {
    {GL_TEXTURE_1D, GL_PROXY_TEXTURE_1D, GL_TEXTURE_BINDING_1D, 1, &Limits::max_texture_size},
    {GL_TEXTURE_2D, GL_PROXY_TEXTURE_2D, GL_TEXTURE_BINDING_2D, 2, &Limits::max_texture_size},
    {GL_TEXTURE_3D, GL_PROXY_TEXTURE_3D, GL_TEXTURE_BINDING_3D, 3, &Limits::max_3d_texture_size},
    {GL_TEXTURE_1D_ARRAY, GL_PROXY_TEXTURE_1D_ARRAY, GL_TEXTURE_BINDING_1D_ARRAY, 2, &Limits::max_texture_size},
    {GL_TEXTURE_2D_ARRAY, GL_PROXY_TEXTURE_2D_ARRAY, GL_TEXTURE_BINDING_2D_ARRAY, 3, &Limits::max_texture_size},
    {GL_TEXTURE_RECTANGLE, GL_PROXY_TEXTURE_RECTANGLE, GL_TEXTURE_BINDING_RECTANGLE, 2,
     &Limits::max_rectangle_texture_size},
    {GL_TEXTURE_CUBE_MAP, GL_PROXY_TEXTURE_CUBE_MAP, GL_TEXTURE_BINDING_CUBE_MAP, 2,
     &Limits::max_cube_map_texture_size},
    {GL_TEXTURE_CUBE_MAP_ARRAY, GL_PROXY_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_BINDING_CUBE_MAP_ARRAY, 3,
     &Limits::max_cube_map_texture_size},
    {GL_TEXTURE_BUFFER, GL_TEXTURE_BUFFER, GL_TEXTURE_BINDING_BUFFER, 1, &Limits::max_texture_buffer_size},
    {GL_TEXTURE_2D_MULTISAMPLE, GL_PROXY_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_BINDING_2D_MULTISAMPLE, 2,
     &Limits::max_texture_size},
    {GL_TEXTURE_2D_MULTISAMPLE_ARRAY, GL_PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY, GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY, 3,
     &Limits::max_texture_size},
};

bool is_face_target(GLenum target) {
  return target >= GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
}

bool is_within(Extent size, Extent limit) {
  return size.width <= limit.width && size.height <= limit.height && size.depth <= limit.depth;
}

}  // namespace

std::span<const TargetRecord> all_texture_targets() { return target_records; }

int target_index(GLenum target) {
  if (is_face_target(target)) target = GL_TEXTURE_CUBE_MAP;
  for (int index = 0; index < texture_target_count; ++index) {
    if (target_records[index].target == target || target_records[index].proxy == target) return index;
  }
  return -1;
}

bool is_one_of(GLenum target, Targets set) { return (set >> target_index(target) & 1) != 0; }

bool has_texture_target(Context& gl, GLenum target) {
  const int index = target_index(target);
  return index >= 0 && target_records[index].target == target && gl.has_enum(target);
}

int max_level_of(Context& gl, GLenum target) {
  if (!is_one_of(target, targets::mipmapped)) return 0;
  const auto size = static_cast<unsigned>(gl.limits().*target_records[target_index(target)].max_size);
  return static_cast<int>(std::bit_width(size)) - 1;
}

Extent max_extent(Context& gl, GLenum target, int level) {
  const int length = gl.limits().*target_records[target_index(target)].max_size >> level;
  const int layers = gl.limits().max_array_texture_layers;
  return {length, target == GL_TEXTURE_1D_ARRAY ? layers : length,
          target == GL_TEXTURE_3D ? length : std::max(layers, 1)};
}

Extent TextureRef::size(int level) const {
  Extent size = image(level).size;
  if (face == all_faces) size.depth *= 6;
  return size;
}

texel::Surface TextureRef::surface(int level) const {
  texel::Surface surface = face == all_faces ? texture.layers(level) : image(level).surface;
  if (texture.target == GL_TEXTURE_1D_ARRAY) {
    surface.height = std::exchange(surface.layers, 1);
    surface.row_pitch = surface.layer_pitch;
  }
  return surface;
}

Result<TextureRef> bound_texture(Context& gl, GLenum target, Targets accepted) {
  Textures& textures = gl.textures();
  const int index = target_index(target);
  if (index >= 0 && gl.has_enum(target)) {
    const bool in_set = (accepted >> index & 1) != 0, takes_faces = (accepted & targets::faces) != 0;
    const int whole = target == GL_TEXTURE_CUBE_MAP ? TextureRef::all_faces : 0;
    if (is_face_target(target)) {
      const auto face = static_cast<int>(target - GL_TEXTURE_CUBE_MAP_POSITIVE_X);
      if (takes_faces) return TextureRef{textures.bound(textures.active_unit, target), face};
    } else if (target == target_records[index].target) {
      if (in_set) return TextureRef{textures.bound(textures.active_unit, target), whole};
    } else if ((accepted & targets::proxies) != 0 && (in_set || (takes_faces && target == GL_PROXY_TEXTURE_CUBE_MAP))) {
      return TextureRef{textures.proxy(target)};
    }
  }
  return broken(rule::enum_accepted, "target", enum_name(target));
}

Result<TextureRef> named_texture(Context& gl, TextureId id, Targets accepted) {
  Texture* texture = gl.objects<Texture>().get(id);
  REQUIRE(texture, rule::texture_name_exists, id);
  REQUIRE(is_one_of(texture->target, accepted), rule::texture_target_suits_command, id, enum_name(texture->target));
  return TextureRef{*texture, texture->faces() == 6 ? TextureRef::all_faces : 0, true};
}

Status check_extent_signs(Extent size) {
  REQUIRE(size.width >= 0, rule::count_not_negative, "width", size.width);
  REQUIRE(size.height >= 0, rule::count_not_negative, "height", size.height);
  REQUIRE(size.depth >= 0, rule::count_not_negative, "depth", size.depth);
  return {};
}

bool holds(Extent size, const Box& box) {
  return box.x >= 0 && box.y >= 0 && box.z >= 0 &&
         is_within(box.size, {size.width - box.x, size.height - box.y, size.depth - box.z});
}

Status check_level(Context& gl, const Texture& texture, int level) {
  const int highest = max_level_of(gl, texture.target);
  REQUIRE(level >= 0 && level <= highest, rule::texture_level_in_range, level, enum_name(texture.target), highest);
  return {};
}

Status check_image_size(Context& gl, const Texture& texture, int level, Extent size) {
  TRY(check_extent_signs(size));
  const Extent limit = max_extent(gl, texture.target, level);
  REQUIRE(texture.is_proxy || is_within(size, limit), rule::texture_size_within_limit, size.width, size.height,
          size.depth, limit.width, limit.height, limit.depth);
  REQUIRE(!is_one_of(texture.target, targets::cube | targets::cube_array) || size.width == size.height,
          rule::cube_face_square, size.width, size.height);
  REQUIRE(texture.target != GL_TEXTURE_CUBE_MAP_ARRAY || size.depth % 6 == 0, rule::cube_array_depth_of_whole_cubes,
          size.depth);
  return {};
}

bool image_fits(Context& gl, const Texture& texture, int level, const TextureImage& image) {
  const Extent size = image.size;
  return is_within(size, max_extent(gl, texture.target, level)) &&
         texel::storage_bytes(image.format, size.width, size.height, size.depth * texture.faces(),
                              std::max(image.samples, 1)) <= texel::max_surface_bytes;
}

Status check_format_for_target(Context& gl, const Texture& texture, texel::Format format) {
  const texel::FormatInfo& record = texel::info(format);
  REQUIRE(record.is_color() || texture.target != GL_TEXTURE_3D, rule::depth_format_not_3d, record.name);
  if (!record.is_compressed()) return {};
  REQUIRE(!is_one_of(texture.target, targets::d1 | targets::d1_array), rule::compressed_format_not_1d, record.name);
  Targets suited = targets::d2 | targets::d2_array | targets::cube;
  if (record.compression != texel::Compression::etc || gl.at_least(10, 32)) suited |= targets::cube_array;
  const bool sliced =
      record.compression == texel::Compression::astc && gl.has(Extension::KHR_texture_compression_astc_sliced_3d);
  if (sliced || record.compression == texel::Compression::bptc) suited |= targets::d3;
  REQUIRE(is_one_of(texture.target, suited), rule::compressed_format_suits_target, record.name,
          enum_name(texture.target));
  return {};
}

Status check_box(Context& gl, const TextureRef& ref, int level, const Box& box) {
  TRY(check_level(gl, ref.texture, level));
  TRY(check_extent_signs(box.size));
  REQUIRE(box.x >= 0 && box.y >= 0 && box.z >= 0, rule::texture_offset_not_negative, box.x, box.y, box.z);
  REQUIRE(ref.image(level).defined(), rule::texture_level_defined, level);
  const Extent size = ref.size(level);
  REQUIRE(size.empty() || ref.surface(level).data, rule::cube_faces_agree, level);
  REQUIRE(holds(size, box), rule::texture_box_inside_image, box.size.width, box.size.height, box.size.depth, box.x,
          box.y, box.z, size.width, size.height, size.depth);
  return {};
}

bool is_block_aligned(const TextureImage& image, const Box& box) {
  const texel::FormatInfo& format = texel::info(image.format);
  const auto aligned = [](int start, int length, int whole, int block) {
    return start % block == 0 && (length % block == 0 || start + length == whole);
  };
  return aligned(box.x, box.size.width, image.size.width, format.block_width) &&
         aligned(box.y, box.size.height, image.size.height, format.block_height);
}

Status check_new_image(Context& gl, const TextureRef& ref, int level, const TextureImage& image, GLint border) {
  TRY(check_level(gl, ref.texture, level));
  TRY(check_image_size(gl, ref.texture, level, image.size));
  REQUIRE(border == 0, rule::texture_border_zero, border);
  TRY(check_format_for_target(gl, ref.texture, image.format));
  REQUIRE(ref.texture.immutable_levels == 0, rule::texture_format_mutable, ref.texture.name);
  return {};
}

void define_image(Context& gl, const TextureRef& ref, int level, const TextureImage& image) {
  Texture& texture = ref.texture;
  if (texture.faces() > 1) gl.finish();
  texture.define(level, ref.face, !texture.is_proxy || image_fits(gl, texture, level, image) ? image : TextureImage{});
}

}  // namespace refgl::api
