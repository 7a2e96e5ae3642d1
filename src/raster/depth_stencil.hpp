// The stencil test and the depth test (OpenGL 4.6 §17.3.3 and §17.3.4).
#pragma once

#include <span>

#include "raster/block.hpp"
#include "raster/pipeline.hpp"

namespace refgl::raster {

/// Tests the blocks in order, updates the buffers, and takes the samples that fail out of Block::passed; returns how
/// many are left. `shader_depth` is the batch's gl_FragDepth, or null for the primitive's own depth.
using TestDepthStencil = std::uint64_t (*)(const Pipeline& pipeline, std::span<Block> blocks, const Word* shader_depth);
TestDepthStencil select_test_depth_stencil(Isa isa);

}  // namespace refgl::raster
