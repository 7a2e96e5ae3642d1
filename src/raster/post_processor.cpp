#include "raster/post_processor.hpp"

#include <algorithm>
#include <utility>

#include "raster/projection.hpp"
#include "raster/transform_feedback.hpp"

namespace refgl::raster {

void PostProcessor::begin(const Outlet& outlet, int corners) {
  outlet_ = outlet;
  pipeline_ = outlet.command->pipeline;
  corners_ = corners;
  observes_ = pipeline_->captures || pipeline_->state.counts_statistics;
  selects_ = pipeline_->vertex.layer != layout::nowhere || pipeline_->vertex.viewport_index != layout::nowhere;
  given_up_ = false;
  viewport_ = 0;
  setup_.begin(*outlet.command, *outlet.primitives);
}

void PostProcessor::observe(const AssembledPrimitive& primitive, int stream) {
  Counters& counters = *outlet_.counters;
  if (pipeline_->captures) capture(*pipeline_, primitive, corners_, stream, counters);
  if (stream != 0 || pipeline_->state.rasterization.discard) return;
  // §13.7.3: a primitive passes as one, unless it is wholly beyond one plane.
  Word beyond = ~outside::guard_band;
  for (int corner = 0; corner < corners_; ++corner) beyond &= primitive.corners[corner]->outcode;
  ++counters[Statistic::clipping_inputs];
  counters[Statistic::clipping_outputs] += beyond == 0 ? 1 : 0;
}

/// §11.3.4.6. The provoking vertex selects.
void PostProcessor::select_and_set_up(AssembledPrimitive primitive) {
  const auto field = [&](int index) { return index != layout::nowhere ? primitive.provoking->fields()[index] : 0; };
  const Word layer = field(pipeline_->vertex.layer), index = field(pipeline_->vertex.viewport_index);
  if (layer != 0 && layer >= static_cast<Word>(pipeline_->state.target.layers)) return;
  primitive.layer = static_cast<std::uint16_t>(layer);
  const Word viewport = index < max_viewports ? index : 0;
  const Command& command = outlet_.command[viewport];
  if (std::exchange(viewport_, viewport) != viewport) setup_.begin(command, *outlet_.primitives);
  if (viewport != 0) move_to_viewport(primitive, *command.pipeline);
  set_up(primitive);
}

/// Records are made for viewport 0, and a strip's primitives may differ in theirs.
void PostProcessor::move_to_viewport(AssembledPrimitive& primitive, const Pipeline& viewport) {
  const auto words = static_cast<std::size_t>(viewport.vertex.words);
  moved_records_.resize(3 * words);
  for (int corner = 0; corner < 3; ++corner) {
    Word* const record = moved_records_.data() + corner * words;
    std::copy_n(reinterpret_cast<const Word*>(primitive.corners[corner]), words, record);
    reproject(viewport.window, *reinterpret_cast<Vertex*>(record));
    primitive.corners[corner] = reinterpret_cast<const Vertex*>(record);
  }
}

void PostProcessor::overflow() {
  given_up_ = outlet_.drain == nullptr;
  if (given_up_) return;
  outlet_.command = &(*outlet_.drain)(*outlet_.primitives);
  outlet_.primitives->clear();
  begin(outlet_, corners_);
}

}  // namespace refgl::raster
