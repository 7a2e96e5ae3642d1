#include "api/draw_state.hpp"

#include <algorithm>

#include "api/dispatcher.hpp"
#include "api/feedback.hpp"
#include "api/fragment_enums.hpp"
#include "api/framebuffer.hpp"
#include "api/query.hpp"
#include "api/render_state.hpp"
#include "api/share_group.hpp"
#include "api/unbuilt.hpp"
#include "api/vertex_array.hpp"
#include "base/rules/buffers.hpp"
#include "base/rules/drawing.hpp"
#include "raster/advanced_blending.hpp"

namespace refgl::api {
namespace {

raster::ComponentType fetched_type(GLenum type) {
  using enum raster::ComponentType;
  switch (type) {
    case GL_BYTE: return int8;
    case GL_UNSIGNED_BYTE: return uint8;
    case GL_SHORT: return int16;
    case GL_UNSIGNED_SHORT: return uint16;
    case GL_INT: return int32;
    case GL_UNSIGNED_INT: return uint32;
    case GL_FIXED: return fixed;
    case GL_HALF_FLOAT: return float16;
    case GL_DOUBLE: return float64;
    case GL_INT_2_10_10_10_REV: return int_2_10_10_10;
    case GL_UNSIGNED_INT_2_10_10_10_REV: return uint_2_10_10_10;
    case GL_UNSIGNED_INT_10F_11F_11F_REV: return float_10_11_11;
    default: return float32;
  }
}

/// The renderer has read vertex buffers by the time a draw returns, so the state need not own them.
Status describe_attributes(Context& gl, raster::PipelineState& state, std::uint32_t& client_arrays) {
  const VertexArray& array = TRY(bound_vertex_array(gl));
  for (int i = 0; i < vertex_attribute_count; ++i) {
    const VertexAttribute& attribute = array.attributes[i];
    raster::Attribute& fetched = state.attributes[i];
    fetched.current = gl.vertex_arrays().current[i].words;
    if (!attribute.enabled) continue;
    const VertexBinding& binding = array.bindings[attribute.binding];
    const AttributeFormat& format = attribute.format;
    fetched.enabled = true;
    fetched.stride = binding.stride;
    fetched.divisor = binding.divisor;
    fetched.type = fetched_type(format.type);
    fetched.conversion = format.kind != AttributeClass::floating ? raster::Conversion::keep
                         : format.normalized                     ? raster::Conversion::normalize
                                                                 : raster::Conversion::to_float;
    fetched.size = format.components();
    fetched.bgra = format.size == GL_BGRA;
    if (const Buffer* buffer = binding.buffer.get()) {
      REQUIRE(!buffer->blocked_by_mapping(), rule::buffer_range_not_mapped, buffer->name);
      if (is_within(binding.offset, attribute.relative_offset, buffer->size)) {
        fetched.data = buffer->bytes().subspan(binding.offset + attribute.relative_offset);
      }
    } else if (binding.is_client_pointer) {
      client_arrays |= 1U << i;
    }
  }
  return {};
}

raster::PolygonMode polygon_mode_of(GLenum mode) {
  return mode == GL_FILL   ? raster::PolygonMode::fill
         : mode == GL_LINE ? raster::PolygonMode::line
                           : raster::PolygonMode::point;
}

raster::Rasterization describe_rasterization(Context& gl, const StageInterface* fragment, int samples) {
  const RenderState& state = gl.render_state();
  raster::Rasterization result;
  result.discard = state.rasterizer_discard;
  result.cull_front = state.cull_face && state.cull_face_mode != GL_BACK;
  result.cull_back = state.cull_face && state.cull_face_mode != GL_FRONT;
  result.front_is_clockwise = state.front_face == GL_CW;
  result.provoking_vertex_first = state.provoking_vertex == GL_FIRST_VERTEX_CONVENTION;
  result.depth_clamp = state.depth_clamp;
  result.depth_zero_to_one = state.clip_depth_mode == GL_ZERO_TO_ONE;
  for (std::size_t i = 0; i < state.clip_distances.size(); ++i) result.clip_distances |= state.clip_distances[i] << i;
  result.program_point_size = state.program_point_size;
  result.point_origin_lower_left = state.point_origin == GL_LOWER_LEFT;
  result.point_size = state.point_size;
  result.line_width = state.line_width;
  result.front_mode = polygon_mode_of(state.polygon_mode[0]);
  result.back_mode = polygon_mode_of(state.polygon_mode[1]);
  result.line_smooth = state.line_smooth;
  result.polygon_smooth = state.polygon_smooth;
  result.clip_origin_upper_left = state.clip_origin == GL_UPPER_LEFT;
  result.offset_line = state.polygon_offset_line;
  result.offset_point = state.polygon_offset_point;
  result.offset_fill = state.polygon_offset_fill;
  result.offset_factor = state.offset_factor;
  result.offset_units = state.offset_units;
  result.offset_clamp = state.offset_clamp;
  result.multisample = state.multisample;
  result.wide_lines_leave_viewport = !gl.is_es();
  result.sample_shading = state.sample_shading && state.min_sample_shading * static_cast<float>(samples) > 1;
  if (fragment) {
    result.origin_upper_left = fragment->layout.origin_upper_left;
    result.pixel_center_integer = fragment->layout.pixel_center_integer;
    result.early_fragment_tests = fragment->layout.early_fragment_tests;
  }
  return result;
}

texel::Comparison comparison_of(GLenum function) { return static_cast<texel::Comparison>(function - GL_NEVER); }

raster::StencilFace describe_stencil(const StencilState& state) {
  return {comparison_of(state.function),
          static_cast<std::uint8_t>(std::clamp(state.reference, 0, 255)),
          static_cast<std::uint8_t>(state.value_mask),
          static_cast<std::uint8_t>(state.write_mask),
          *stencil_action_of(state.fail),
          *stencil_action_of(state.depth_fail),
          *stencil_action_of(state.pass)};
}

raster::ColorOutput describe_color_output(const ColorOutputState& state) {
  if (!state.blend) return raster::ColorOutput{.write_mask = state.mask_bits()};
  return raster::ColorOutput{true,
                             {*blend_equation_of(state.equation_rgb), *blend_factor_of(state.source_rgb),
                              *blend_factor_of(state.destination_rgb)},
                             {*blend_equation_of(state.equation_alpha), *blend_factor_of(state.source_alpha),
                              *blend_factor_of(state.destination_alpha)},
                             state.mask_bits()};
}

Status check_blending(Context& gl, const raster::FragmentOperations& operations, const raster::Target& target) {
  bool second_source = false;
  int last_buffer = 0;
  for (int i = 0; i < raster::max_draw_buffers; ++i) {
    const raster::ColorOutput& output = operations.color[i];
    if (gl.framebuffers().draw->draw_buffers[i] != GL_NONE) last_buffer = i;
    if (!output.blend) continue;
    second_source |= std::max({output.rgb.source, output.rgb.destination, output.alpha.source,
                               output.alpha.destination}) >= raster::BlendFactor::source1_color;
    const texel::FormatInfo& format = texel::info(target.color[i].format);
    const bool is_float32 = format.layout.encoding == texel::Encoding::floating && format.layout.channels[0].bits == 32;
    REQUIRE(!gl.is_es() || !is_float32 || gl.has(Extension::EXT_float_blend), rule::blend_target_not_float32, i,
            format.name);
  }
  const int limit = gl.limits().max_dual_source_draw_buffers;
  REQUIRE(!second_source || last_buffer < limit, rule::dual_source_buffers_in_range, last_buffer, limit);
  return {};
}

/// OpenGL ES 3.2 §15.1.5.3. It holds whether or not a draw buffer has an image.
Status check_advanced_blending(Context& gl, const StageInterface* fragment) {
  const auto& draw_buffers = gl.framebuffers().draw->draw_buffers;
  for (int i = 0; i < raster::max_draw_buffers; ++i) {
    const ColorOutputState& output = gl.render_state().color_outputs[i];
    const raster::BlendEquation equation = *blend_equation_of(output.equation_rgb);
    if (!output.blend || draw_buffers[i] == GL_NONE || !raster::is_advanced(equation)) continue;
    const bool alone =
        std::all_of(draw_buffers.begin() + 1, draw_buffers.end(), [](GLenum each) { return each == GL_NONE; });
    REQUIRE(alone, rule::advanced_blending_one_buffer, enum_name(output.equation_rgb));
    const int bit = static_cast<int>(equation) - static_cast<int>(raster::BlendEquation::multiply);
    REQUIRE(fragment && (fragment->layout.blend_support >> bit & 1) != 0, rule::advanced_blending_declared,
            enum_name(output.equation_rgb));
  }
  return {};
}

Status describe_operations(Context& gl, const raster::Target& target, raster::FragmentOperations& result) {
  const RenderState& state = gl.render_state();
  result.alpha_to_coverage = state.alpha_to_coverage;
  result.alpha_to_one = state.alpha_to_one;
  if (state.sample_mask) result.sample_mask = state.sample_mask_value;
  if (state.sample_coverage) result.sample_coverage = state.coverage_value;
  result.sample_coverage_invert = state.coverage_invert;
  result.stencil_test = state.stencil_test && target.stencil.data;
  result.depth_test = state.depth_test && target.depth.data;
  result.depth_write = state.depth_write;
  result.depth_function = comparison_of(state.depth_function);
  if (result.stencil_test) {
    result.front = describe_stencil(state.stencil[0]);
    result.back = describe_stencil(state.stencil[1]);
  }
  for (int i = 0; i < raster::max_draw_buffers; ++i) {
    if (target.color[i].data) result.color[i] = describe_color_output(state.color_outputs[i]);
  }
  result.blend_color = state.blend_color;
  result.srgb = state.framebuffer_srgb;
  if (state.color_logic_op) result.logic_op = state.logic_op - GL_CLEAR;
  return check_blending(gl, result, target);
}

/// Only a geometry shader can select a viewport other than the first.
void describe_viewports(Context& gl, raster::PipelineState& state) {
  constexpr float bound = raster::max_viewport_offset;  // A viewport beyond it is off every target either way.
  const int count = state.stages[Stage::geometry].executable ? raster::max_viewports : 1;
  for (int i = 0; i < count; ++i) {
    const ViewportState& viewport = gl.render_state().viewports[i];
    const auto& [x, y, width, height] = viewport.box;
    state.viewports[i] = {std::clamp(x, -bound, bound), std::clamp(y, -bound, bound), width, height,
                          viewport.depth_range[0],      viewport.depth_range[1]};
    state.operations.scissors[i] = active_scissor(gl, i);
  }
}

Status describe_feedback(Context& gl, raster::PipelineState& state) {
  const Feedback& feedback = *gl.feedbacks().bound;
  if (!feedback.recording()) return {};
  feedback.progress->buffers.clear();
  for (const BufferRange& range : feedback.ranges) {
    feedback.progress->buffers.push_back(range.bytes());
    if (!range.buffer) continue;
    REQUIRE(!range.buffer->blocked_by_mapping(), rule::buffer_range_not_mapped, range.buffer->name);
    finish_uses_of(gl, *range.buffer);
  }
  state.feedback = feedback.progress;
  state.keep_alive.push_back(feedback.program.capture);
  return {};
}

bool reads_legacy_variable(const StageInterface& stage) {
  return std::any_of(stage.variables.begin(), stage.variables.end(), [](const Variable& variable) {
    return variable.qualifiers.builtin == BuiltinVariable::legacy && variable.usage.active &&
           variable.storage != Storage::output;
  });
}

Status check_no_legacy_drawing(Context& gl, const ActiveStages& active) {
  const RenderState& state = gl.render_state();
  Dispatcher& dispatcher = gl.dispatcher();
  if (!active.interfaces[Stage::vertex] || (!active.interfaces[Stage::fragment] && !state.rasterizer_discard)) {
    return dispatcher.not_built(unbuilt::fixed_function.name);
  }
  for (const StageInterface* stage : active.interfaces) {
    if (stage && reads_legacy_variable(*stage)) return dispatcher.not_built(unbuilt::legacy_variables.name);
  }
  if (state.legacy_capabilities.contains({GL_ALPHA_TEST, 0}))
    return dispatcher.not_built(unbuilt::legacy_operations.name);
  return {};
}

std::array<std::string_view, 3> unbuilt_for_primitives(const RenderState& state, int samples) {
  if (state.rasterizer_discard) return {};
  const bool aliased = samples == 1 || !state.multisample;
  const auto is_on = [&](GLenum capability) { return state.legacy_capabilities.contains({capability, 0}); };
  std::array<std::string_view, 3> needs;
  if (aliased && is_on(GL_POINT_SMOOTH)) needs[0] = unbuilt::round_points.name;
  if (is_on(GL_LINE_STIPPLE)) needs[1] = unbuilt::legacy_operations.name;
  if (is_on(GL_POLYGON_STIPPLE)) needs[2] = unbuilt::legacy_operations.name;
  return needs;
}

Status rebuild(Context& gl, DrawCache& cache) {
  const RenderState& render = gl.render_state();
  const ViewportState& viewport = render.viewports[0];
  const Framebuffer& framebuffer = *gl.framebuffers().draw;
  auto state = std::make_shared<raster::PipelineState>();
  cache.client_arrays = 0;
  TRY(describe_attributes(gl, *state, cache.client_arrays));
  TRY(require_complete(gl, framebuffer));
  ActiveStages active = TRY(active_stages(gl, false, viewport.depth_range, std::max(framebuffer.samples(), 1)));
  if (gl.is_compatibility()) TRY(check_no_legacy_drawing(gl, active));
  state->stages = std::move(active.stages);
  state->keep_alive = std::move(active.keep_alive);
  state->target = draw_target(framebuffer, state->keep_alive);
  describe_viewports(gl, *state);
  state->default_levels = {render.patch_outer_levels, render.patch_inner_levels};
  state->counts_statistics = gl.queries().counts_statistics();
  state->rasterization = describe_rasterization(gl, active.interfaces[Stage::fragment], state->target.samples);
  TRY(describe_operations(gl, state->target, state->operations));
  TRY(check_advanced_blending(gl, active.interfaces[Stage::fragment]));
  TRY(describe_feedback(gl, *state));
  cache.unbuilt = unbuilt_for_primitives(render, state->target.samples);
  cache.uniforms = active.uniforms;
  cache.state = state->stages[Stage::vertex].executable ? std::move(state) : nullptr;
  return {};
}

}  // namespace

DrawCache& Context::draw_cache() { return draw_cache_.get(*this); }

Result<DrawCache&> prepare_draw(Context& gl) {
  DrawCache& cache = gl.draw_cache();
  const std::uint64_t generation = gl.share_group().generation;
  if (cache.generation != generation) {
    TRY(rebuild(gl, cache));
    cache.generation = generation;
  }
  return cache;
}

void size_client_arrays(Context& gl, DrawCache& cache, std::uint64_t vertex_end, std::uint32_t base_instance,
                        std::uint32_t instances) {
  const VertexArray& array = *gl.vertex_arrays().bound;
  std::shared_ptr<raster::PipelineState> changed;
  for (int i = 0; i < vertex_attribute_count; ++i) {
    if ((cache.client_arrays >> i & 1) == 0) continue;
    const VertexAttribute& attribute = array.attributes[i];
    const VertexBinding& binding = array.bindings[attribute.binding];
    const std::uint64_t end =
        binding.divisor == 0 ? vertex_end : std::uint64_t{base_instance} + (instances - 1) / binding.divisor + 1;
    const std::size_t size = end == 0 ? 0 : (end - 1) * binding.stride + attribute.format.bytes();
    if (cache.state->attributes[i].data.size() == size) continue;
    if (!changed) changed = std::make_shared<raster::PipelineState>(*cache.state);
    changed->attributes[i].data = {reinterpret_cast<const std::byte*>(binding.offset) + attribute.relative_offset,
                                   size};
  }
  if (changed) cache.state = std::move(changed);
}

}  // namespace refgl::api
