#include "api/fragment_enums.hpp"

#include <initializer_list>

namespace refgl::api {
namespace {

/// `enums` is in the order of the enumerators.
template <typename Enumeration>
std::optional<Enumeration> enumerator_for(GLenum value, std::initializer_list<GLenum> enums) {
  for (const GLenum& candidate : enums) {
    if (candidate == value) return static_cast<Enumeration>(&candidate - enums.begin());
  }
  return {};
}

}  // namespace

std::optional<raster::StencilAction> stencil_action_of(GLenum action) {
  return enumerator_for<raster::StencilAction>(
      action, {GL_KEEP, GL_ZERO, GL_REPLACE, GL_INCR, GL_DECR, GL_INVERT, GL_INCR_WRAP, GL_DECR_WRAP});
}

std::optional<raster::BlendEquation> blend_equation_of(GLenum mode) {
  return enumerator_for<raster::BlendEquation>(mode, {GL_FUNC_ADD,  GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT,
                                                      GL_MIN,       GL_MAX,           GL_MULTIPLY,
                                                      GL_SCREEN,    GL_OVERLAY,       GL_DARKEN,
                                                      GL_LIGHTEN,   GL_COLORDODGE,    GL_COLORBURN,
                                                      GL_HARDLIGHT, GL_SOFTLIGHT,     GL_DIFFERENCE,
                                                      GL_EXCLUSION, GL_HSL_HUE,       GL_HSL_SATURATION,
                                                      GL_HSL_COLOR, GL_HSL_LUMINOSITY});
}

std::optional<raster::BlendFactor> blend_factor_of(GLenum factor) {
  return enumerator_for<raster::BlendFactor>(
      factor, {GL_ZERO, GL_ONE, GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR, GL_DST_COLOR, GL_ONE_MINUS_DST_COLOR,
               GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_DST_ALPHA, GL_ONE_MINUS_DST_ALPHA, GL_CONSTANT_COLOR,
               GL_ONE_MINUS_CONSTANT_COLOR, GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA, GL_SRC_ALPHA_SATURATE,
               GL_SRC1_COLOR, GL_ONE_MINUS_SRC1_COLOR, GL_SRC1_ALPHA, GL_ONE_MINUS_SRC1_ALPHA});
}

}  // namespace refgl::api
