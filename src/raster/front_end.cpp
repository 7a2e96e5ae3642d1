#include "raster/front_end.hpp"

#include <algorithm>

#include "raster/transform_feedback.hpp"
#include "raster/monitoring.hpp"

namespace refgl::raster {

void FrontEnd::begin(const Pipeline& pipeline, const Draw& draw) {
  pipeline_ = &pipeline;
  draw_ = &draw;
  corners_ = corner_count(draw.mode);
  captures_ = pipeline.state.feedback && pipeline.state.feedback->capture != nullptr;
  vertex_stage_.bind(pipeline, draw);
}

/// Fixed-function vertex post-processing (OpenGL 4.6 §13). It takes the primitives of the last stage before
/// rasterization, so tessellation and geometry stages belong between assembly and this.
inline void FrontEnd::post_process(const AssembledPrimitive& primitive) {
  if (captures_ && capture(*pipeline_, primitive, corners_)) ++primitives_written_;
  if (!pipeline_->rasterizes) return;
  if (corners_ == 3) {
    setup_.add_triangle(primitive);
  } else if (corners_ == 2) {
    setup_.add_line(primitive);
  } else {
    setup_.add_point(primitive);
  }
}

void FrontEnd::process(const Command& command, Chunk& chunk) {
  chunk.primitives.clear();
  assembly_.assemble(*draw_, pipeline_->state.rasterization.provoking_vertex_first, chunk.spans);
  lost_ = lost_ || !vertex_stage_.shade(assembly_.vertex_ids(), assembly_.instances());
  if (lost_) return;
  setup_.begin(command, chunk.primitives);
  const auto record = [this](std::uint32_t place) { return vertex_stage_.record(place); };
  for (const Corners& corners : assembly_.primitives()) {
    const auto [a, b, c] = corners.vertices;
    post_process({{record(a), record(b), record(c)}, record(corners.provoking), corners.id, corners.edge_flags});
  }
}

const Vertex* FrontEnd::shade_once(const Span& span, std::uint32_t element) {
  Remembered& remembered = remembered_[element == 0 ? 0 : 1 + element % (remembered_.size() - 1)];
  if (remembered.element != element) {
    const std::uint32_t id = vertex_of_element(*draw_, span.run_start + element);
    lost_ = lost_ || !vertex_stage_.shade({&id, 1}, {&span.instance, 1});
    if (lost_) return nullptr;
    const auto* const words = reinterpret_cast<const Word*>(vertex_stage_.record(0));
    remembered.record.assign(words, words + pipeline_->vertex.words);
    remembered.element = element;
  }
  return reinterpret_cast<const Vertex*>(remembered.record.data());
}

void FrontEnd::process_in_canonical_order(const Command& command, Chunk& chunk) {
  chunk.primitives.clear();
  setup_.begin(command, chunk.primitives);
  const Span& span = chunk.spans.front();
  if (span.first == 0) {
    for (Remembered& remembered : remembered_) remembered.element.reset();
  }
  const Corners corners =
      corners_in_run(draw_->mode, pipeline_->state.rasterization.provoking_vertex_first, span, span.first);
  const auto [a, b, c] = corners.vertices;
  if (monitor_of(*pipeline_) != nullptr) {
    const auto index = [&](std::uint32_t element) { return vertex_of_element(*draw_, span.run_start + element); };
    monitor_primitive(*pipeline_, std::array{index(a), index(b), index(c)}, index(corners.provoking), span.instance, corners.id);
  }
  std::array elements = {a, b, c, corners.provoking};
  std::sort(elements.begin(), elements.end());
  const auto record = [&](std::uint32_t element) { return shade_once(span, element); };
  std::for_each(elements.begin(), elements.end(), record);
  if (lost_) return;
  post_process({{record(a), record(b), record(c)}, record(corners.provoking), corners.id, corners.edge_flags});
}

}  // namespace refgl::raster
