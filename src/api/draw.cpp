#include "api/draw.hpp"

#include <algorithm>
#include <cstring>

#include "api/check/checker.hpp"
#include "api/dispatcher.hpp"
#include "api/draw_state.hpp"
#include "api/feedback.hpp"
#include "api/observer.hpp"
#include "api/query.hpp"
#include "api/render_state.hpp"
#include "api/vertex_array.hpp"
#include "base/rules/buffers.hpp"
#include "base/rules/drawing.hpp"
#include "raster/pipeline.hpp"
#include "raster/renderer.hpp"
#include "raster/tessellator.hpp"

namespace refgl::api {
namespace {

/// By the number of corners, less one.
constexpr std::array<GLenum, 3> separate_modes = {GL_POINTS, GL_LINES, GL_TRIANGLES};

/// The first two values have other names too.
std::string mode_name(GLenum mode) {
  return mode == GL_POINTS ? "GL_POINTS" : mode == GL_LINES ? "GL_LINES" : std::string(enum_name(mode));
}

/// How many vertices each of a mode's primitives has, once assembled: table 13.1.
int primitive_vertices(GLenum mode) {
  if (mode == GL_POINTS) return 1;
  return mode <= GL_LINE_STRIP || mode == GL_LINES_ADJACENCY || mode == GL_LINE_STRIP_ADJACENCY ? 2 : 3;
}

/// The mode that stands for what the evaluation stage generates, or else the draw's own.
GLenum tessellated_mode(const raster::PipelineState& state, GLenum mode) {
  if (!state.stages[Stage::tess_evaluation].executable) return mode;
  return separate_modes[raster::tessellation_mode(state.stages).corners() - 1];
}

/// The same for what reaches transform feedback and rasterization.
GLenum final_mode(const raster::PipelineState* state, GLenum mode) {
  if (state == nullptr) return mode;
  const raster::ShaderStage& geometry = state->stages[Stage::geometry];
  return geometry.executable ? separate_modes[raster::emitted_corners(*geometry.layout) - 1]
                             : tessellated_mode(*state, mode);
}

/// §11.3.1. Quads and polygons suit no geometry shader.
GLenum geometry_input_for(GLenum mode) {
  switch (mode) {
    case GL_LINE_LOOP:
    case GL_LINE_STRIP: return GL_LINES;
    case GL_TRIANGLE_STRIP:
    case GL_TRIANGLE_FAN: return GL_TRIANGLES;
    case GL_LINE_STRIP_ADJACENCY: return GL_LINES_ADJACENCY;
    case GL_TRIANGLE_STRIP_ADJACENCY: return GL_TRIANGLES_ADJACENCY;
    default: return mode;
  }
}

Status check_mode_suits_stages(const raster::PipelineState& state, GLenum mode) {
  const bool evaluates = state.stages[Stage::tess_evaluation].executable != nullptr;
  REQUIRE(mode != GL_PATCHES || evaluates, rule::patches_need_tessellation);
  REQUIRE(mode == GL_PATCHES || (!evaluates && !state.stages[Stage::tess_control].executable),
          rule::tessellation_needs_patches, enum_name(mode));
  const raster::ShaderStage& geometry = state.stages[Stage::geometry];
  if (!geometry.executable) return {};
  constexpr std::array<GLenum, 5> by_primitive = {GL_POINTS, GL_LINES, GL_LINES_ADJACENCY, GL_TRIANGLES,
                                                  GL_TRIANGLES_ADJACENCY};
  const GLenum taken =
      by_primitive.at(static_cast<std::size_t>(geometry.layout->input_primitive.value_or(Primitive::points)));
  const GLenum given = tessellated_mode(state, mode);
  REQUIRE(geometry_input_for(given) == taken, rule::primitives_suit_geometry_shader, mode_name(taken),
          mode_name(given));
  return {};
}

/// Before geometry shaders, OpenGL ES allows only draws whose captured size is known in advance (ES 3.1 §12.1.2).
bool feedback_is_predictable(Context& gl) { return gl.is_es() && !gl.at_least(0, 32); }

Status check_feedback_draw(Context& gl, const Feedback& feedback, const DrawCommand& command, GLenum captured_mode,
                           std::span<const DrawRange> ranges) {
  const int vertices = primitive_vertices(captured_mode);
  const bool strict = feedback_is_predictable(gl);
  REQUIRE(strict ? command.mode == feedback.primitive_mode : vertices == primitive_vertices(feedback.primitive_mode),
          rule::draw_mode_suits_feedback, mode_name(captured_mode), mode_name(feedback.primitive_mode));
  if (!strict) return {};
  REQUIRE(!command.indexed && !command.indirect, rule::feedback_draw_direct);
  for (const DrawRange& range : ranges) {
    const std::uint64_t needed = std::uint64_t{range.count - range.count % vertices} * range.instances;
    REQUIRE(needed <= feedback.room(), rule::feedback_has_room, needed, feedback.room());
  }
  return {};
}

/// §10.3.6.
std::optional<std::uint32_t> restart_index(const RenderState& state, int size) {
  if (state.primitive_restart_fixed_index) return ~0U >> (32 - 8 * size);
  return state.primitive_restart ? std::optional(state.restart_index) : std::nullopt;
}

/// Indices beyond the end of the buffer are not drawn.
std::span<const std::byte> index_bytes(Context& gl, const DrawRange& range, int size) {
  const std::size_t length = std::size_t{range.count} * size;
  const Buffer* buffer = gl.vertex_arrays().bound->elements.get();
  if (!buffer) return {reinterpret_cast<const std::byte*>(range.first), range.first != 0 ? length : 0};
  const std::span<const std::byte> all = buffer->bytes();
  if (range.first >= all.size()) return {};
  return all.subspan(range.first, std::min(length, all.size() - range.first));
}

template <typename Index>
std::int64_t highest_index(const raster::Draw& draw) {
  std::int64_t highest = -1;
  const std::int64_t restart = draw.restart_index ? std::int64_t{*draw.restart_index} : -1;
  const std::byte* bytes = draw.indices.data();
  for (std::size_t i = 0; i < draw.count; ++i) {
    Index index;
    std::memcpy(&index, bytes + i * sizeof index, sizeof index);
    if (index != restart && index > highest) highest = index;
  }
  return highest;
}

std::uint64_t vertex_end(const raster::Draw& draw) {
  if (draw.index_size == 0) return std::uint64_t{draw.first} + draw.count;
  const std::int64_t highest = draw.index_size == 1   ? highest_index<std::uint8_t>(draw)
                               : draw.index_size == 2 ? highest_index<std::uint16_t>(draw)
                                                      : highest_index<std::uint32_t>(draw);
  return highest < 0 ? 0 : std::max<std::int64_t>(highest + draw.base_vertex + 1, 0);
}

void run_draws(Context& gl, DrawCache& cache, const DrawCommand& command, std::span<const DrawRange> ranges) {
  raster::Draw draw{.mode = static_cast<raster::Mode>(command.mode), .uniforms = cache.uniforms};
  if (command.indexed) {
    draw.index_size = index_size(command.index_type);
    // GL_PRIMITIVE_RESTART_FOR_PATCHES_SUPPORTED is false.
    if (command.mode != GL_PATCHES) draw.restart_index = restart_index(gl.render_state(), draw.index_size);
  }
  draw.patch_vertices = gl.render_state().patch_vertices;
  check_draw_outputs(gl, *cache.state);
  CheckedCommand checked(gl, false);
  for (const DrawRange& range : ranges) {
    if (command.indexed) {
      draw.indices = index_bytes(gl, range, draw.index_size);
      draw.count = draw.indices.size() / draw.index_size;
      check_indices(gl, draw.indices, std::size_t{range.count} * draw.index_size);
    } else {
      draw.first = range.first;
      draw.count = range.count;
    }
    draw.base_vertex = range.base_vertex;
    draw.instances = range.instances;
    draw.base_instance = range.base_instance;
    if (draw.count > 0 && draw.instances > 0) {
      if (cache.client_arrays != 0) size_client_arrays(gl, cache, vertex_end(draw), draw.base_instance, draw.instances);
      if (observer) observer->draw(gl, cache.state, draw);
      gl.renderer().draw(cache.state, draw);
    }
    ++draw.draw_id;
  }
  checked.finish();
}

}  // namespace

int index_size(GLenum type) {
  return type == GL_UNSIGNED_BYTE ? 1 : type == GL_UNSIGNED_SHORT ? 2 : type == GL_UNSIGNED_INT ? 4 : 0;
}

Status check_draw_command(Context& gl, const DrawCommand& command) {
  const GLenum mode = command.mode;
  const bool known =
      mode <= GL_TRIANGLE_FAN || (mode <= GL_POLYGON ? gl.is_compatibility() : mode <= GL_PATCHES && gl.has_enum(mode));
  REQUIRE(known, rule::draw_mode_known, enum_name(mode));
  const bool has_type =
      command.index_type != GL_UNSIGNED_INT || gl.at_least(10, 30) || gl.has(Extension::OES_element_index_uint);
  REQUIRE(!command.indexed || (index_size(command.index_type) > 0 && has_type), rule::index_type_known,
          enum_name(command.index_type));
  return {};
}

Status submit_draws(Context& gl, const DrawCommand& command, std::span<const DrawRange> ranges) {
  TRY(check_draw_command(gl, command));
  DrawCache& cache = TRY(prepare_draw(gl));
  if (command.indexed) {
    const Buffer* elements = gl.vertex_arrays().bound->elements.get();
    REQUIRE(elements || !command.indirect, rule::draw_has_index_buffer);
    REQUIRE(!elements || !elements->blocked_by_mapping(), rule::buffer_range_not_mapped, elements->name);
  }
  const Feedback& feedback = *gl.feedbacks().bound;
  if (cache.state) TRY(check_mode_suits_stages(*cache.state, command.mode));
  const GLenum mode = final_mode(cache.state.get(), command.mode);
  if (feedback.recording()) TRY(check_feedback_draw(gl, feedback, command, mode, ranges));
  if (!cache.state) return {};
  const std::string_view unbuilt = cache.unbuilt[primitive_vertices(mode) - 1];
  if (!unbuilt.empty()) return gl.dispatcher().not_built(unbuilt);
  if (gl.queries().discards_rendering()) return {};
  run_draws(gl, cache, command, ranges);
  return {};
}

}  // namespace refgl::api
