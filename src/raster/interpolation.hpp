// Fills a batch's varyings and gl_FragCoord (OpenGL 4.6 §14.6.1 and §15.2.2).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "raster/block.hpp"
#include "raster/pipeline.hpp"

namespace refgl::raster {

/// Lane arrays of a batch.
struct FragmentInputs {
  std::vector<Word*> varyings;        ///< In the order of VaryingLayout.
  std::array<Word*, 4> frag_coord{};  ///< Null where it is not read.
};

/// Writes block_lanes lanes from each block's first lane on, however few of them are its own.
using Interpolate = void (*)(const Pipeline& pipeline, std::span<const Block> blocks, const FragmentInputs& inputs);
Interpolate select_interpolate(Isa isa);

}  // namespace refgl::raster
