#include "raster/tessellation_stage.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "raster/monitoring.hpp"
#include "raster/tessellation_levels.hpp"

namespace refgl::raster {
namespace {

using layout::nowhere;

/// Patches are gathered until they have this many vertices, so that batches are full.
constexpr std::size_t vertices_worth_evaluating = 480;

}  // namespace

void TessellationStage::bind(const Pipeline& pipeline, const Draw& draw) {
  pipeline_ = &pipeline;
  const TessellationMode mode = tessellation_mode(pipeline.state.stages);
  if (std::exchange(mode_, mode) != mode || tessellation_.indices.empty()) levels_ = {{}, {}};
  output_vertices_ = 0;
  const ShaderStage& control = pipeline.state.stages[Stage::tess_control];
  if (control.executable) bind_control(control, draw);
  bind_evaluation(pipeline.state.stages[Stage::tess_evaluation], draw);
  store_.bind(pipeline, Stage::tess_evaluation);
}

void TessellationStage::bind_control(const ShaderStage& stage, const Draw& draw) {
  const interp::Traits& traits = interp::traits(*stage.executable);
  control_.bind(*stage.executable, *stage.resources, draw.uniforms[Stage::tess_control]);
  output_vertices_ = stage.layout->patch_vertices.value_or(1);
  batch_patches_ = traits.batch_lanes / output_vertices_;
  control_inputs_.clear();
  for (int port = 0; port < std::ssize(traits.reads_input); ++port) {
    if (!traits.reads_input[port]) continue;
    const BuiltinVariable builtin = stage.linkage->inputs[port].builtin;
    control_inputs_.push_back({.port = port,
                               .builtin = builtin,
                               .constant = builtin == BuiltinVariable::patch_vertices_in ? draw.patch_vertices : 0});
  }

  const interp::OutputVertices outputs = control_.output_vertices();
  level_columns_.fill(zero_lanes.words.data());
  for (std::size_t port = 0; port < stage.linkage->outputs.size(); ++port) {
    const int level = level_index(stage.linkage->outputs[port]);
    if (level != nowhere) level_columns_[level] = outputs.column(0, port);
  }
  output_places_.clear();
  for (std::uint32_t patch = 0; patch < batch_patches_; ++patch) {
    for (std::uint32_t vertex = 0; vertex < output_vertices_; ++vertex) {
      output_places_.push_back(vertex * outputs.vertex_words * outputs.units + patch);
    }
  }
}

void TessellationStage::bind_evaluation(const ShaderStage& stage, const Draw& draw) {
  const interp::Traits& traits = interp::traits(*stage.executable);
  const PipelineState& state = pipeline_->state;
  evaluation_.bind(*stage.executable, *stage.resources, draw.uniforms[Stage::tess_evaluation]);
  evaluation_inputs_.clear();
  output_columns_.assign(traits.reads_input.size(), nullptr);
  for (int port = 0; port < std::ssize(traits.reads_input); ++port) {
    const int source = output_vertices_ != 0 ? source_port(state.stages[Stage::tess_control], stage, port) : nowhere;
    if (source != nowhere) output_columns_[port] = control_.output_vertices().column(0, source);
    if (!traits.reads_input[port]) continue;
    const layout::Port& declared = stage.linkage->inputs[port];
    Input input = {port, declared.builtin, declared.element, output_columns_[port]};
    if (const int level = level_index(declared); level != nowhere) {
      input.by_patch = output_vertices_ != 0 ? level_columns_[level] : nullptr;
      input.constant = std::bit_cast<Word>(level_at(state.default_levels, level));
    } else if (declared.builtin == BuiltinVariable::patch_vertices_in) {
      input.constant = output_vertices_ != 0 ? output_vertices_ : draw.patch_vertices;
    }
    evaluation_inputs_.push_back(input);
  }
}

bool TessellationStage::process(const PrimitiveList& patches) {
  if (output_vertices_ == 0) return generate(patches);
  const std::size_t count = patches.ids.size();
  for (std::size_t first = 0; first < count && !post_processor_.given_up(); first += batch_patches_) {
    const PrimitiveList some = patches.part(first, std::min(batch_patches_, count - first));
    if (!run_control(some) || !generate({output_columns_, output_places_, output_vertices_, some.ids})) return false;
  }
  return true;
}

/// §11.2.1.
bool TessellationStage::run_control(const PrimitiveList& patches) {
  const auto count = static_cast<std::uint32_t>(patches.ids.size());
  const int lanes = static_cast<int>(count * output_vertices_);
  number_units(count, output_vertices_, patch_of_lane_.data());
  for (const Input& input : control_inputs_) {
    Word* const values = control_.input(input.port);
    for (int lane = 0; lane < lanes; ++lane) {
      const std::uint32_t patch = patch_of_lane_[lane];
      values[lane] = input.builtin == BuiltinVariable::primitive_id    ? patches.ids[patch]
                     : input.builtin == BuiltinVariable::invocation_id ? lane - patch * output_vertices_
                                                                       : input.constant;
    }
  }
  control_.set_input_vertices({patches.columns, patches.places.data(), patches.vertices, patch_of_lane_.data()});
  post_processor_.counters()[Statistic::control_patches] += count;
  interp::Batch::LaneMask live = first_lanes(lanes);
  return control_.run(lanes, live);
}

TessellationLevels TessellationStage::levels_of(std::size_t patch) const {
  TessellationLevels levels = pipeline_->state.default_levels;
  if (output_vertices_ == 0) return levels;
  for (int i = 0; i < std::ssize(level_columns_); ++i)
    level_at(levels, i) = std::bit_cast<float>(level_columns_[i][patch]);
  return levels;
}

/// §11.2.2. Neighbouring patches often have the same levels.
bool TessellationStage::generate(const PrimitiveList& patches) {
  clear_mesh();
  for (std::uint32_t patch = 0; patch < patches.ids.size() && !post_processor_.given_up(); ++patch) {
    const TessellationLevels levels = effective_levels(mode_, levels_of(patch));
    if (levels.outer[0] == 0) continue;
    if (levels.outer != levels_.outer || levels.inner != levels_.inner) {
      levels_ = {{}, {}};  // In case memory runs out.
      tessellate(mode_, levels, tessellation_);
      levels_ = levels;
    }
    add_to_mesh(patch, patches.ids[patch]);
    if (mesh_.patch_of_vertex.size() >= vertices_worth_evaluating && !evaluate_mesh(patches)) return false;
  }
  return mesh_.ids.empty() || evaluate_mesh(patches);
}

void TessellationStage::add_to_mesh(std::uint32_t patch, std::uint32_t id) {
  const auto base = static_cast<std::uint32_t>(mesh_.patch_of_vertex.size());
  for (std::size_t i = 0; i < mesh_.coordinates.size(); ++i) {
    const std::vector<float>& added = tessellation_.coordinates[i];
    mesh_.coordinates[i].insert(mesh_.coordinates[i].end(), added.begin(), added.end());
  }
  mesh_.patch_of_vertex.resize(base + tessellation_.vertex_count(), patch);
  const std::vector<std::uint16_t>& indices = tessellation_.indices;
  mesh_.indices.resize(mesh_.indices.size() + indices.size());
  std::transform(indices.begin(), indices.end(), mesh_.indices.end() - std::ssize(indices),
                 [base](std::uint32_t index) { return base + index; });
  mesh_.ids.resize(mesh_.ids.size() + indices.size() / corners(), id);
}

void TessellationStage::clear_mesh() {
  for (std::vector<float>& coordinate : mesh_.coordinates) coordinate.clear();
  mesh_.patch_of_vertex.clear();
  mesh_.indices.clear();
  mesh_.ids.clear();
}

void TessellationStage::fill_evaluation_input(const Input& input, const PrimitiveList& patches, std::size_t first,
                                              int lanes) {
  Word* const values = evaluation_.input(input.port);
  const Word* const by_patch = input.builtin == BuiltinVariable::primitive_id ? patches.ids.data() : input.by_patch;
  if (input.builtin == BuiltinVariable::tess_coord) {
    std::memcpy(values, mesh_.coordinates[input.element].data() + first, lanes * sizeof(Word));
  } else if (by_patch != nullptr) {
    std::transform(&mesh_.patch_of_vertex[first], &mesh_.patch_of_vertex[first + lanes], values,
                   [by_patch](std::uint32_t patch) { return by_patch[patch]; });
  } else {
    fill_lanes(values, lanes, input.constant);
  }
}

/// §11.2.3. Each distinct vertex of a patch is evaluated once.
bool TessellationStage::evaluate_mesh(const PrimitiveList& patches) {
  const std::size_t count = mesh_.patch_of_vertex.size();
  const std::uint32_t last_patch = mesh_.patch_of_vertex.back();
  mesh_.patch_of_vertex.resize(count + lane_group, last_patch);
  store_.reserve(count);
  const std::size_t batch_lanes =
      interp::traits(*pipeline_->state.stages[Stage::tess_evaluation].executable).batch_lanes;
  for (std::size_t first = 0; first < count; first += batch_lanes) {
    const int lanes = static_cast<int>(std::min(batch_lanes, count - first));
    for (const Input& input : evaluation_inputs_) fill_evaluation_input(input, patches, first, lanes);
    evaluation_.set_input_vertices(
        {patches.columns, patches.places.data(), patches.vertices, &mesh_.patch_of_vertex[first]});
    interp::Batch::LaneMask live = first_lanes(lanes);
    if (monitor_of(*pipeline_) != nullptr) {
      monitor_evaluations(*pipeline_, std::span(mesh_.coordinates[0]).subspan(first, lanes),
                          std::span(mesh_.coordinates[1]).subspan(first, lanes));
    }
    if (!evaluation_.run(lanes, live)) return false;
    store_.write(first, lanes, [this](int port) { return evaluation_.output(port); });
  }
  post_processor_.counters()[Statistic::evaluation_invocations] += count;
  const bool within_budget = hand_on_mesh();
  clear_mesh();
  return within_budget;
}

bool TessellationStage::hand_on_mesh() {
  const auto count = static_cast<std::uint32_t>(corners());
  if (pipeline_->last_vertex_stage == Stage::geometry) {
    return geometry_stage_.process({store_.columns(), mesh_.indices, count, mesh_.ids});
  }
  const bool provoking_first = pipeline_->state.rasterization.provoking_vertex_first;
  const std::uint8_t edge_flags = count == 3 ? 7 : 0;
  const std::uint32_t* indices = mesh_.indices.data();
  for (const std::uint32_t id : mesh_.ids) {
    const Vertex *first = store_.record(indices[0]), *last = store_.record(indices[count - 1]);
    post_processor_.add_generated(
        {{first, store_.record(indices[count / 2]), last}, provoking_first ? first : last, id, edge_flags});
    indices += count;
  }
  return true;
}

}  // namespace refgl::raster
