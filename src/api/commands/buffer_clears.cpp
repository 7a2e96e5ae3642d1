// Fills a buffer with one pixel, converted to a format of buffer textures (OpenGL 4.6 §6.2.1).
#include <algorithm>

#include "api/buffer.hpp"
#include "api/check/checker.hpp"
#include "api/pixel_formats.hpp"
#include "base/rules/pixels.hpp"
#include "texel/transfer.hpp"

namespace refgl::api {
namespace {

Result<Buffer&> buffer_to_clear(Context& gl, GLenum target) {
  const std::shared_ptr<Buffer>* binding = buffer_binding(gl, target);
  REQUIRE(binding, rule::enum_accepted, "target", enum_name(target));
  REQUIRE(*binding, rule::clear_buffer_is_bound, enum_name(target));
  return **binding;
}

Status fill_buffer(Context& gl, Buffer& buffer, GLenum internal_format, GLintptr offset, GLsizeiptr size, GLenum format,
                   GLenum type, const void* data) {
  const texel::FormatInfo& stored = texel::info(texel::sized_format(internal_format));
  REQUIRE(stored.gl.buffer, rule::enum_accepted, "internalformat", enum_name(internal_format));
  Result<PixelFormat> described = pixel_format(gl, format, type);
  const PixelFormat pixel = described.ok() ? described.take() : PixelFormat{};
  REQUIRE(pixel.color, rule::clear_buffer_pixel_is_color, enum_name(format), enum_name(type));
  const int bytes = stored.layout.bytes;
  REQUIRE(offset % bytes == 0 && size % bytes == 0, rule::clear_buffer_whole_texels, size, offset, bytes);
  const std::span<std::byte> range = TRY(accessible_range(gl, buffer, offset, size));
  check_access(gl, MemoryPath::buffer_update, range);
  TRY(check_integers_agree(pixel, stored));

  std::array<std::byte, 16> value{};
  if (data) {
    const texel::Pixels given = {static_cast<std::byte*>(const_cast<void*>(data)),
                                 pixel.color.value_or(texel::Layout{})};
    texel::convert_pixels(gl.isa(), given, {value.data(), stored.layout}, {1, 1, 1});
  }
  for (std::size_t at = 0; at < range.size(); at += bytes) std::copy_n(value.begin(), bytes, &range[at]);
  return {};
}

}  // namespace

Status clear_buffer_data(Context& gl, GLenum target, GLenum internal_format, GLenum format, GLenum type,
                         const void* data) {
  Buffer& buffer = TRY(buffer_to_clear(gl, target));
  return fill_buffer(gl, buffer, internal_format, 0, buffer.size, format, type, data);
}

Status clear_named_buffer_data(Context& gl, BufferId id, GLenum internal_format, GLenum format, GLenum type,
                               const void* data) {
  Buffer& buffer = TRY(existing_buffer(gl, id));
  return fill_buffer(gl, buffer, internal_format, 0, buffer.size, format, type, data);
}

Status clear_buffer_sub_data(Context& gl, GLenum target, GLenum internal_format, GLintptr offset, GLsizeiptr size,
                             GLenum format, GLenum type, const void* data) {
  return fill_buffer(gl, TRY(buffer_to_clear(gl, target)), internal_format, offset, size, format, type, data);
}

Status clear_named_buffer_sub_data(Context& gl, BufferId id, GLenum internal_format, GLintptr offset, GLsizeiptr size,
                                   GLenum format, GLenum type, const void* data) {
  return fill_buffer(gl, TRY(existing_buffer(gl, id)), internal_format, offset, size, format, type, data);
}

}  // namespace refgl::api
