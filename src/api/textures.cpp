#include "api/textures.hpp"

#include <algorithm>
#include <bit>

#include "api/render_state.hpp"
#include "api/texture_targets.hpp"
#include "texel/image_unit.hpp"
#include "texel/sampler.hpp"
#include "types/type.hpp"

namespace refgl::api {
namespace {

GLenum target_of_shape(TextureShape shape) {
  switch (shape.dimension) {
    case Dimension::d1: return shape.arrayed ? GL_TEXTURE_1D_ARRAY : GL_TEXTURE_1D;
    case Dimension::d3: return GL_TEXTURE_3D;
    case Dimension::cube: return shape.arrayed ? GL_TEXTURE_CUBE_MAP_ARRAY : GL_TEXTURE_CUBE_MAP;
    case Dimension::rectangle: return GL_TEXTURE_RECTANGLE;
    case Dimension::buffer: return GL_TEXTURE_BUFFER;
    case Dimension::d2: break;
  }
  if (shape.multisample) return shape.arrayed ? GL_TEXTURE_2D_MULTISAMPLE_ARRAY : GL_TEXTURE_2D_MULTISAMPLE;
  return shape.arrayed ? GL_TEXTURE_2D_ARRAY : GL_TEXTURE_2D;
}

texel::Wrap wrap_of(GLenum mode) {
  switch (mode) {
    case GL_REPEAT: return texel::Wrap::repeat;
    case GL_MIRRORED_REPEAT: return texel::Wrap::mirrored_repeat;
    case GL_CLAMP_TO_BORDER: return texel::Wrap::clamp_to_border;
    case GL_MIRROR_CLAMP_TO_EDGE: return texel::Wrap::mirror_clamp_to_edge;
    default: return texel::Wrap::clamp_to_edge;
  }
}

texel::Swizzle swizzle_of(GLenum value) {
  if (value == GL_ZERO) return texel::Swizzle::zero;
  return value == GL_ONE ? texel::Swizzle::one : static_cast<texel::Swizzle>(value - GL_RED);
}

texel::SamplerState sampler_state(Context& gl, const SamplerParameters& parameters) {
  // Bit 0 of a filter's enum is set if it is linear within a level, and bit 1 if it is linear between levels.
  const auto within_level = [](GLenum filter) { return static_cast<texel::Filter>(filter & 1); };
  const auto between_levels =
      (parameters.min_filter & 2) != 0 ? texel::MipmapFilter::linear : texel::MipmapFilter::nearest;
  texel::SamplerState state{.magnify = within_level(parameters.mag_filter),
                            .minify = within_level(parameters.min_filter),
                            .mipmap = parameters.uses_mipmaps() ? between_levels : texel::MipmapFilter::none,
                            .min_lod = parameters.min_lod,
                            .max_lod = parameters.max_lod,
                            .lod_bias = parameters.lod_bias,
                            .max_lod_bias = static_cast<float>(gl.limits().max_texture_lod_bias),
                            .max_anisotropy = parameters.max_anisotropy,
                            .border = parameters.border,
                            .seamless = gl.is_es() ? gl.at_least(0, 30) : gl.render_state().texture_cube_map_seamless};
  std::ranges::transform(parameters.wrap, state.wrap.begin(), wrap_of);
  if (parameters.compare_mode != GL_NONE)
    state.compare = static_cast<texel::Comparison>(parameters.compare_function - GL_NEVER);
  return state;
}

bool reads_stencil(const Texture& texture, const texel::FormatInfo& format) {
  return format.has_stencil() && (!format.has_depth() || texture.depth_stencil_mode == GL_STENCIL_INDEX);
}

bool is_unsized_depth(const TextureImage& image) {
  return image.internal_format == GL_DEPTH_COMPONENT || image.internal_format == GL_DEPTH_STENCIL;
}

/// OpenGL 4.6 §8.17 and OpenGL ES 3.2 §8.17.
bool is_complete(Context& gl, const Texture& texture, const SamplerParameters& parameters) {
  if (!texture.cube_complete()) return false;
  if (is_one_of(texture.target, targets::multisampled)) return true;
  if (parameters.uses_mipmaps() && (texture.target == GL_TEXTURE_RECTANGLE || !texture.mipmap_complete())) return false;
  const TextureImage& base = texture.image(texture.first_level());
  if (!gl.at_least(10, 30) && !gl.has(Extension::OES_texture_npot)) {  // OpenGL ES 2.0 §3.8.2.
    const bool clamped = parameters.wrap[0] == GL_CLAMP_TO_EDGE && parameters.wrap[1] == GL_CLAMP_TO_EDGE;
    const bool power_of_two = std::has_single_bit(static_cast<unsigned>(base.size.width * base.size.height));
    if (!power_of_two && (parameters.uses_mipmaps() || !clamped)) return false;
  }
  if (parameters.mag_filter == GL_NEAREST &&
      (parameters.min_filter == GL_NEAREST || parameters.min_filter == GL_NEAREST_MIPMAP_NEAREST)) {
    return true;
  }
  const texel::FormatInfo& format = texel::info(base.format);
  if (reads_stencil(texture, format)) return false;
  return format.uses(gl.profile()).filter || (format.has_depth() && parameters.compare_mode != GL_NONE);
}

DecodedTexels buffer_texels(Context& gl, const Texture& texture) {
  if (!texture.buffer.buffer) return {{.format = texture.buffer_format, .height = 1}};
  const std::span<std::byte> bytes = texture.buffer.bytes();
  const std::size_t count = bytes.size() / texel::info(texture.buffer_format).layout.bytes;
  const auto width = static_cast<int>(std::min<std::size_t>(count, gl.limits().max_texture_buffer_size));
  return {{bytes.data(), texture.buffer_format, width, 1}, texture.buffer.buffer->storage};
}

/// §8.26: null data if the binding is not valid.
DecodedTexels bound_image(Context& gl, const ImageBinding& binding) {
  const Texture& texture = *binding.texture;
  if (texture.target == GL_TEXTURE_BUFFER) return binding.level == 0 ? buffer_texels(gl, texture) : DecodedTexels{};
  // Nothing is filtered, so the filters have no say in completeness.
  if (binding.level != texture.first_level() ? !texture.mipmap_complete() : !texture.cube_complete()) return {};
  if (binding.level < texture.first_level() || binding.level > texture.last_level()) return {};
  texel::Surface surface = texture.layers(binding.level);
  if (!binding.layered && is_one_of(texture.target, targets::layered)) {
    if (binding.layer >= surface.layers) return {};
    surface = texel::layers_of(surface, binding.layer);
  }
  return {surface, texture.image(binding.level).memory};
}

}  // namespace

Textures& Context::textures() { return textures_.get(*this); }

Textures::Textures(Context& gl) : units(gl.limits().max_combined_texture_image_units) {
  images.resize(gl.limits().max_image_units, {.format = gl.is_es() ? texel::Format::r32ui : texel::Format::r8});
}

Texture& Textures::bound(int unit, GLenum target) {
  const int index = target_index(target);
  if (units[unit].bound[index]) return *units[unit].bound[index];
  if (!defaults[index]) defaults[index] = std::make_shared<Texture>(all_texture_targets()[index].target);
  return *defaults[index];
}

Texture& Textures::proxy(GLenum target) {
  const int index = target_index(target);
  if (!proxies[index]) proxies[index] = std::make_shared<Texture>(all_texture_targets()[index].target);
  proxies[index]->is_proxy = true;
  return *proxies[index];
}

std::shared_ptr<const texel::Sampler> prepare_sampler(Context& gl, int unit, const Type& type) {
  Textures& textures = gl.textures();
  texel::TextureView view{.shape = type.innermost().shape(),
                          .integer = type.innermost().scalar_kind() != ScalarKind::float32};
  if (unit < 0 || unit >= std::ssize(textures.units))
    return std::make_shared<texel::Sampler>(gl.isa(), view, texel::SamplerState{});

  const Texture& texture = textures.bound(unit, target_of_shape(view.shape));
  const SamplerObject* sampler = textures.units[unit].sampler.get();
  const SamplerParameters& parameters = sampler ? sampler->parameters : texture.sampling;
  const auto add_level = [&](DecodedTexels texels) {
    view.levels.push_back(texels.surface);
    view.keep_alive.push_back(std::move(texels.owner));
  };
  if (texture.target == GL_TEXTURE_BUFFER) {
    add_level(buffer_texels(gl, texture));
  } else if (is_complete(gl, texture, parameters)) {
    const int first = texture.first_level(), last = texture.mipmap_complete() ? texture.last_level() : first;
    for (int level = first; level <= last; ++level)
      add_level(decoded_texels(texture.layers(level), texture.image(level).memory));
    std::ranges::transform(texture.swizzle, view.swizzle.begin(), swizzle_of);
    view.compression = texel::info(texture.layers(first).format).compression;
    if (gl.is_es() && is_unsized_depth(texture.image(first)) && parameters.compare_mode == GL_NONE) {
      // OES_depth_texture reads depth as luminance.
      std::ranges::replace(view.swizzle, swizzle_of(GL_GREEN), swizzle_of(GL_RED));
      std::ranges::replace(view.swizzle, swizzle_of(GL_BLUE), swizzle_of(GL_RED));
    }
    view.stencil = texture.depth_stencil_mode == GL_STENCIL_INDEX;
  }
  return std::make_shared<texel::Sampler>(gl.isa(), std::move(view), sampler_state(gl, parameters));
}

std::shared_ptr<const texel::ImageUnit> prepare_image(Context& gl, int unit, const Type& type) {
  auto prepared = std::make_shared<texel::ImageUnit>();
  const std::vector<ImageBinding>& bindings = gl.textures().images;
  if (unit < 0 || unit >= std::ssize(bindings) || !bindings[unit].texture) return prepared;
  const DecodedTexels texels = bound_image(gl, bindings[unit]);
  const texel::FormatInfo &stored = texel::info(texels.surface.format), &format = texel::info(bindings[unit].format);
  if (!texels.surface.data || !stored.uses(gl.profile()).image || stored.layout.bytes != format.layout.bytes)
    return prepared;
  *prepared = {texels.surface, type.innermost().shape(), texel::Codec(gl.isa(), format.layout), texels.owner};
  prepared->surface.format = format.format;
  return prepared;
}

}  // namespace refgl::api
