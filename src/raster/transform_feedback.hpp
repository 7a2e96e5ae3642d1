// Records primitives in buffers (OpenGL 4.6 §13.3).
#pragma once

#include "raster/pipeline.hpp"

namespace refgl::raster {

/// Appends a primitive to the pipeline's transform feedback. False, with nothing written, if a buffer has no room.
bool capture(const Pipeline& pipeline, const AssembledPrimitive& primitive, int corners);

}  // namespace refgl::raster
