#include "raster/front_end.hpp"

#include <algorithm>
#include <utility>

#include "raster/monitoring.hpp"

namespace refgl::raster {

void FrontEnd::begin(const Pipeline& pipeline, const Draw& draw) {
  pipeline_ = &pipeline;
  draw_ = &draw;
  corners_ = corner_count(draw.mode);
  vertex_stage_.bind(pipeline, draw);
  if (pipeline.state.stages[Stage::tess_evaluation].executable) {
    tessellation_stage_.bind(pipeline, draw);
    corners_ = tessellation_stage_.corners();
  }
  if (pipeline.state.stages[Stage::geometry].executable) {
    geometry_stage_.bind(pipeline, draw);
    corners_ = geometry_stage_.corners();
  }
}

void FrontEnd::open(const Outlet& outlet) {
  outlet.primitives->clear();
  post_processor_.begin(outlet, corners_);
}

void FrontEnd::amplify(std::span<const std::uint32_t> places, std::span<const std::uint32_t> ids) {
  const PrimitiveList list = {vertex_stage_.columns(), places, input_vertex_count(*draw_), ids};
  const bool tessellates = pipeline_->state.stages[Stage::tess_evaluation].executable != nullptr;
  lost_ = lost_ || !(tessellates ? tessellation_stage_.process(list) : geometry_stage_.process(list));
}

bool FrontEnd::process(const std::vector<Span>& spans, const Outlet& outlet) {
  open(outlet);
  const bool provoking_first = pipeline_->state.rasterization.provoking_vertex_first;
  if (pipeline_->amplifies()) {
    assembly_.assemble_inputs(*draw_, provoking_first, spans);
  } else {
    assembly_.assemble(*draw_, provoking_first, spans);
  }
  lost_ = lost_ || !vertex_stage_.shade(assembly_.vertex_ids(), assembly_.instances());
  if (lost_) return true;
  if (pipeline_->amplifies()) {
    amplify(assembly_.input_places(), assembly_.input_ids());
    return !post_processor_.given_up();
  }
  const auto record = [this](std::uint32_t place) { return vertex_stage_.record(place); };
  for (const Corners& corners : assembly_.primitives()) {
    const auto [a, b, c] = corners.vertices;
    post_processor_.add({{record(a), record(b), record(c)}, record(corners.provoking), corners.id, corners.edge_flags});
  }
  return true;
}

/// Returns the element's place.
std::uint32_t FrontEnd::shade_once(const Span& span, std::uint32_t element) {
  const std::uint32_t slot = element == 0 ? 0 : 1 + element % max_patch_vertices;
  const std::uint32_t place = slot * lane_group;
  if (std::exchange(shaded_[slot], element) != element) {
    const std::uint32_t id = vertex_of_element(*draw_, span.run_start + element);
    lost_ = lost_ || !vertex_stage_.shade_at(place, {&id, 1}, {&span.instance, 1});
  }
  return place;
}

/// Replaces each element by its place.
void FrontEnd::shade_in_order(const Span& span, std::span<std::uint32_t> elements) {
  if (span.first == 0) {
    shaded_.fill(std::nullopt);
    vertex_stage_.reserve(shaded_.size() * lane_group);
  }
  InputElements sorted{};
  const auto end = std::partial_sort_copy(elements.begin(), elements.end(), sorted.begin(), sorted.end());
  std::for_each(sorted.begin(), end, [&](std::uint32_t element) { shade_once(span, element); });
  for (std::uint32_t& element : elements) element = shade_once(span, element);
}

void FrontEnd::monitor(const Span& span, std::span<const std::uint32_t> elements, const Corners& corners) const {
  if (monitor_of(*pipeline_) == nullptr) return;
  const auto index = [&](std::uint32_t element) { return vertex_of_element(*draw_, span.run_start + element); };
  InputElements indices{};
  std::transform(elements.begin(), elements.end(), indices.begin(), index);
  const std::uint32_t provoking = draw_->mode == Mode::patches ? indices[0] : index(corners.provoking);
  monitor_primitive(*pipeline_, std::span(indices).first(elements.size()), provoking, span.instance, corners.id);
}

void FrontEnd::process_in_canonical_order(const Span& span, const Outlet& outlet) {
  open(outlet);
  const bool provoking_first = pipeline_->state.rasterization.provoking_vertex_first;
  const Corners corners = corners_in_run(draw_->mode, provoking_first, span, span.first);
  if (pipeline_->amplifies()) {
    InputElements elements = input_elements(*draw_, provoking_first, span, span.first);
    const std::span<std::uint32_t> places = std::span(elements).first(input_vertex_count(*draw_));
    monitor(span, places, corners);
    shade_in_order(span, places);
    amplify(places, {&corners.id, 1});
    return;
  }
  std::array places = {corners.vertices[0], corners.vertices[1], corners.vertices[2], corners.provoking};
  monitor(span, corners.vertices, corners);
  shade_in_order(span, places);
  if (lost_) return;
  const auto record = [&](int corner) { return vertex_stage_.record(places[corner]); };
  post_processor_.add({{record(0), record(1), record(2)}, record(3), corners.id, corners.edge_flags});
}

}  // namespace refgl::raster
