// Reads the framebuffer, into client memory (OpenGL 4.6 §18.2) or into a texture (§8.6).
#include <algorithm>

#include "api/areas.hpp"
#include "api/check/checker.hpp"
#include "api/observer.hpp"
#include "api/pixel_transfer.hpp"
#include "api/render_state.hpp"
#include "base/rules/pixels.hpp"
#include "base/rules/textures.hpp"
#include "texel/compression/blocks.hpp"

namespace refgl::api {
namespace {

using texel::Encoding;
using texel::Format;
using texel::FormatInfo;

/// The part of a rectangle that lies in the framebuffer; the rest of the destination stays as it is.
struct Visible {
  PixelSource source;
  Box box;  ///< From the rectangle's corner.
};

Visible visible_part(const ReadSource& framebuffer, GLint x, GLint y, GLsizei width, GLsizei height) {
  const std::int64_t left = std::max(x, 0), right = std::min<std::int64_t>(std::int64_t{x} + width, framebuffer.width);
  const std::int64_t bottom = std::max(y, 0),
                     top = std::min<std::int64_t>(std::int64_t{y} + height, framebuffer.height);
  if (left >= right || bottom >= top) return {};
  return {PixelSource::of(framebuffer.color, framebuffer.depth, framebuffer.stencil, left, bottom, 0),
          {static_cast<int>(left - x),
           static_cast<int>(bottom - y),
           0,
           {static_cast<int>(right - left), static_cast<int>(top - bottom), 1}}};
}

Result<ReadSource> single_sampled_source(Context& gl) {
  ReadSource source = TRY(read_source(gl));
  REQUIRE(source.is_default || source.samples <= 1, rule::read_framebuffer_single_sampled, source.samples);
  check_access(gl, MemoryPath::framebuffer, source.color);
  return source;
}

Status check_buffers_present(const ReadSource& source, bool color, bool depth, bool stencil) {
  REQUIRE(!color || source.color.data, rule::read_buffer_present, "colour");
  REQUIRE(!depth || source.depth.data, rule::read_buffer_present, "depth");
  REQUIRE(!stencil || source.stencil.data, rule::read_buffer_present, "stencil");
  return {};
}

/// OpenGL ES 3.2 §16.1.2.
bool is_readable_in_es(const PixelFormat& pixels, const FormatInfo& buffer) {
  if (pixels.format == matching_format(buffer) && pixels.type == buffer.pixel_types[0]) return true;
  switch (buffer.layout.encoding) {
    case Encoding::sint: return pixels.format == GL_RGBA_INTEGER && pixels.type == GL_INT;
    case Encoding::uint: return pixels.format == GL_RGBA_INTEGER && pixels.type == GL_UNSIGNED_INT;
    case Encoding::floating: return pixels.format == GL_RGBA && pixels.type == GL_FLOAT;
    default: return pixels.format == GL_RGBA && pixels.type == GL_UNSIGNED_BYTE;
  }
}

/// §18.2.8.
texel::Clamp read_clamp(Context& gl, const texel::Layout& buffer, const texel::Layout& pixels) {
  const GLenum mode = gl.is_es() ? GL_FALSE : gl.render_state().clamp_read_color;
  const bool enabled = mode == GL_TRUE || (mode == GL_FIXED_ONLY && buffer.is_normalized());
  const bool always = buffer.encoding == Encoding::floating && pixels.is_normalized();
  return enabled || always ? texel::Clamp::unit_interval : texel::Clamp::to_destination;
}

Status read_rectangle(Context& gl, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type,
                      PixelPointer pointer) {
  REQUIRE(width >= 0, rule::count_not_negative, "width", width);
  REQUIRE(height >= 0, rule::count_not_negative, "height", height);
  const PixelFormat pixels = TRY(pixel_format(gl, format, type));
  const ReadSource framebuffer = TRY(single_sampled_source(gl));
  TRY(check_buffers_present(framebuffer, pixels.color.has_value(), pixels.depth.has_value(),
                            pixels.stencil.has_value()));
  const FormatInfo& buffer = texel::info(framebuffer.color.format);
  REQUIRE(!gl.is_es() || is_readable_in_es(pixels, buffer), rule::read_combination_accepted, enum_name(format),
          enum_name(type), buffer.name);
  if (pixels.color) TRY(check_integers_agree(pixels, buffer));
  ClientImage image = TRY(locate_pixels(gl, Transfer::pack, pixels, {width, height, 1}, 2, pointer));
  const Visible part = visible_part(framebuffer, x, y, width, height);
  if (!image.data || part.box.size.empty()) return {};
  if (observer) observer->read_pixels(pixels.color ? framebuffer.color : framebuffer.depth);
  image.data += part.box.y * image.row_pitch + static_cast<std::size_t>(part.box.x) * pixels.bytes;
  pack_pixels(gl, part.source, image, part.box.size,
              read_clamp(gl, buffer.layout, pixels.color.value_or(texel::Layout{})));
  return {};
}

/// Whether each channel of the texture, luminance being red, stands in this relation to that of the buffer.
template <typename Relation>
bool all_channels(const FormatInfo& texture, const FormatInfo& buffer, const Relation& holds) {
  return std::ranges::equal(
      texture.layout.channels, buffer.layout.channels,
      [&](texel::Channel own, texel::Channel read) { return own.bits == 0 || holds(own.bits, read.bits); });
}

Status check_copy(Context& gl, const ReadSource& source, Format format) {
  const FormatInfo &texture = texel::info(format), &buffer = texel::info(source.color.format);
  REQUIRE(!texture.is_compressed() || (!gl.is_es() && texel::can_compress(texture)), rule::compressed_format_copyable,
          texture.name);
  TRY(check_buffers_present(source, texture.is_color(), texture.has_depth(), texture.has_stencil()));
  const Encoding to = texture.layout.encoding, from = buffer.layout.encoding;
  const bool suits = gl.is_es() ? texture.is_color() && to == from && texture.layout.srgb == buffer.layout.srgb &&
                                      all_channels(texture, buffer, [](int, int read) { return read != 0; })
                                : !texture.is_color() || to == from || (!texture.is_integer() && !buffer.is_integer());
  REQUIRE(suits, rule::copy_format_suits_buffer, buffer.name, texture.name);
  return {};
}

/// OpenGL ES 3.2 table 8.15: an unsized format takes the least sizes that hold those of the buffer.
Format copied_format(Context& gl, GLenum internal_format, const FormatInfo& buffer) {
  for (const GLenum type :
       {GL_UNSIGNED_SHORT_4_4_4_4, GL_UNSIGNED_SHORT_5_5_5_1, GL_UNSIGNED_SHORT_5_6_5, GL_UNSIGNED_BYTE}) {
    const Format format = effective_format(gl, internal_format, type);
    const FormatInfo& record = texel::info(format);
    if (record.pixel_types[0] == type && all_channels(record, buffer, std::greater_equal())) return format;
  }
  return Format::none;
}

void copy_visible(Context& gl, const ReadSource& source, GLint x, GLint y, const TextureRef& ref, int level,
                  const Box& box) {
  const Visible part = visible_part(source, x, y, box.size.width, box.size.height);
  store_texels(gl, part.source, ref, level, {box.x + part.box.x, box.y + part.box.y, box.z, part.box.size});
}

Status copy_new_image(Context& gl, const TextureRef& ref, GLint level, GLenum internal_format, GLint x, GLint y,
                      Extent size, GLint border) {
  TextureImage image = {internal_format, effective_format(gl, internal_format), size};
  REQUIRE(image.defined(), rule::enum_accepted, "internalformat", enum_name(internal_format));
  TRY(check_new_image(gl, ref, level, image, border));
  const ReadSource source = TRY(single_sampled_source(gl));
  TRY(check_copy(gl, source, image.format));
  if (gl.is_es()) {
    const FormatInfo& buffer = texel::info(source.color.format);
    const bool sized = texel::sized_format(internal_format) != Format::none;
    if (!sized) image.format = copied_format(gl, internal_format, buffer);
    REQUIRE(sized ? all_channels(texel::info(image.format), buffer, std::equal_to()) : image.defined(),
            rule::copy_sizes_match_buffer, enum_name(internal_format), buffer.name);
  }
  define_image(gl, ref, level, image);
  copy_visible(gl, source, x, y, ref, level, {.size = size});
  return {};
}

Status copy_into_image(Context& gl, const TextureRef& ref, GLint level, const Box& box, GLint x, GLint y) {
  TRY(check_level(gl, ref.texture, level));
  const ReadSource source = TRY(single_sampled_source(gl));
  TRY(check_box(gl, ref, level, box));
  const TextureImage& image = ref.image(level);
  TRY(check_copy(gl, source, image.format));
  REQUIRE(is_block_aligned(image, box), rule::compressed_box_of_whole_blocks, texel::info(image.format).name);
  copy_visible(gl, source, x, y, ref, level, box);
  return {};
}

}  // namespace

Status read_pixels(Context& gl, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type,
                   void* data) {
  return read_rectangle(gl, x, y, width, height, format, type, {data});
}

Status readn_pixels(Context& gl, GLint x, GLint y, GLsizei width, GLsizei height, GLenum format, GLenum type,
                    GLsizei capacity, void* data) {
  return read_rectangle(gl, x, y, width, height, format, type, {data, capacity});
}

Status copy_tex_image_1d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLint x, GLint y,
                         GLsizei width, GLint border) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::d1));
  return copy_new_image(gl, ref, level, internal_format, x, y, {width, 1, 1}, border);
}

