// Pixel storage modes (OpenGL 4.6 §8.4.1), and the state that glGet* asks of textures, image units and pixel transfer.
#include "api/areas.hpp"
#include "api/pixel_formats.hpp"
#include "api/texture_targets.hpp"
#include "base/rules/pixels.hpp"

namespace refgl::api {
namespace {

struct StorageMode {
  GLenum pack, unpack;
  GLint PixelStorage::*field;
};

constexpr StorageMode storage_mode_table[] = {
    {GL_PACK_SWAP_BYTES, GL_UNPACK_SWAP_BYTES, &PixelStorage::swap_bytes},
    {GL_PACK_LSB_FIRST, GL_UNPACK_LSB_FIRST, &PixelStorage::lsb_first},
    {GL_PACK_ROW_LENGTH, GL_UNPACK_ROW_LENGTH, &PixelStorage::row_length},
    {GL_PACK_IMAGE_HEIGHT, GL_UNPACK_IMAGE_HEIGHT, &PixelStorage::image_height},
    {GL_PACK_SKIP_PIXELS, GL_UNPACK_SKIP_PIXELS, &PixelStorage::skip_pixels},
    {GL_PACK_SKIP_ROWS, GL_UNPACK_SKIP_ROWS, &PixelStorage::skip_rows},
    {GL_PACK_SKIP_IMAGES, GL_UNPACK_SKIP_IMAGES, &PixelStorage::skip_images},
    {GL_PACK_ALIGNMENT, GL_UNPACK_ALIGNMENT, &PixelStorage::alignment},
    {GL_PACK_COMPRESSED_BLOCK_WIDTH, GL_UNPACK_COMPRESSED_BLOCK_WIDTH, &PixelStorage::block_width},
    {GL_PACK_COMPRESSED_BLOCK_HEIGHT, GL_UNPACK_COMPRESSED_BLOCK_HEIGHT, &PixelStorage::block_height},
    {GL_PACK_COMPRESSED_BLOCK_DEPTH, GL_UNPACK_COMPRESSED_BLOCK_DEPTH, &PixelStorage::block_depth},
    {GL_PACK_COMPRESSED_BLOCK_SIZE, GL_UNPACK_COMPRESSED_BLOCK_SIZE, &PixelStorage::block_size},
};

GLint* storage_mode(Context& gl, GLenum pname) {
  for (const StorageMode& mode : storage_mode_table) {
    if (pname == mode.pack) return &(gl.textures().pack.*mode.field);
    if (pname == mode.unpack) return &(gl.textures().unpack.*mode.field);
  }
  return nullptr;
}

/// The pair that reads the colour buffer without loss (§18.2.2).
StateValue color_read_state(Context& gl, GLenum pname) {
  Result<ReadSource> source = read_source(gl);
  const texel::FormatInfo& format = texel::info(source.ok() ? source.take().color.format : texel::Format::none);
  return pname == GL_IMPLEMENTATION_COLOR_READ_FORMAT ? matching_format(format) : format.pixel_types[0];
}

}  // namespace

// Family: glPixelStore[if]
Status pixel_store(Context& gl, GLenum pname, Values values) {
  GLint* const mode = gl.has_enum(pname) ? storage_mode(gl, pname) : nullptr;
  REQUIRE(mode, rule::enum_accepted, "pname", enum_name(pname));
  const bool is_boolean = pname == GL_PACK_SWAP_BYTES || pname == GL_UNPACK_SWAP_BYTES || pname == GL_PACK_LSB_FIRST ||
                          pname == GL_UNPACK_LSB_FIRST;
  const GLint value = is_boolean ? static_cast<GLint>(values.number() != 0) : values.integer();
  REQUIRE(value >= 0, rule::count_not_negative, enum_name(pname), value);
  if (pname == GL_PACK_ALIGNMENT || pname == GL_UNPACK_ALIGNMENT) {
    REQUIRE(value == 1 || value == 2 || value == 4 || value == 8, rule::pixel_alignment_power_of_two, value);
  }
  *mode = value;
  return {};
}

StateValue texture_state(Context& gl, GLenum pname, GLuint index) {
  Textures& textures = gl.textures();
  if (const GLint* mode = storage_mode(gl, pname)) return *mode;
  for (const TargetRecord& record : all_texture_targets()) {
    if (record.binding == pname) return textures.bound(static_cast<int>(index), record.target).name;
  }
  switch (pname) {
    case GL_ACTIVE_TEXTURE: return GL_TEXTURE0 + textures.active_unit;
    // ARB_texture_buffer_object asks these of the bound texture.
    case GL_TEXTURE_BUFFER_FORMAT_ARB:
      return texel::info(textures.bound(textures.active_unit, GL_TEXTURE_BUFFER).buffer_format).gl_enum;
    case GL_TEXTURE_BUFFER_DATA_STORE_BINDING:
      return name_of(textures.bound(textures.active_unit, GL_TEXTURE_BUFFER).buffer.buffer.get());
    case GL_SAMPLER_BINDING: return name_of(textures.units[index].sampler.get());
    case GL_IMAGE_BINDING_NAME: return name_of(textures.images[index].texture.get());
    case GL_IMAGE_BINDING_LEVEL: return textures.images[index].level;
    case GL_IMAGE_BINDING_LAYERED: return textures.images[index].layered;
    case GL_IMAGE_BINDING_LAYER: return textures.images[index].layer;
    case GL_IMAGE_BINDING_ACCESS: return textures.images[index].access;
    case GL_IMAGE_BINDING_FORMAT: return texel::info(textures.images[index].format).gl_enum;
    default: return color_read_state(gl, pname);
  }
}

/// RGTC is not for general use, so OpenGL does not list it (§8.7).
std::vector<GLenum> compressed_texture_formats(Context& gl) {
  std::vector<GLenum> formats;
  for (const texel::FormatInfo& format : texel::all_formats()) {
    const bool listed = gl.is_es() || format.compression != texel::Compression::rgtc;
    if (format.is_compressed() && format.es.sample && listed && gl.has_enum(format.gl_enum))
      formats.push_back(format.gl_enum);
  }
  return formats;
}

}  // namespace refgl::api
