#include "raster/pipeline.hpp"

#include <algorithm>
#include <cmath>

#include "raster/block.hpp"
#include "raster/feedback_loop.hpp"

namespace refgl::raster {
namespace {

using layout::nowhere;
using layout::Port;

/// Within this many pixels of the viewport's centre nothing is clipped; it bounds the coefficients of edges.
constexpr float guard_band_pixels = 16384;

/// `low` for a NaN.
float bounded(float value, float low, float high) { return value > low ? std::min(value, high) : low; }

Viewport bounded(const Viewport& viewport) {
  return {bounded(viewport.x, -max_viewport_offset, max_viewport_offset),
          bounded(viewport.y, -max_viewport_offset, max_viewport_offset),
          bounded(viewport.width, 0, max_viewport_size),
          bounded(viewport.height, 0, max_viewport_size),
          bounded(viewport.near_depth, 0, 1),
          bounded(viewport.far_depth, 0, 1)};
}

WindowTransform window_transform(const Viewport& viewport, const Rasterization& rasterization) {
  WindowTransform window;
  const std::array origin = {viewport.x, viewport.y};
  const std::array half_size = {viewport.width / 2, viewport.height / 2};
  for (int axis = 0; axis < 2; ++axis) {
    window.scale[axis] = half_size[axis] * subpixels;
    window.center[axis] = static_cast<std::int32_t>(std::rint((double{origin[axis]} + half_size[axis]) * subpixels));
    const auto room = static_cast<unsigned>(guard_band_pixels / std::max(half_size[axis], 1.0F));
    window.guard_band[axis] = static_cast<float>(std::bit_floor(room));
  }
  if (rasterization.clip_origin_upper_left) window.scale[1] = -window.scale[1];
  const bool depth_zero_to_one = rasterization.depth_zero_to_one;
  const float range = viewport.far_depth - viewport.near_depth;
  window.depth_scale = depth_zero_to_one ? range : range / 2;
  window.depth_bias = depth_zero_to_one ? viewport.near_depth : (viewport.near_depth + viewport.far_depth) / 2;
  return window;
}

/// The pixels whose centres are in the viewport.
PixelBox pixels_of(const Viewport& viewport) {
  const auto first_from = [](double coordinate) { return static_cast<int>(std::ceil(coordinate - 0.5)); };
  return {first_from(viewport.x), first_from(viewport.y), first_from(double{viewport.x} + viewport.width),
          first_from(double{viewport.y} + viewport.height)};
}

template <typename Visit>
void for_each_read_input(const ShaderStage& stage, Visit visit) {
  if (!stage.executable) return;
  const std::vector<bool>& read = interp::traits(*stage.executable).reads_input;
  for (int port = 0; port < std::ssize(read); ++port) {
    if (read[port]) visit(port, stage.linkage->inputs[port]);
  }
}

template <typename Visit>
void for_each_written_output(const ShaderStage& stage, Visit visit) {
  if (!stage.executable) return;
  const std::vector<bool>& written = interp::traits(*stage.executable).writes_output;
  for (int port = 0; port < std::ssize(written); ++port) {
    if (written[port]) visit(port, stage.linkage->outputs[port]);
  }
}

int if_written(const ShaderStage& stage, int port) {
  return port != nowhere && stage.executable && interp::traits(*stage.executable).writes_output[port] ? port : nowhere;
}

VertexInputs vertex_inputs(const ShaderStage& stage) {
  VertexInputs inputs;
  for_each_read_input(stage, [&](int index, const Port& port) {
    if (port.builtin != BuiltinVariable::none || port.location < 0 || port.location >= max_attributes) {
      inputs.builtins.push_back({port.builtin, index});
      return;
    }
    auto found = std::find_if(inputs.attributes.begin(), inputs.attributes.end(), [&](const auto& attribute) {
      return attribute.location == port.location && attribute.ports[port.component] == nowhere;
    });
    if (found == inputs.attributes.end()) {
      found = inputs.attributes.insert(found, {port.location});
      found->ports.fill(nowhere);
    }
    found->ports[port.component] = index;
  });
  return inputs;
}

/// Notes the port of a built-in that is not a varying; false for any other input.
bool note_builtin_input(int index, const Port& port, FragmentBuiltins& builtins) {
  switch (port.builtin) {
    case BuiltinVariable::frag_coord:
      builtins.frag_coord[port.element] = index;
      return builtins.reads_frag_coord = true;
    case BuiltinVariable::sample_position: builtins.sample_position[port.element] = index; break;
    case BuiltinVariable::sample_id: builtins.sample_id = index; break;
    case BuiltinVariable::helper_invocation: builtins.helper_invocation = index; break;
    case BuiltinVariable::sample_mask_in:
      if (port.element != 0) return false;
      builtins.sample_mask_in = index;
      break;
    default: return false;
  }
  return builtins.reads_sample_state = true;
}

VaryingLayout::Group group_of(const Port& port, bool has_centroid) {
  if (port.builtin == BuiltinVariable::point_coord) return VaryingLayout::linear;
  if (port.kind != ScalarKind::float32 || port.interpolation == Interpolation::flat) return VaryingLayout::flat;
  const bool centroid = has_centroid && port.sampling == Sampling::centroid;
  if (port.interpolation == Interpolation::noperspective) {
    return centroid ? VaryingLayout::linear_centroid : VaryingLayout::linear;
  }
  return centroid ? VaryingLayout::perspective_centroid : VaryingLayout::perspective;
}

bool asks_for_sample_shading(const ShaderStage& stage) {
  if (!stage.executable) return false;
  return std::any_of(stage.linkage->inputs.begin(), stage.linkage->inputs.end(), [](const Port& port) {
    return port.sampling == Sampling::sample || port.builtin == BuiltinVariable::sample_id ||
           port.builtin == BuiltinVariable::sample_position;
  });
}

void lay_out_varyings(Pipeline& pipeline, const ShaderStage& source, const ShaderStage& stage) {
  VaryingLayout& varyings = pipeline.varyings;
  const bool has_centroid = pipeline.multisample && !pipeline.shades_each_sample;
  for (int group = 0; group < VaryingLayout::groups; ++group) {
    for_each_read_input(stage, [&](int index, const Port& port) {
      if (note_builtin_input(index, port, pipeline.builtins) || group_of(port, has_centroid) != group) return;
      const int field = static_cast<int>(varyings.ports.size());
      const int routed = stage.routing != nullptr ? if_written(source, (*stage.routing)[index]) : nowhere;
      if (port.builtin == BuiltinVariable::point_coord) varyings.point_coord[port.element] = field;
      if (port.builtin == BuiltinVariable::front_facing) varyings.front_facing = field;
      if (port.builtin == BuiltinVariable::primitive_id && routed == nowhere) varyings.primitive_id = field;
      varyings.ports.push_back(index);
      pipeline.vertex.fields.push_back(routed);
    });
    varyings.first[group + 1] = static_cast<int>(varyings.ports.size());
  }
}

/// Adds to the varyings what fixed functions read.
void lay_out_vertex(Pipeline& pipeline, const ShaderStage& source) {
  const PipelineState& state = pipeline.state;
  VertexLayout& vertex = pipeline.vertex;
  vertex.first_clip_distance = static_cast<int>(vertex.fields.size());
  for_each_written_output(source, [&](int index, const Port& port) {
    if (port.builtin == BuiltinVariable::position) vertex.position[port.element] = index;
    if (port.builtin == BuiltinVariable::point_size && state.rasterization.program_point_size)
      vertex.point_size = index;
    if (port.builtin == BuiltinVariable::clip_distance && port.element < max_distances &&
        (state.rasterization.clip_distances >> port.element & 1) != 0) {
      vertex.fields.push_back(index);
      ++vertex.clip_distances;
    }
  });
  vertex.first_cull_distance = static_cast<int>(vertex.fields.size());
  for_each_written_output(source, [&](int index, const Port& port) {
    if (port.builtin != BuiltinVariable::cull_distance || port.element >= max_distances) return;
    vertex.fields.push_back(index);
    ++vertex.cull_distances;
  });
  for_each_written_output(source, [&](int index, const Port& port) {
    const bool is_layer = port.builtin == BuiltinVariable::layer && state.target.layers != 0;
    if (!is_layer && port.builtin != BuiltinVariable::viewport_index) return;
    (is_layer ? vertex.layer : vertex.viewport_index) = static_cast<int>(vertex.fields.size());
    vertex.fields.push_back(index);
  });
  vertex.first_captured = static_cast<int>(vertex.fields.size());
  if (pipeline.captures) {
    for (const layout::CapturedWord& word : state.feedback->capture->words) {
      vertex.fields.push_back(if_written(source, word.port));
    }
  }
  const int fields = std::max(static_cast<int>(vertex.fields.size()), pipeline.varyings.row());
  vertex.words = (vertex_head_words + fields + 3) & ~3;
}

std::array<Ports, 2> color_sources(const ShaderStage& stage, int draw_buffer) {
  std::array<Ports, 2> sources = {no_ports, no_ports};
  for_each_written_output(stage, [&](int index, const Port& port) {
    if (port.builtin == BuiltinVariable::frag_color) {
      sources[port.index & 1][port.element] = index;
    } else if (port.builtin == BuiltinVariable::frag_data) {
      if (port.element / 4 == draw_buffer) sources[port.index & 1][port.element % 4] = index;
    } else if (port.builtin == BuiltinVariable::none && port.location == draw_buffer) {
      sources[port.index & 1][port.component] = index;
    }
  });
  return sources;
}

bool has_byte_channels(const texel::Layout& layout) {
  const texel::Layout& rgba8 = texel::info(texel::Format::rgba8).layout;
  return layout == rgba8 || layout == texel::info(texel::Format::rgb8).layout;
}

void choose_color_targets(Pipeline& pipeline, Isa isa) {
  const FragmentOperations& operations = pipeline.state.operations;
  for (int index = 0; index < max_draw_buffers; ++index) {
    ColorTarget target{.surface = pipeline.state.target.color[index], .output = operations.color[index]};
    if (target.surface.data == nullptr) continue;
    target.sources = color_sources(pipeline.state.stages[Stage::fragment], index);
    const texel::Layout& stored = texel::info(target.surface.format).layout;
    const texel::Layout layout = operations.srgb ? stored : stored.without_srgb();
    target.written_bits = texel::channel_bits(layout, target.output.write_mask);
    if (target.sources[0] == no_ports || target.written_bits == texel::Texel{}) continue;
    if (pipeline.multisample && operations.alpha_to_one && !layout.is_integer()) {
      for (Ports& source : target.sources) source[3] = nowhere;
    }
    target.codec = texel::Codec(isa, layout);
    // OpenGL 4.6 §17.3.6 and §17.3.9.
    if (layout.is_integer() || operations.logic_op) target.output.blend = false;
    if ((layout.is_integer() || layout.is_normalized()) && !layout.srgb) target.logic_op = operations.logic_op;
    target.is_rgba8 = pipeline.fast_paths && !target.logic_op && has_byte_channels(layout);
    pipeline.colors.push_back(target);
  }
}

DepthStencil depth_stencil_of(const PipelineState& state, bool fast_paths) {
  DepthStencil tests;
  if (state.target.depth.data != nullptr) {
    const texel::FormatInfo& format = texel::info(state.target.depth.format);
    tests.depth_test = state.operations.depth_test;
    tests.depth_write = tests.depth_test && state.operations.depth_write;
    tests.float_depth = format.layout.encoding == texel::Encoding::floating;
    tests.depth_bits = format.depth_bits();
    tests.depth_bytes = format.layout.bytes;
  }
  if (state.target.stencil.data != nullptr) {
    const texel::FormatInfo& format = texel::info(state.target.stencil.format);
    tests.stencil_test = state.operations.stencil_test;
    tests.stencil = format.stencil;
    tests.stencil_bytes = format.layout.bytes;
  }
  tests.is_depth24_alone = fast_paths && tests.depth_test && !tests.stencil_test && tests.depth_bits == 24;
  return tests;
}

/// OpenGL 4.6 §14.9.3.
SampleMask enabled_samples_of(const Pipeline& pipeline) {
  const FragmentOperations& operations = pipeline.state.operations;
  unsigned samples = (1U << pipeline.samples) - 1;
  if (pipeline.multisample) {
    samples &= operations.sample_mask;
    if (operations.sample_coverage) {
      const unsigned first_ones = (1U << samples_for_coverage(*operations.sample_coverage)) - 1;
      samples &= operations.sample_coverage_invert ? ~first_ones : first_ones;
    }
  }
  SampleMask mask = 0;
  for (int sample = 0; sample < pipeline.samples; ++sample) {
    if ((samples >> sample & 1) != 0) mask |= SampleMask{all_lanes} << (sample * block_lanes);
  }
  return mask;
}

/// Decides whether the fragment shader runs, and whether the depth and stencil tests can come before it.
void schedule_fragment_shader(Pipeline& pipeline, const ShaderStage& stage) {
  if (!stage.executable) return;
  const PipelineState& state = pipeline.state;
  const interp::Traits& traits = interp::traits(*stage.executable);
  FragmentBuiltins& builtins = pipeline.builtins;
  builtins.reads_terms = !traits.reads_term.empty();
  for_each_written_output(stage, [&](int index, const Port& port) {
    if (port.builtin == BuiltinVariable::frag_depth && pipeline.depth_stencil.depth_test &&
        !state.rasterization.early_fragment_tests) {
      builtins.frag_depth = index;
    }
    if (port.builtin == BuiltinVariable::sample_mask && port.element == 0 && pipeline.multisample) {
      builtins.sample_mask = index;
    }
  });
  const texel::Surface& first = state.target.color[0];
  const bool first_is_integer = first.data != nullptr && texel::info(first.format).is_integer();
  if (pipeline.multisample && state.operations.alpha_to_coverage && !first_is_integer) {
    builtins.coverage_alpha = color_sources(stage, 0)[0][3];
  }
  pipeline.has_side_effects = pipeline.has_side_effects || traits.has_side_effects;
  pipeline.alters_coverage = traits.discards || builtins.sample_mask != nowhere || builtins.coverage_alpha != nowhere;
  const bool order_shows = pipeline.alters_coverage || traits.has_side_effects || builtins.frag_depth != nowhere;
  pipeline.tests_early = state.rasterization.early_fragment_tests || !order_shows;
  pipeline.shades = order_shows || !pipeline.colors.empty();
  pipeline.shades_each_sample =
      pipeline.multisample && (state.rasterization.sample_shading || asks_for_sample_shading(stage));
}

/// Sets all that depends on the viewport and its scissor box.
void select_viewport(Pipeline& pipeline, int index) {
  const PipelineState& state = pipeline.state;
  const Viewport viewport = bounded(state.viewports[index]);
  pipeline.window = window_transform(viewport, state.rasterization);
  pipeline.scissor_box = scissored(std::min(state.target.width, max_viewport_size),
                                   std::min(state.target.height, max_viewport_size), state.operations.scissors[index]);
  pipeline.viewport_box = intersect(pipeline.scissor_box, pixels_of(viewport));
  if (state.rasterization.depth_clamp) {
    pipeline.depth_stencil.least_depth = std::min(viewport.near_depth, viewport.far_depth);
    pipeline.depth_stencil.greatest_depth = std::max(viewport.near_depth, viewport.far_depth);
  }
}

}  // namespace

int emitted_corners(const StageLayout& layout) {
  if (layout.output_primitive == refgl::Primitive::triangle_strip) return 3;
  return layout.output_primitive == refgl::Primitive::line_strip ? 2 : 1;
}

int samples_for_coverage(float coverage) { return static_cast<int>(std::rint(bounded(coverage, 0, 1) * max_samples)); }

Pipeline::Pipeline(std::shared_ptr<const PipelineState> shared_state, Isa isa, bool use_fast_paths)
    : owner(std::move(shared_state)), state(*owner), fast_paths(use_fast_paths) {
  for (const Stage stage : {Stage::vertex, Stage::tess_control, Stage::tess_evaluation, Stage::geometry}) {
    if (!state.stages[stage].executable) continue;
    last_vertex_stage = stage;
    has_side_effects = has_side_effects || interp::traits(*state.stages[stage].executable).has_side_effects;
  }
  const ShaderStage& source = state.stages[last_vertex_stage];
  const ShaderStage& fragment_stage = state.stages[Stage::fragment];
  captures = state.feedback && state.feedback->capture != nullptr;
  inputs = vertex_inputs(state.stages[Stage::vertex]);
  depth_stencil = depth_stencil_of(state, fast_paths);
  select_viewport(*this, 0);
  rasterizes = !state.rasterization.discard && (!scissor_box.empty() || last_vertex_stage == Stage::geometry);
  if (rasterizes) {
    samples = state.target.samples > 1 ? max_samples : 1;
    multisample = samples > 1 && state.rasterization.multisample;
    smooths_lines = state.rasterization.line_smooth && !multisample;
    smooths_polygons = state.rasterization.polygon_smooth && !multisample;
    fills_polygons =
        state.rasterization.front_mode == PolygonMode::fill && state.rasterization.back_mode == PolygonMode::fill;
    enabled_samples = enabled_samples_of(*this);
    choose_color_targets(*this, isa);
    schedule_fragment_shader(*this, fragment_stage);
    if (shades) lay_out_varyings(*this, source, fragment_stage);
  }
  reads_target = has_feedback_loop(*this);
  lay_out_vertex(*this, source);
  if (vertex.viewport_index == nowhere) return;
  other_viewports = std::vector<Pipeline>(max_viewports - 1, *this);
  for (int index = 1; index < max_viewports; ++index) select_viewport(other_viewports[index - 1], index);
}

}  // namespace refgl::raster
