// A context's texture units, image units and pixel storage modes, and what shaders see of them.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "api/texture.hpp"
#include "texel/lookup.hpp"

namespace refgl {
class Type;
}

namespace refgl::api {

inline constexpr int texture_target_count = 11;

/// OpenGL 4.6 tables 8.1 and 18.1.
struct PixelStorage {
  GLint swap_bytes = 0, lsb_first = 0;
  GLint row_length = 0, image_height = 0, skip_pixels = 0, skip_rows = 0, skip_images = 0, alignment = 4;
  GLint block_width = 0, block_height = 0, block_depth = 0, block_size = 0;
};

struct TextureUnit {
  std::array<std::shared_ptr<Texture>, texture_target_count> bound;  ///< Null for the default texture.
  std::shared_ptr<SamplerObject> sampler;
};

/// OpenGL 4.6 table 23.45.
struct ImageBinding {
  std::shared_ptr<Texture> texture;
  GLint level = 0, layer = 0;
  bool layered = false;
  GLenum access = GL_READ_ONLY;
  texel::Format format = texel::Format::r8;
};

struct Textures {
  explicit Textures(Context& gl);

  /// Of a valid target; a face stands for its cube map.
  Texture& bound(int unit, GLenum target);
  Texture& proxy(GLenum target);

  int active_unit = 0;
  std::vector<TextureUnit> units;
  std::vector<ImageBinding> images;
  std::array<std::shared_ptr<Texture>, texture_target_count> defaults, proxies;  ///< Made when first used.
  PixelStorage pack, unpack;
};

/// What a sampler or an image uniform of this type reads through a unit. Never null, whatever the unit.
std::shared_ptr<const texel::Sampler> prepare_sampler(Context& gl, int unit, const Type& type);
std::shared_ptr<const texel::ImageUnit> prepare_image(Context& gl, int unit, const Type& type);

}  // namespace refgl::api
