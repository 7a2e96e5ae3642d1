// Tells checked mode what only the pipeline knows: which outputs count, who each lane is, and what vertices read.
#pragma once

#include <span>

#include "raster/block.hpp"
#include "raster/renderer.hpp"

namespace refgl::raster {

struct Pipeline;

/// Null unless the stages are checked. The functions below need one.
interp::Monitor* monitor_of(const Pipeline& pipeline);

/// Before a feedback loop is broken.
void monitor_draw(const Pipeline& pipeline, const Draw& draw);

/// A primitive or a patch, by its vertices' indices, before any of them is shaded.
void monitor_primitive(const Pipeline& pipeline, std::span<const std::uint32_t> vertices, std::uint32_t provoking,
                       std::uint32_t instance, std::uint32_t id);

/// The lanes of the next batch.
void monitor_vertices(const Pipeline& pipeline, const Draw& draw, std::span<const std::uint32_t> vertex_ids);
void monitor_evaluations(const Pipeline& pipeline, std::span<const float> u, std::span<const float> v);
void monitor_fragments(const Pipeline& pipeline, std::span<const Block> blocks);

}  // namespace refgl::raster
