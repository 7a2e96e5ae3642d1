// Fills the inputs from which a fragment shader computes the interpolateAt functions.
#pragma once

#include <span>

#include "raster/block.hpp"
#include "raster/pipeline.hpp"

namespace refgl::raster {

void fill_interpolation_terms(const Pipeline& pipeline, std::span<const Block> blocks, interp::Batch& batch);

}  // namespace refgl::raster