Status copy_tex_image_2d(Context& gl, GLenum target, GLint level, GLenum internal_format, GLint x, GLint y,
                         GLsizei width, GLsizei height, GLint border) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::images_2d));
  return copy_new_image(gl, ref, level, internal_format, x, y, {width, height, 1}, border);
}

Status copy_tex_sub_image_1d(Context& gl, GLenum target, GLint level, GLint xoffset, GLint x, GLint y, GLsizei width) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::d1));
  return copy_into_image(gl, ref, level, {xoffset, 0, 0, {width, 1, 1}}, x, y);
}

Status copy_tex_sub_image_2d(Context& gl, GLenum target, GLint level, GLint xoffset, GLint yoffset, GLint x, GLint y,
                             GLsizei width, GLsizei height) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::images_2d));
  return copy_into_image(gl, ref, level, {xoffset, yoffset, 0, {width, height, 1}}, x, y);
}

Status copy_tex_sub_image_3d(Context& gl, GLenum target, GLint level, GLint xoffset, GLint yoffset, GLint zoffset,
                             GLint x, GLint y, GLsizei width, GLsizei height) {
  const TextureRef ref = TRY(bound_texture(gl, target, targets::images_3d));
  return copy_into_image(gl, ref, level, {xoffset, yoffset, zoffset, {width, height, 1}}, x, y);
}

Status copy_texture_sub_image_1d(Context& gl, TextureId id, GLint level, GLint xoffset, GLint x, GLint y,
                                 GLsizei width) {
  const TextureRef ref = TRY(named_texture(gl, id, targets::d1));
  return copy_into_image(gl, ref, level, {xoffset, 0, 0, {width, 1, 1}}, x, y);
}

Status copy_texture_sub_image_2d(Context& gl, TextureId id, GLint level, GLint xoffset, GLint yoffset, GLint x, GLint y,
                                 GLsizei width, GLsizei height) {
  const TextureRef ref = TRY(named_texture(gl, id, targets::images_2d));
  return copy_into_image(gl, ref, level, {xoffset, yoffset, 0, {width, height, 1}}, x, y);
}

Status copy_texture_sub_image_3d(Context& gl, TextureId id, GLint level, GLint xoffset, GLint yoffset, GLint zoffset,
                                 GLint x, GLint y, GLsizei width, GLsizei height) {
  const TextureRef ref = TRY(named_texture(gl, id, targets::images_3d | targets::cube));
  return copy_into_image(gl, ref, level, {xoffset, yoffset, zoffset, {width, height, 1}}, x, y);
}

}  // namespace refgl::api
