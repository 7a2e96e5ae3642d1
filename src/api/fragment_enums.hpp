// The pipeline's names for the enums of blending and stencil (OpenGL 4.6 §17.3.3 and §17.3.6). Each function gives
// nothing for another enum.
#pragma once

#include <optional>

#include "api/gl.hpp"
#include "raster/pipeline_state.hpp"

namespace refgl::api {

std::optional<raster::StencilAction> stencil_action_of(GLenum action);
std::optional<raster::BlendEquation> blend_equation_of(GLenum mode);
std::optional<raster::BlendFactor> blend_factor_of(GLenum factor);

/// OpenGL ES 3.2 tables 15.3 and 15.4.

}  // namespace refgl::api
