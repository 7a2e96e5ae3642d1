// The drawing commands that read their arguments from a buffer, and compute dispatches (OpenGL 4.6 §10.4 and §19).
#include <algorithm>
#include <cstring>
#include <vector>

#include "api/check/checker.hpp"
#include "api/dispatcher.hpp"
#include "api/draw.hpp"
#include "api/draw_state.hpp"
#include "api/observer.hpp"
#include "api/query.hpp"
#include "api/vertex_array.hpp"
#include "base/rules/buffers.hpp"
#include "base/rules/drawing.hpp"
#include "base/rules/vertex_arrays.hpp"

namespace refgl::api {
namespace {

/// `size` bytes of the buffer that is bound to the target.
Result<const std::byte*> indirect_bytes(Context& gl, GLenum target, GLintptr offset, GLsizeiptr size) {
  REQUIRE(offset % 4 == 0, rule::indirect_multiple_of_four, "offset", offset);
  Buffer& buffer = TRY(bound_buffer(gl, target));
  REQUIRE(!buffer.blocked_by_mapping(), rule::buffer_range_not_mapped, buffer.name);
  REQUIRE(is_within(offset, size, buffer.size), rule::indirect_in_buffer, size, offset, buffer.size);
  finish_uses_of(gl, buffer);
  check_access(gl, MemoryPath::command, buffer.bytes().subspan(offset, size));
  return buffer.storage.get() + offset;
}

Status check_no_client_arrays(Context& gl) {
  const VertexArray& array = *gl.vertex_arrays().bound;
  REQUIRE(array.name != 0, rule::vertex_array_is_bound);
  for (const VertexAttribute& attribute : array.attributes) {
    REQUIRE(!attribute.enabled || array.bindings[attribute.binding].buffer, rule::indirect_arrays_in_buffers,
            &attribute - array.attributes.data());
  }
  return {};
}

/// OpenGL ES reserves the last word, which must be zero.
DrawRange read_indirect_range(Context& gl, const DrawCommand& command, const std::byte* bytes) {
  std::array<std::uint32_t, 5> words{};
  std::memcpy(words.data(), bytes, command.indexed ? 20 : 16);
  const std::uint32_t base_instance = gl.is_es() ? 0 : words[command.indexed ? 4 : 3];
  if (!command.indexed) return {words[0], words[1], words[2], 0, base_instance};
  return {words[0], words[1], std::uintptr_t{words[2]} * index_size(command.index_type),
          static_cast<std::int32_t>(words[3]), base_instance};
}

/// With `count_offset`, `draws` is only the most, and the parameter buffer has the number.
Status draw_indirect(Context& gl, const DrawCommand& command, const void* indirect, GLsizei draws = 1,
                     GLsizei stride = 0, std::optional<GLintptr> count_offset = {}) {
  TRY(check_draw_command(gl, command));
  REQUIRE(draws >= 0, rule::count_not_negative, "drawcount", draws);
  REQUIRE(stride >= 0, rule::count_not_negative, "stride", stride);
  REQUIRE(stride % 4 == 0, rule::indirect_multiple_of_four, "stride", stride);
  if (gl.is_es()) TRY(check_no_client_arrays(gl));
  const GLsizeiptr record = command.indexed ? 20 : 16;
  const GLsizeiptr step = stride != 0 ? stride : record;
  const auto* bytes = static_cast<const std::byte*>(indirect);
  if (!gl.is_compatibility() || gl.buffers().draw_indirect || count_offset || !indirect) {
    bytes = TRY(indirect_bytes(gl, GL_DRAW_INDIRECT_BUFFER, reinterpret_cast<GLintptr>(indirect),
                               draws > 0 ? (draws - 1) * step + record : 0));
  }
  if (count_offset) {
    GLuint count = 0;  // The result of a query may use all 32 bits.
    std::memcpy(&count, TRY(indirect_bytes(gl, GL_PARAMETER_BUFFER, *count_offset, sizeof count)), sizeof count);
    draws = static_cast<GLsizei>(std::min<GLuint>(count, draws));
  }
  std::vector<DrawRange> ranges(draws);
  for (GLsizei i = 0; i < draws; ++i) ranges[i] = read_indirect_range(gl, command, bytes + i * step);
  return submit_draws(gl, command, ranges);
}

using GroupCounts = std::array<std::uint32_t, 3>;

GroupCounts most_groups(Context& gl) {
  const Limits& limits = gl.limits();
  return {static_cast<GLuint>(limits.max_compute_work_group_count_x),
          static_cast<GLuint>(limits.max_compute_work_group_count_y),
          static_cast<GLuint>(limits.max_compute_work_group_count_z)};
}

Status run_compute(Context& gl, const GroupCounts& groups) {
  const ActiveStages active = TRY(active_stages(gl, true, {0, 1}, 1));
  const raster::ShaderStage& stage = active.stages[Stage::compute];
  REQUIRE(stage.executable, rule::dispatch_has_compute_shader);
  if (gl.queries().discards_rendering() || groups[0] == 0 || groups[1] == 0 || groups[2] == 0) return {};
  gl.finish();
  const auto [x, y, z] = stage.layout->local_size.value_or(std::array{1, 1, 1});
  gl.queries().compute_invocations += std::uint64_t{groups[0]} * groups[1] * groups[2] * x * y * z;
  if (observer) observer->dispatch(gl, stage, active.uniforms[Stage::compute], groups);
  CheckedCommand checked(gl, true);
  if (!interp::dispatch_compute(*stage.executable, *stage.resources, active.uniforms[Stage::compute], groups, gl.isa(),
                                gl.threads())) {
    gl.dispatcher().lose_context();
  }
  checked.finish();
  return {};
}

}  // namespace

Status draw_arrays_indirect(Context& gl, GLenum mode, const void* indirect) {
  return draw_indirect(gl, {.mode = mode, .indirect = true}, indirect);
}

Status draw_elements_indirect(Context& gl, GLenum mode, GLenum type, const void* indirect) {
  return draw_indirect(gl, {mode, true, type, true}, indirect);
}

Status multi_draw_arrays_indirect(Context& gl, GLenum mode, const void* indirect, GLsizei draws, GLsizei stride) {
  return draw_indirect(gl, {.mode = mode, .indirect = true}, indirect, draws, stride);
}

Status multi_draw_elements_indirect(Context& gl, GLenum mode, GLenum type, const void* indirect, GLsizei draws,
                                    GLsizei stride) {
  return draw_indirect(gl, {mode, true, type, true}, indirect, draws, stride);
}

Status multi_draw_arrays_indirect_count(Context& gl, GLenum mode, const void* indirect, GLintptr count_offset,
                                        GLsizei most, GLsizei stride) {
  return draw_indirect(gl, {.mode = mode, .indirect = true}, indirect, most, stride, count_offset);
}

Status multi_draw_elements_indirect_count(Context& gl, GLenum mode, GLenum type, const void* indirect,
                                          GLintptr count_offset, GLsizei most, GLsizei stride) {
  return draw_indirect(gl, {mode, true, type, true}, indirect, most, stride, count_offset);
}

Status dispatch_compute(Context& gl, GLuint x, GLuint y, GLuint z) {
  const GroupCounts groups = {x, y, z}, most = most_groups(gl);
  for (int i = 0; i < 3; ++i)
    REQUIRE(groups[i] <= most[i], rule::dispatch_groups_in_range, groups[i], "xyz"[i], most[i]);
  return run_compute(gl, groups);
}

/// Counts above the limits are undefined and raise no error; refgl runs nothing.
Status dispatch_compute_indirect(Context& gl, GLintptr offset) {
  REQUIRE(offset >= 0, rule::count_not_negative, "indirect", offset);
  GroupCounts groups{};
  std::memcpy(groups.data(), TRY(indirect_bytes(gl, GL_DISPATCH_INDIRECT_BUFFER, offset, sizeof groups)),
              sizeof groups);
  const GroupCounts most = most_groups(gl);
  if (groups[0] > most[0] || groups[1] > most[1] || groups[2] > most[2]) groups = {};
  return run_compute(gl, groups);
}

}  // namespace refgl::api
