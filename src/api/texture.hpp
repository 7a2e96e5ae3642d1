// Texture and sampler objects (OpenGL 4.6 §8.1, §8.2 and §8.22).
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "api/buffer.hpp"
#include "api/context.hpp"
#include "texel/format.hpp"
#include "texel/storage.hpp"
#include "texel/transfer.hpp"

namespace refgl::api {

/// The state that a texture has and a sampler object overrides: table 23.18.
struct SamplerParameters {
  GLenum min_filter = GL_NEAREST_MIPMAP_LINEAR, mag_filter = GL_LINEAR;
  std::array<GLenum, 3> wrap = {GL_REPEAT, GL_REPEAT, GL_REPEAT};
  float min_lod = -1000, max_lod = 1000, lod_bias = 0, max_anisotropy = 1;
  GLenum compare_mode = GL_NONE, compare_function = GL_LEQUAL;
  std::array<Word, 4> border{};  ///< Floats, or integers if a glTexParameterI* command set them.

  bool uses_mipmaps() const { return min_filter != GL_NEAREST && min_filter != GL_LINEAR; }
};

struct SamplerObject : Object {
  using Id = SamplerId;
  static constexpr GLenum identifier = GL_SAMPLER;

  SamplerParameters parameters;
};

/// As commands give them: the layers of a 1D array are rows, and the layer-faces of other arrays are its depth.
using texel::Box;
using texel::Extent;

/// The memory of a level, which the faces of a cube map and the views of a texture share.
struct LevelMemory {
  LevelMemory(texel::Format format, int width, int height, int layers, int samples)
      : storage(format, width, height, layers, samples) {}

  texel::Storage storage;
  std::shared_ptr<texel::Storage> decoded;  ///< Of compressed blocks, as `decoded_as`; null after they change.
  texel::Format decoded_as = texel::Format::none;
};

/// One level of a texture, or of a face of a cube map.
struct TextureImage {
  GLenum internal_format = GL_NONE;  ///< As the command gave it.
  texel::Format format = texel::Format::none;
  Extent size;
  int samples = 0;
  bool fixed_sample_locations = true;
  texel::Surface surface;               ///< Null data if it is empty. The layers of a 1D array are layers here too.
  std::shared_ptr<LevelMemory> memory;  ///< Deferred work holds a copy of this pointer.

  bool defined() const { return format != texel::Format::none; }
};

struct Texture : Object {
  using Id = TextureId;
  static constexpr GLenum identifier = GL_TEXTURE;
  static constexpr int max_levels = 15;

  explicit Texture(GLenum texture_target);

  int faces() const { return target == GL_TEXTURE_CUBE_MAP ? 6 : 1; }

  /// One that is not defined() if there is no such image.
  const TextureImage& image(int level, int face = 0) const;

  /// All the layers of a level, or the faces of a cube map as layers; null data unless the faces agree.
  texel::Surface layers(int level) const;

  /// Gives an image zeroed texels; the surface and memory of the description are ignored. The faces of a cube map share
  /// their memory, so finish deferred work first.
  void define(int level, int face, TextureImage description);

  /// The size of the level `steps` below one of this size, and how many levels a full mipmap from it has (§8.14.3).
  Extent reduced(Extent size, int steps) const;
  int full_levels(Extent size) const;

  /// level_base and q of §8.14.3.
  int first_level() const;
  int last_level() const;

  /// §8.17. Each is true of a texture that has no mipmaps or no faces to disagree, if its base level has texels.
  bool cube_complete() const;
  bool mipmap_complete() const;

  GLenum target;
  bool is_proxy = false;             ///< Its images have no memory.
  std::vector<TextureImage> images;  ///< By level, then by face.
  SamplerParameters sampling;
  int base_level = 0, max_level = 1000;
  std::array<GLenum, 4> swizzle = {GL_RED, GL_GREEN, GL_BLUE, GL_ALPHA};
  GLenum depth_stencil_mode = GL_DEPTH_COMPONENT;
  int immutable_levels = 0;  ///< 0 if the format is not immutable.
  int original_levels = 0;   ///< The same, but a view has that of the texture that it views.
  int view_min_level = 0, view_min_layer = 0, view_layers = 0;

  BufferRange buffer;  ///< Of a buffer texture.
  texel::Format buffer_format = texel::Format::r8;
};

/// The texels of an image: the surface itself, or its decoded copy if it is compressed.
struct DecodedTexels {
  texel::Surface surface;
  std::shared_ptr<const void> owner;
};
DecodedTexels decoded_texels(const texel::Surface& surface, const std::shared_ptr<LevelMemory>& memory);

/// The format that holds a renderbuffer of this internal format, unsized ones included where the context has them;
/// Format::none if it cannot be rendered to.
texel::Format renderable_format(Context& gl, GLenum internal_format);

/// The most samples that a renderable format can have. Any request from 1 up to that gets that many.
int max_samples(Context& gl, texel::Format format);

}  // namespace refgl::api
