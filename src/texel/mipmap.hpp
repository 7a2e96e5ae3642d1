// Derives one mipmap level from the one before it (OpenGL 4.6 §8.14.4).
#pragma once

#include "base/isa.hpp"
#include "texel/surface.hpp"

namespace refgl::texel {

/// Each texel is the source, filtered linearly at that texel's centre: a box filter where a size is even. Layers are
/// filtered apart unless the destination has fewer. Integers and stencil indices take the nearest texel.
void reduce_level(Isa isa, const Surface& source, const Surface& destination);

}  // namespace refgl::texel
