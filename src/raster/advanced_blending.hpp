// The advanced blend equations (OpenGL ES 3.2 §15.1.5.3).
#pragma once

#include <array>

#include "raster/pipeline_state.hpp"

namespace refgl::raster {

constexpr bool is_advanced(BlendEquation equation) { return equation >= BlendEquation::multiply; }

/// The colours are premultiplied by their alpha, and so is the result.
std::array<float, 4> blend_advanced(BlendEquation equation, const std::array<float, 4>& source,
                                    const std::array<float, 4>& destination);

}  // namespace refgl::raster
