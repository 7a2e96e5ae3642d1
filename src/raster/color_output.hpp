// Brings a batch's colours into a draw buffer: blending, conversion, logical operation and write mask (OpenGL 4.6
// §17.3.6 to §17.4.2).
#pragma once

#include <span>

#include "raster/block.hpp"
#include "raster/pipeline.hpp"

namespace refgl::raster {

/// Lane arrays of a batch, by index for dual-source blending. None is null.
using ColorSources = std::array<texel::ConstLanes, 2>;

/// Writes the samples in Block::passed, block by block in order.
using WriteColors = void (*)(const Pipeline& pipeline, const ColorTarget& target, const ColorSources& sources,
                             std::span<const Block> blocks);
WriteColors select_write_colors(Isa isa, const ColorTarget& target);

}  // namespace refgl::raster
