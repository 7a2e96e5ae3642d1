// Finds the samples that a primitive covers, in integers (OpenGL 4.6 §14.6.1 and §14.3.1).
#pragma once

#include "raster/block.hpp"
#include "raster/pipeline.hpp"

namespace refgl::raster {

/// The largest box that is covered at one time. Within it an edge's values span less than 2^31.
inline constexpr int max_tile_width = 128, max_tile_height = 64;

/// Writes the blocks in which the primitive covers a sample of `box`, in row order, and returns their end. The box is
/// not empty, and lies within the primitive's and within one aligned tile of the largest size. `out` has room for all
/// its blocks.
using Cover = Block* (*)(const Pipeline& pipeline, const Primitive& primitive, const PixelBox& box, Block* out);
Cover select_cover(Isa isa, bool multisample);

}  // namespace refgl::raster
