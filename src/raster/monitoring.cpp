#include "raster/monitoring.hpp"

#include <algorithm>
#include <bit>

#include "base/rules/checked_mode.hpp"
#include "interp/check/monitor.hpp"
#include "raster/pipeline.hpp"
#include "raster/vertex_fetch.hpp"

namespace refgl::raster {
namespace {

using interp::Handover;

void mark_read(Handover::StageUse& stage, int port) {
  if (port != layout::nowhere) stage.fixed_function_reads[port] = true;
}

/// Of the last stage before rasterization.
bool gives_points(const PipelineState& state, Stage last, Mode mode) {
  if (last == Stage::vertex) return mode == Mode::points;
  const StageLayout& declared = *state.stages[last].layout;
  return declared.point_mode || declared.output_primitive == refgl::Primitive::points;
}

void mark_vertex_outputs(Handover::StageUse& stage, const Pipeline& pipeline, bool points) {
  const VertexLayout& vertex = pipeline.vertex;
  const auto fields = static_cast<int>(vertex.fields.size());
  for (int i = pipeline.rasterizes ? vertex.first_clip_distance : vertex.first_captured; i < fields; ++i) {
    mark_read(stage, vertex.fields[i]);
  }
  if (!pipeline.rasterizes) return;
  for (const int port : vertex.position) mark_read(stage, port);
  if (points) mark_read(stage, vertex.point_size);
}

/// OpenGL 4.6 §11.2.2.1 to §11.2.2.3.
void mark_tessellation_levels(Handover::StageUse& control, const StageLayout& evaluation) {
  const int outer = evaluation.input_primitive == refgl::Primitive::quads       ? 4
                    : evaluation.input_primitive == refgl::Primitive::triangles ? 3
                                                                                : 2;
  const std::vector<layout::Port>& ports = control.linkage->outputs;
  for (std::size_t i = 0; i < ports.size(); ++i) {
    control.fixed_function_reads[i] =
        (ports[i].builtin == BuiltinVariable::tess_level_outer && ports[i].element < outer) ||
        (ports[i].builtin == BuiltinVariable::tess_level_inner && ports[i].element < outer - 2);
  }
}

void mark_color_sources(Handover::StageUse& stage, const ColorTarget& target) {
  using enum BlendFactor;
  const ColorOutput& output = target.output;
  for (int channel = 0; channel < 4; ++channel) {
    if ((output.write_mask >> channel & 1) == 0 || target.codec.layout().channels[channel].bits == 0) continue;
    mark_read(stage, target.sources[0][channel]);
    if (!output.blend) continue;
    const BlendFunction& function = channel == 3 ? output.alpha : output.rgb;
    if (function.equation == BlendEquation::min || function.equation == BlendEquation::max) continue;
    for (const BlendFactor factor : {function.source, function.destination}) {
      if (factor == source_alpha || factor == one_minus_source_alpha || factor == source_alpha_saturate) {
        mark_read(stage, target.sources[0][3]);
      }
      if (factor >= source1_color) mark_read(stage, target.sources[1][factor >= source1_alpha ? 3 : channel]);
    }
  }
}

PerStage<Handover::StageUse> stage_uses(const Pipeline& pipeline, Mode mode) {
  const PipelineState& state = pipeline.state;
  PerStage<Handover::StageUse> uses;
  Stage last = Stage::vertex;
  for (const Stage stage : all_stages) {
    const ShaderStage& shader = state.stages[stage];
    if (!shader.executable) continue;
    uses[stage] = {shader.linkage, shader.routing, shader.resources.get(),
                   std::vector<bool>(shader.linkage->outputs.size())};
    if (stage < Stage::fragment) last = stage;
  }
  mark_vertex_outputs(uses[last], pipeline, gives_points(state, last, mode));
  if (state.stages[Stage::tess_control].executable && state.stages[Stage::tess_evaluation].executable) {
    mark_tessellation_levels(uses[Stage::tess_control], *state.stages[Stage::tess_evaluation].layout);
  }
  for (const ColorTarget& target : pipeline.colors) mark_color_sources(uses[Stage::fragment], target);
  for (const int port :
       {pipeline.builtins.frag_depth, pipeline.builtins.sample_mask, pipeline.builtins.coverage_alpha}) {
    mark_read(uses[Stage::fragment], port);
  }
  return uses;
}

bool can_change_stencil(const StencilFace& face) {
  return face.write_mask != 0 && std::max({face.fail, face.depth_fail, face.pass}) != StencilAction::keep;
}

std::vector<texel::Surface> written_surfaces(const Pipeline& pipeline) {
  const PipelineState& state = pipeline.state;
  std::vector<texel::Surface> surfaces;
  for (const ColorTarget& target : pipeline.colors) surfaces.push_back(target.surface);
  if (pipeline.depth_stencil.depth_write) surfaces.push_back(state.target.depth);
  if (pipeline.depth_stencil.stencil_test &&
      (can_change_stencil(state.operations.front) || can_change_stencil(state.operations.back))) {
    surfaces.push_back(state.target.stencil);
  }
  return surfaces;
}

void monitor_attribute(const Pipeline& pipeline, const VertexInputs::FromAttribute& input, std::uint32_t element,
                       const interp::Invocation& vertex) {
  interp::Monitor& monitor = *monitor_of(pipeline);
  const Attribute& attribute = pipeline.state.attributes[input.location];
  const std::size_t start = element * attribute.stride, size = element_bytes(attribute);
  const bool inside = start + size <= attribute.data.size();
  if (inside && monitor.pending_writes.empty()) return;
  const int port = *std::max_element(input.ports.begin(), input.ports.end());
  const Variable* variable =
      interp::variable_at(*pipeline.state.stages[Stage::vertex].executable, Storage::input, port);
  const interp::Site site{Stage::vertex, variable != nullptr ? variable->location : SourceLocation{}};
  if (inside) {
    monitor.require_barrier(interp::MemoryPath::vertex_attrib_array, attribute.data.subspan(start, size), site, vertex);
  } else if (monitor.findings.is_new(rule::undefined_buffer_too_small, site)) {
    const std::string subject =
        fmt::format("the array of attribute {} has {} bytes", input.location, attribute.data.size());
    const std::string fate = fmt::format("its element {} ends at byte {}", element, start + size);
    monitor.findings.add(rule::undefined_buffer_too_small, site, subject, fate).invocation = to_string(vertex);
  }
}

}  // namespace

interp::Monitor* monitor_of(const Pipeline& pipeline) {
  const ShaderStage& stage = pipeline.state.stages[Stage::vertex];
  return interp::traits(*stage.executable).checked ? stage.resources->monitor : nullptr;
}

void monitor_draw(const Pipeline& pipeline, const Draw& draw) {
  interp::Monitor& monitor = *monitor_of(pipeline);
  monitor.current = {.draw = draw.draw_id};
  monitor.shaders_write = pipeline.has_side_effects;
  monitor.handover.begin_draw(stage_uses(pipeline, draw.mode));
  const Target& target = pipeline.state.target;
  std::vector<texel::Surface> attached(target.color.begin(), target.color.end());
  attached.insert(attached.end(), {target.depth, target.stencil});
  // A fragment's layer is not followed, so neither is a layered target.
  monitor.feedback_loops.aim_at(
      attached, target.layers == 0 ? written_surfaces(pipeline) : std::vector<texel::Surface>(), pipeline.owner);
}

void monitor_primitive(const Pipeline& pipeline, std::span<const std::uint32_t> vertices, std::uint32_t provoking,
                       std::uint32_t instance, std::uint32_t id) {
  interp::Monitor& monitor = *monitor_of(pipeline);
  monitor.current.instance = instance;
  monitor.current.primitive = id;
  monitor.handover.begin_primitive(vertices, provoking, instance);
}

void monitor_vertices(const Pipeline& pipeline, const Draw& draw, std::span<const std::uint32_t> vertex_ids) {
  interp::Monitor& monitor = *monitor_of(pipeline);
  for (int lane = 0; lane < std::ssize(vertex_ids); ++lane) {
    monitor.name(lane, Stage::vertex, {vertex_ids[lane], 0, 0});
    for (const VertexInputs::FromAttribute& input : pipeline.inputs.attributes) {
      const Attribute& attribute = pipeline.state.attributes[input.location];
      if (!attribute.enabled) continue;
      const std::uint32_t element =
          attribute.divisor == 0 ? vertex_ids[lane] : monitor.current.instance / attribute.divisor + draw.base_instance;
      monitor_attribute(pipeline, input, element, monitor.lanes()[lane]);
    }
  }
}

void monitor_evaluations(const Pipeline& pipeline, std::span<const float> u, std::span<const float> v) {
  for (int lane = 0; lane < std::ssize(u); ++lane) {
    monitor_of(pipeline)->name(lane, Stage::tess_evaluation,
                               {std::bit_cast<Word>(u[lane]), std::bit_cast<Word>(v[lane]), 0});
  }
}

void monitor_fragments(const Pipeline& pipeline, std::span<const Block> blocks) {
  interp::Monitor& monitor = *monitor_of(pipeline);
  for (const Block& block : blocks) {
    const QuadPacking& packing = quad_packings[block.quads];
    for (int i = 0; i < packing.lanes; ++i) {
      monitor.name(block.first_lane + i, Stage::fragment,
                   {static_cast<Word>(block.x + packing.x[i]), static_cast<Word>(block.y + packing.y[i]),
                    static_cast<Word>(block.shaded_at + 1)});
    }
  }
}

}  // namespace refgl::raster
