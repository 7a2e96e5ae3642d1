// The parameters of textures and of sampler objects, and their queries (OpenGL 4.6 §8.2, §8.3, §8.10 and §8.11.2).
#include <algorithm>

#include "api/texture_targets.hpp"
#include "api/values.hpp"
#include "base/numeric.hpp"
#include "base/rules/textures.hpp"

namespace refgl::api {
namespace {

constexpr Targets parameter_targets = targets::all & ~targets::buffer;

GLenum* enum_parameter(SamplerParameters& parameters, GLenum pname) {
  switch (pname) {
    case GL_TEXTURE_MIN_FILTER: return &parameters.min_filter;
    case GL_TEXTURE_MAG_FILTER: return &parameters.mag_filter;
    case GL_TEXTURE_WRAP_S: return &parameters.wrap[0];
    case GL_TEXTURE_WRAP_T: return &parameters.wrap[1];
    case GL_TEXTURE_WRAP_R: return &parameters.wrap[2];
    case GL_TEXTURE_COMPARE_MODE: return &parameters.compare_mode;
    case GL_TEXTURE_COMPARE_FUNC: return &parameters.compare_function;
    default: return nullptr;
  }
}

float* real_parameter(SamplerParameters& parameters, GLenum pname) {
  switch (pname) {
    case GL_TEXTURE_MIN_LOD: return &parameters.min_lod;
    case GL_TEXTURE_MAX_LOD: return &parameters.max_lod;
    case GL_TEXTURE_LOD_BIAS: return &parameters.lod_bias;
    case GL_TEXTURE_MAX_ANISOTROPY: return &parameters.max_anisotropy;
    default: return nullptr;
  }
}

bool is_sampler_parameter(SamplerParameters& parameters, GLenum pname) {
  return enum_parameter(parameters, pname) || real_parameter(parameters, pname) || pname == GL_TEXTURE_BORDER_COLOR;
}

/// Table 8.17.
bool takes_value(Context& gl, GLenum pname, GLenum value, bool rectangle) {
  const bool single_level = value == GL_NEAREST || value == GL_LINEAR;
  switch (pname) {
    case GL_TEXTURE_MAG_FILTER: return single_level;
    case GL_TEXTURE_MIN_FILTER:
      return single_level || (!rectangle && value >= GL_NEAREST_MIPMAP_NEAREST && value <= GL_LINEAR_MIPMAP_LINEAR);
    case GL_TEXTURE_COMPARE_MODE: return value == GL_NONE || value == GL_COMPARE_REF_TO_TEXTURE;
    case GL_TEXTURE_COMPARE_FUNC: return value >= GL_NEVER && value <= GL_ALWAYS;
    default: break;
  }
  const bool repeats = value == GL_REPEAT || value == GL_MIRRORED_REPEAT || value == GL_MIRROR_CLAMP_TO_EDGE;
  // §8.10 refuses it for s and t; ARB_texture_rectangle does for r as well.
  if (repeats && rectangle && (pname != GL_TEXTURE_WRAP_R || gl.has(Extension::ARB_texture_rectangle))) return false;
  return (repeats || value == GL_CLAMP_TO_EDGE || value == GL_CLAMP_TO_BORDER) && gl.has_enum(value);
}

Status set_sampling(Context& gl, SamplerParameters& parameters, GLenum pname, const Values& values, bool rectangle) {
  REQUIRE(gl.has_enum(pname) && is_sampler_parameter(parameters, pname), rule::enum_accepted, "pname",
          enum_name(pname));
  if (GLenum* field = enum_parameter(parameters, pname)) {
    const GLenum value = values.enumerant();
    REQUIRE(takes_value(gl, pname, value, rectangle), rule::enum_accepted, enum_name(pname), enum_name(value));
    *field = value;
  } else if (float* real = real_parameter(parameters, pname)) {
    REQUIRE(pname != GL_TEXTURE_MAX_ANISOTROPY || values.real() >= 1, rule::texture_anisotropy_at_least_one,
            values.real());
    *real = values.real();
  } else {
    REQUIRE(values.vector, rule::texture_parameter_needs_vector, enum_name(pname));
    for (int c = 0; c < 4; ++c) parameters.border[c] = values.pure ? values.bits(c) : bits_of(values.color(c));
  }
  return {};
}

Status set_swizzle(Texture& texture, int first, int count, const Values& values) {
  for (int i = 0; i < count; ++i) {
    const GLenum value = values.enumerant(i);
    REQUIRE(value == GL_ZERO || value == GL_ONE || (value >= GL_RED && value <= GL_ALPHA), rule::enum_accepted,
            "a swizzle", enum_name(value));
  }
  for (int i = 0; i < count; ++i) texture.swizzle[first + i] = values.enumerant(i);
  return {};
}

Status set_texture_parameter(Context& gl, const TextureRef& ref, GLenum pname, const Values& values) {
  Texture& texture = ref.texture;
  REQUIRE(gl.has_enum(pname), rule::enum_accepted, "pname", enum_name(pname));
  switch (pname) {
    case GL_TEXTURE_BASE_LEVEL:
    case GL_TEXTURE_MAX_LEVEL: {
      const GLint level = values.integer();
      REQUIRE(level >= 0, rule::count_not_negative, enum_name(pname), level);
      REQUIRE(pname == GL_TEXTURE_MAX_LEVEL || level == 0 || is_one_of(texture.target, targets::mipmapped),
              rule::texture_base_level_zero, enum_name(texture.target));
      (pname == GL_TEXTURE_BASE_LEVEL ? texture.base_level : texture.max_level) = level;
      return {};
    }
    case GL_DEPTH_STENCIL_TEXTURE_MODE: {
      const GLenum mode = values.enumerant();
      REQUIRE(mode == GL_DEPTH_COMPONENT || mode == GL_STENCIL_INDEX, rule::enum_accepted, enum_name(pname),
              enum_name(mode));
      texture.depth_stencil_mode = mode;
      return {};
    }
    case GL_TEXTURE_SWIZZLE_R:
    case GL_TEXTURE_SWIZZLE_G:
    case GL_TEXTURE_SWIZZLE_B:
    case GL_TEXTURE_SWIZZLE_A: return set_swizzle(texture, static_cast<int>(pname - GL_TEXTURE_SWIZZLE_R), 1, values);
    case GL_TEXTURE_SWIZZLE_RGBA:
      REQUIRE(values.vector, rule::texture_parameter_needs_vector, enum_name(pname));
      return set_swizzle(texture, 0, 4, values);
    default: break;
  }
  if (is_one_of(texture.target, targets::multisampled) && is_sampler_parameter(texture.sampling, pname)) {
    return broken(ref.by_name ? rule::multisample_texture_not_sampled : rule::multisample_target_not_sampled,
                  enum_name(pname));
  }
  return set_sampling(gl, texture.sampling, pname, values, texture.target == GL_TEXTURE_RECTANGLE);
}

Status get_sampling(Context& gl, SamplerParameters& parameters, GLenum pname, const Outputs& outputs) {
  REQUIRE(gl.has_enum(pname) && is_sampler_parameter(parameters, pname), rule::enum_accepted, "pname",
          enum_name(pname));
  if (const GLenum* field = enum_parameter(parameters, pname)) {
    outputs.write(*field);
  } else if (const float* real = real_parameter(parameters, pname)) {
    outputs.write(*real);
  } else {
    for (int c = 0; c < 4; ++c) {
      const Word bits = parameters.border[c];
      outputs.write(outputs.pure ? StateValue::mask(bits) : StateValue::colors({float_of(bits)}), c);
    }
  }
  return {};
}

StateValue texture_value(const Texture& texture, GLenum pname) {
  const auto& swizzle = texture.swizzle;
  switch (pname) {
    case GL_TEXTURE_BASE_LEVEL: return texture.base_level;
    case GL_TEXTURE_MAX_LEVEL: return texture.max_level;
    case GL_DEPTH_STENCIL_TEXTURE_MODE: return texture.depth_stencil_mode;
    case GL_TEXTURE_SWIZZLE_R:
    case GL_TEXTURE_SWIZZLE_G:
    case GL_TEXTURE_SWIZZLE_B:
    case GL_TEXTURE_SWIZZLE_A: return swizzle[pname - GL_TEXTURE_SWIZZLE_R];
    case GL_TEXTURE_SWIZZLE_RGBA: return StateValue::integers({swizzle[0], swizzle[1], swizzle[2], swizzle[3]});
    case GL_TEXTURE_IMMUTABLE_FORMAT: return texture.immutable_levels > 0;
    case GL_TEXTURE_IMMUTABLE_LEVELS: return texture.original_levels;
    case GL_TEXTURE_VIEW_NUM_LEVELS: return texture.immutable_levels;
    case GL_TEXTURE_VIEW_MIN_LEVEL: return texture.view_min_level;
    case GL_TEXTURE_VIEW_MIN_LAYER: return texture.view_min_layer;
    case GL_TEXTURE_VIEW_NUM_LAYERS: return texture.view_layers;
    case GL_IMAGE_FORMAT_COMPATIBILITY_TYPE: return GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE;
    case GL_TEXTURE_TARGET: return texture.target;
    default: return {};
  }
}

Status get_parameter_of(Context& gl, Texture& texture, GLenum pname, const Outputs& outputs) {
  const StateValue value = gl.has_enum(pname) ? texture_value(texture, pname) : StateValue();
  if (value.count == 0) return get_sampling(gl, texture.sampling, pname, outputs);
  outputs.write(value);
  return {};
}

Result<SamplerParameters&> sampler_parameters(Context& gl, SamplerId id) {
  SamplerObject* sampler = gl.objects<SamplerObject>().get(id);
  REQUIRE(sampler, rule::sampler_name_exists, id);
  return sampler->parameters;
}

}  // namespace

// Family: glTexParameter(f|i|fv|iv|Iiv|Iuiv)
Status tex_parameter(Context& gl, GLenum target, GLenum pname, Values values) {
  return set_texture_parameter(gl, TRY(bound_texture(gl, target, parameter_targets)), pname, values);
}

// Family: glTextureParameter(f|i|fv|iv|Iiv|Iuiv)
Status texture_parameter(Context& gl, TextureId id, GLenum pname, Values values) {
  return set_texture_parameter(gl, TRY(named_texture(gl, id, parameter_targets)), pname, values);
}

// Family: glSamplerParameter(f|i|fv|iv|Iiv|Iuiv)
Status sampler_parameter(Context& gl, SamplerId id, GLenum pname, Values values) {
  return set_sampling(gl, TRY(sampler_parameters(gl, id)), pname, values, false);
}

// Family: glGetTexParameter(f|i|Ii|Iui)v
Status get_tex_parameter(Context& gl, GLenum target, GLenum pname, Outputs outputs) {
  return get_parameter_of(gl, TRY(bound_texture(gl, target, parameter_targets)).texture, pname, outputs);
}

// Family: glGetTextureParameter(f|i|Ii|Iui)v
Status get_texture_parameter(Context& gl, TextureId id, GLenum pname, Outputs outputs) {
  return get_parameter_of(gl, TRY(named_texture(gl, id, parameter_targets)).texture, pname, outputs);
}

// Family: glGetSamplerParameter(f|i|Ii|Iui)v
Status get_sampler_parameter(Context& gl, SamplerId id, GLenum pname, Outputs outputs) {
  return get_sampling(gl, TRY(sampler_parameters(gl, id)), pname, outputs);
}

}  // namespace refgl::api
