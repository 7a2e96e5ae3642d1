#include "raster/vertex_stage.hpp"

#include <algorithm>

#include "raster/monitoring.hpp"

namespace refgl::raster {

VertexStage::VertexStage(Isa isa) : batch_(isa), fetch_attribute_(select_fetch_attribute(isa)), store_(isa) {}

void VertexStage::bind(const Pipeline& pipeline, const Draw& draw) {
  pipeline_ = &pipeline;
  draw_ = &draw;
  const ShaderStage& stage = pipeline.state.stages[Stage::vertex];
  batch_.bind(*stage.executable, *stage.resources, draw.uniforms[Stage::vertex]);
  batch_lanes_ = interp::traits(*stage.executable).batch_lanes;
  store_.bind(pipeline, Stage::vertex);
}

void VertexStage::fill_attribute(const VertexInputs::FromAttribute& input, std::span<const std::uint32_t> vertex_ids,
                                 std::span<const std::uint32_t> instances) {
  const Attribute& attribute = pipeline_->state.attributes[input.location];
  AttributeLanes values{};
  for (std::size_t word = 0; word < values.size(); ++word) {
    if (input.ports[word] == layout::nowhere) continue;
    values[word] = batch_.input(input.ports[word]);
    if (!attribute.enabled) fill_lanes(values[word], vertex_ids.size(), attribute.current[word]);
  }
  if (!attribute.enabled) return;
  if (attribute.divisor == 0) {
    fetch_attribute_(attribute, vertex_ids, values);
    return;
  }
  std::array<std::uint32_t, max_lanes> elements;
  std::transform(instances.begin(), instances.end(), elements.begin(),
                 [&](std::uint32_t instance) { return instance / attribute.divisor + draw_->base_instance; });
  fetch_attribute_(attribute, {elements.data(), instances.size()}, values);
}

void VertexStage::fill_builtin(const VertexInputs::FromBuiltin& input, std::span<const std::uint32_t> vertex_ids,
                               std::span<const std::uint32_t> instances) {
  Word* const lanes = batch_.input(input.port);
  Word value = 0;
  switch (input.builtin) {
    case BuiltinVariable::vertex_id: std::copy(vertex_ids.begin(), vertex_ids.end(), lanes); return;
    case BuiltinVariable::instance_id: std::copy(instances.begin(), instances.end(), lanes); return;
    case BuiltinVariable::draw_id: value = draw_->draw_id; break;
    case BuiltinVariable::base_vertex: value = draw_->index_size != 0 ? draw_->base_vertex : 0; break;
    case BuiltinVariable::base_instance: value = draw_->base_instance; break;
    default: break;
  }
  fill_lanes(lanes, vertex_ids.size(), value);
}

bool VertexStage::shade_at(std::size_t place, std::span<const std::uint32_t> vertex_ids,
                           std::span<const std::uint32_t> instances) {
  for (std::size_t first = 0; first < vertex_ids.size(); first += batch_lanes_) {
    const int count = std::min(batch_lanes_, static_cast<int>(vertex_ids.size() - first));
    const auto ids = vertex_ids.subspan(first, count), their_instances = instances.subspan(first, count);
    for (const auto& input : pipeline_->inputs.attributes) fill_attribute(input, ids, their_instances);
    for (const auto& input : pipeline_->inputs.builtins) fill_builtin(input, ids, their_instances);
    if (monitor_of(*pipeline_) != nullptr) monitor_vertices(*pipeline_, *draw_, ids);
    interp::Batch::LaneMask live = first_lanes(count);
    if (!batch_.run(count, live)) return false;
    store_.write(place + first, count, [this](int port) { return batch_.output(port); });
  }
  return true;
}

}  // namespace refgl::raster
