// Antialiasing without multisampling: a fragment's coverage is the area of its square that the primitive covers
// (OpenGL 4.6 §14.3, §14.5.2.3, §14.6.3 and §17.1).
#pragma once

#include <span>

#include "raster/interpolation.hpp"

namespace refgl::raster {

/// A Cover for a primitive that is `smooth`: it has each pixel of which it covers some area.
Block* cover_areas(const Pipeline& pipeline, const Primitive& primitive, const PixelBox& box, Block* out);

/// Writes each lane's coverage, which is 1 unless its primitive is `smooth`. In a pixel that a polygon covers in part,
/// it takes the varyings again at the centroid of that part.
void measure_coverage(const Pipeline& pipeline, std::span<const Block> blocks, const FragmentInputs& inputs,
                      float* coverage);

}  // namespace refgl::raster
