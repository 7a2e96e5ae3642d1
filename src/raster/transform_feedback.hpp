// Records primitives in buffers (OpenGL 4.6 §13.3).
#pragma once

#include "raster/pipeline.hpp"

namespace refgl::raster {

/// Appends a primitive to the buffers of its stream, if all have room for it, and counts the outcome.
void capture(const Pipeline& pipeline, const AssembledPrimitive& primitive, int corners, int stream,
             Counters& counters);

}  // namespace refgl::raster
