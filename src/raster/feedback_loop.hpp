// Gives a draw that reads what it renders to one fixed result, though OpenGL 4.6 §9.3.1 leaves that undefined.
#pragma once

#include <memory>

#include "raster/pipeline.hpp"

namespace refgl::raster {

/// Whether a texture or an image that the shaders can reach shares memory with a buffer of the target.
bool has_feedback_loop(const Pipeline& pipeline);

/// The pipeline's state, with copies of those textures as they are now; of the images too, unless shaders write memory.
std::shared_ptr<const PipelineState> break_feedback_loop(const Pipeline& pipeline, Isa isa);

}  // namespace refgl::raster
