// glEnable and its kin, and hints (OpenGL 4.6 §21.5 and §22.1).
#include <algorithm>

#include "api/areas.hpp"
#include "api/debug_output.hpp"
#include "api/state_table.hpp"
#include "base/rules/state.hpp"

namespace refgl::api {
namespace {

Result<const StateRecord&> find_capability(Context& gl, GLenum capability) {
  const StateRecord* record = find_state(gl, capability);
  if (!record) return unknown_state(gl, "the capability", capability);
  REQUIRE(record->kind == StateKind::enable, rule::enum_accepted, "the capability", enum_name(capability));
  return *record;
}

Result<const StateRecord&> find_indexed_capability(Context& gl, GLenum capability, GLuint index) {
  const StateRecord* record = find_state(gl, capability);
  const GLuint count = record && record->kind == StateKind::enable ? index_count(gl, record->indices) : 0;
  REQUIRE(count > 0, rule::state_has_indices, enum_name(capability));
  REQUIRE(index < count, rule::state_index_in_range, index, enum_name(capability), count);
  return *record;
}

/// Null for a capability of the compatibility profile alone.
bool* capability_flag(Context& gl, const StateRecord& record, GLuint index) {
  if (record.pname == GL_DEBUG_OUTPUT) return &gl.debug().enabled;
  if (record.pname == GL_DEBUG_OUTPUT_SYNCHRONOUS) return &gl.debug().synchronous;
  return record.flag ? record.flag(gl.render_state(), index) : nullptr;
}

std::pair<GLenum, GLint> legacy_key(Context& gl, GLenum capability) {
  const bool per_unit = capability == GL_TEXTURE_1D || capability == GL_TEXTURE_2D || capability == GL_TEXTURE_3D ||
                        capability == GL_TEXTURE_CUBE_MAP || capability == GL_TEXTURE_RECTANGLE;
  return {capability, per_unit ? texture_state(gl, GL_ACTIVE_TEXTURE, 0).integer[0] - GL_TEXTURE0 : 0};
}

Status switch_capability(Context& gl, GLenum capability, bool on) {
  const StateRecord& record = TRY(find_capability(gl, capability));
  if (capability_flag(gl, record, 0)) {
    RenderState& state = gl.render_state();
    const std::size_t count = record.indices == StateIndices::draw_buffers ? state.color_outputs.size()
                              : record.indices == StateIndices::viewports  ? state.viewports.size()
                                                                           : 1;
    for (GLuint i = 0; i < count; ++i) *capability_flag(gl, record, i) = on;
  } else if (on) {
    gl.render_state().legacy_capabilities.insert(legacy_key(gl, capability));
  } else {
    gl.render_state().legacy_capabilities.erase(legacy_key(gl, capability));
  }
  return {};
}

Status switch_indexed_capability(Context& gl, GLenum capability, GLuint index, bool on) {
  const StateRecord& record = TRY(find_indexed_capability(gl, capability, index));
  *record.flag(gl.render_state(), index) = on;
  return {};
}

GLenum* hint_state(RenderState& state, GLenum target) {
  switch (target) {
    case GL_FRAGMENT_SHADER_DERIVATIVE_HINT: return &state.derivative_hint;
    case GL_GENERATE_MIPMAP_HINT: return &state.mipmap_hint;
    case GL_LINE_SMOOTH_HINT: return &state.line_smooth_hint;
    case GL_POLYGON_SMOOTH_HINT: return &state.polygon_smooth_hint;
    case GL_TEXTURE_COMPRESSION_HINT: return &state.compression_hint;
    default: return nullptr;
  }
}

}  // namespace

bool is_capability_on(Context& gl, const StateRecord& record, GLuint index) {
  const bool* flag = capability_flag(gl, record, index);
  return flag ? *flag : gl.render_state().legacy_capabilities.contains(legacy_key(gl, record.pname));
}

Status enable(Context& gl, GLenum capability) { return switch_capability(gl, capability, true); }
Status disable(Context& gl, GLenum capability) { return switch_capability(gl, capability, false); }

Status enable_i(Context& gl, GLenum capability, GLuint index) {
  return switch_indexed_capability(gl, capability, index, true);
}

Status disable_i(Context& gl, GLenum capability, GLuint index) {
  return switch_indexed_capability(gl, capability, index, false);
}

Result<bool> is_enabled(Context& gl, GLenum capability) {
  return is_capability_on(gl, TRY(find_capability(gl, capability)), 0);
}

Result<bool> is_enabled_i(Context& gl, GLenum capability, GLuint index) {
  return is_capability_on(gl, TRY(find_indexed_capability(gl, capability, index)), index);
}

Status hint(Context& gl, GLenum target, GLenum mode) {
  GLenum* state = hint_state(gl.render_state(), target);
  if (!state || !find_state(gl, target)) return unknown_state(gl, "target", target);
  REQUIRE(mode == GL_FASTEST || mode == GL_NICEST || mode == GL_DONT_CARE, rule::enum_accepted, "mode",
          enum_name(mode));
  *state = mode;
  return {};
}

}  // namespace refgl::api
