#include "api/texture.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "texel/compression/blocks.hpp"

namespace refgl::api {
namespace {

bool same_shape(const TextureImage& a, const TextureImage& b) { return a.format == b.format && a.size == b.size; }

}  // namespace

Texture::Texture(GLenum texture_target) : target(texture_target) {
  if (target != GL_TEXTURE_RECTANGLE) return;
  sampling.min_filter = GL_LINEAR;
  sampling.wrap.fill(GL_CLAMP_TO_EDGE);
}

const TextureImage& Texture::image(int level, int face) const {
  static const TextureImage undefined;
  if (level < 0 || face < 0 || face >= faces() || level >= static_cast<int>(images.size()) / faces()) return undefined;
  return images[level * faces() + face];
}

texel::Surface Texture::layers(int level) const {
  texel::Surface surface = image(level).surface;
  for (int face = 1; face < faces(); ++face) {
    if (!same_shape(image(level), image(level, face))) return {};
    surface.layers = face + 1;
  }
  return surface;
}

void Texture::define(int level, int face, TextureImage description) {
  const Extent size = description.size;
  description.memory = nullptr;
  description.surface = {.format = description.format};
  if (!size.empty() && !is_proxy) {
    // Faces that agree always share their memory, so that a complete level is one surface.
    for (int other = 0; other < faces(); ++other) {
      if (other != face && same_shape(image(level, other), description))
        description.memory = image(level, other).memory;
    }
    const bool joins = description.memory != nullptr, rows_are_layers = target == GL_TEXTURE_1D_ARRAY;
    if (!joins) {
      description.memory = std::make_shared<LevelMemory>(
          description.format, size.width, rows_are_layers ? 1 : size.height,
          rows_are_layers ? size.height : size.depth * faces(), std::max(description.samples, 1));
    }
    const texel::Surface& whole = description.memory->storage.surface();
    description.surface = faces() == 1 ? whole : texel::layers_of(whole, face);
    if (joins) std::memset(description.surface.data, 0, whole.layer_pitch);
    description.memory->decoded = nullptr;
  }
  images.resize(std::max<std::size_t>(images.size(), static_cast<std::size_t>(level + 1) * faces()));
  images[level * faces() + face] = std::move(description);
}

Extent Texture::reduced(Extent size, int steps) const {
  const auto halved = [&](int length) { return std::max(length >> steps, 1); };
  return {halved(size.width), target == GL_TEXTURE_1D_ARRAY ? size.height : halved(size.height),
          target == GL_TEXTURE_3D ? halved(size.depth) : size.depth};
}

int Texture::full_levels(Extent size) const {
  if (target == GL_TEXTURE_RECTANGLE || target == GL_TEXTURE_2D_MULTISAMPLE ||
      target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY) {
    return 1;
  }
  const int longest = std::max(
      {1, size.width, target == GL_TEXTURE_1D_ARRAY ? 1 : size.height, target == GL_TEXTURE_3D ? size.depth : 1});
  return static_cast<int>(std::bit_width(static_cast<unsigned>(longest)));
}

int Texture::first_level() const {
  return immutable_levels > 0 ? std::min(base_level, immutable_levels - 1) : base_level;
}

int Texture::last_level() const {
  const int first = first_level();
  if (immutable_levels > 0) return std::clamp(max_level, first, immutable_levels - 1);
  return std::min(max_level, first + (full_levels(image(first).size) - 1));
}

bool Texture::cube_complete() const { return layers(first_level()).data != nullptr; }

bool Texture::mipmap_complete() const {
  const int first = first_level(), last = last_level();
  if (!cube_complete() || first > last) return false;
  const TextureImage& base = image(first);
  for (int level = first + 1; level <= last; ++level) {
    const TextureImage& next = image(level);
    if (!layers(level).data || next.format != base.format || next.size != reduced(base.size, level - first))
      return false;
  }
  return true;
}

DecodedTexels decoded_texels(const texel::Surface& surface, const std::shared_ptr<LevelMemory>& memory) {
  const texel::FormatInfo& format = texel::info(surface.format);
  if (!format.is_compressed()) return {surface, memory};
  texel::Surface blocks = memory->storage.surface();
  if (!memory->decoded || memory->decoded_as != surface.format) {
    blocks.format = surface.format;
    memory->decoded = std::make_shared<texel::Storage>(format.decoded, blocks.width, blocks.height, blocks.layers);
    memory->decoded_as = surface.format;
    texel::decompress(blocks, memory->decoded->surface());
  }
  const auto first_layer = static_cast<int>((surface.data - blocks.data) / blocks.layer_pitch);
  return {texel::layers_of(memory->decoded->surface(), first_layer, surface.layers), memory->decoded};
}

}  // namespace refgl::api
