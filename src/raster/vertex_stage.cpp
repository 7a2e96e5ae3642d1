#include "raster/vertex_stage.hpp"

#include <algorithm>
#include <memory>

#include "raster/constant_lanes.hpp"
#include "raster/monitoring.hpp"

namespace refgl::raster {
namespace {

void fill_lanes(Word* lanes, std::size_t count, Word value) {
  for (std::size_t group = 0; group < count; group += lane_group) std::fill_n(lanes + group, lane_group, value);
}

interp::Batch::LaneMask first_lanes(int count) {
  interp::Batch::LaneMask mask{};
  std::fill_n(mask.begin(), count / lane_group, 0xFFFF);
  if (count % lane_group != 0) mask[count / lane_group] = (1U << count % lane_group) - 1;
  return mask;
}

}  // namespace

VertexStage::VertexStage(Isa isa)
    : batch_(isa), fetch_attribute_(select_fetch_attribute(isa)), write_vertices_(select_write_vertices(isa)) {}

void VertexStage::bind(const Pipeline& pipeline, const Draw& draw) {
  pipeline_ = &pipeline;
  draw_ = &draw;
  const ShaderStage& stage = pipeline.state.stages[Stage::vertex];
  batch_.bind(*stage.executable, *stage.resources, draw.uniforms[Stage::vertex]);
  batch_lanes_ = interp::traits(*stage.executable).batch_lanes;

  const VertexLayout& layout = pipeline.vertex;
  record_words_ = layout.words;
  columns_.assign(layout.words, zero_lanes.words.data());
  const auto take = [&](std::size_t word, int port) {
    if (port != layout::nowhere) columns_[word] = batch_.output(port);
  };
  for (std::size_t i = 0; i < layout.position.size(); ++i) take(i, layout.position[i]);
  take(offsetof(Vertex, point_size) / sizeof(Word), layout.point_size);
  for (std::size_t i = 0; i < layout.fields.size(); ++i) take(vertex_head_words + i, layout.fields[i]);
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

bool VertexStage::shade(std::span<const std::uint32_t> vertex_ids, std::span<const std::uint32_t> instances) {
  const std::size_t words = (vertex_ids.size() + lane_group) * record_words_ + lane_group;
  if (records_.size() < words) {
    records_.resize(words);
    void* start = records_.data();
    std::size_t bytes = words * sizeof(Word);
    first_record_ = static_cast<Word*>(std::align(lane_alignment, sizeof(Word), start, bytes));
  }
  for (std::size_t first = 0; first < vertex_ids.size(); first += batch_lanes_) {
    const int count = std::min(batch_lanes_, static_cast<int>(vertex_ids.size() - first));
    const auto ids = vertex_ids.subspan(first, count), their_instances = instances.subspan(first, count);
    for (const auto& input : pipeline_->inputs.attributes) fill_attribute(input, ids, their_instances);
    for (const auto& input : pipeline_->inputs.builtins) fill_builtin(input, ids, their_instances);
    if (monitor_of(*pipeline_) != nullptr) monitor_vertices(*pipeline_, *draw_, ids);
    interp::Batch::LaneMask live = first_lanes(count);
    if (!batch_.run(count, live)) return false;
    write_vertices_(*pipeline_, columns_.data(), count, first_record_ + first * record_words_);
  }
  return true;
}

}  // namespace refgl::raster
