// glGetIntegerv and its kin (OpenGL 4.6 §22.1).
#include <algorithm>

#include "api/areas.hpp"
#include "api/debug_output.hpp"
#include "api/query.hpp"
#include "api/registry.hpp"
#include "api/share_group.hpp"
#include "api/state_table.hpp"
#include "base/rules/state.hpp"

namespace refgl::api {
namespace {

bool extension_has_enum(Context& gl, GLenum value) {
  const EnumRecord* record = find_enum(value);
  if (!record) return false;
  Availability without_versions = record->availability;
  without_versions.versions = {};
  return without_versions.in(gl.profile());
}

const LimitRecord* find_limit(Context& gl, GLenum pname) {
  for (const LimitRecord& record : all_limits()) {
    if (record.gl_enum != pname) continue;
    if (record.compatibility_only) return gl.is_compatibility() ? &record : nullptr;
    return gl.at_least(record.desktop_version, record.es_version) || extension_has_enum(gl, pname) ? &record : nullptr;
  }
  return nullptr;
}

bool is_indexed_limit(GLenum pname) {
  return pname == GL_MAX_COMPUTE_WORK_GROUP_COUNT || pname == GL_MAX_COMPUTE_WORK_GROUP_SIZE;
}

std::int32_t limit_value(Context& gl, const LimitRecord& record, int index) {
  return (&(gl.limits().*record.first))[index];
}

GLbitfield context_flags(const ContextOptions& options) {
  return (options.forward_compatible ? GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT : 0) |
         (options.debug ? GL_CONTEXT_FLAG_DEBUG_BIT : 0) |
         (options.robust_access ? GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT : 0) |
         (options.no_error ? GL_CONTEXT_FLAG_NO_ERROR_BIT : 0);
}

/// §17.3.3: a query clamps it to the range of the stencil buffer.
GLint queried_stencil_reference(Context& gl, int face) {
  const auto bits = framebuffer_state(gl, GL_STENCIL_BITS).integer[0];
  return std::clamp(gl.render_state().stencil[face].reference, 0, (1 << bits) - 1);
}

StateValue context_state(Context& gl, GLenum pname) {
  const auto size = [](std::size_t value) { return static_cast<std::int64_t>(value); };
  switch (pname) {
    case GL_CONTEXT_FLAGS: return context_flags(gl.options());
    case GL_CONTEXT_PROFILE_MASK:
      return gl.is_core() ? GL_CONTEXT_CORE_PROFILE_BIT : GL_CONTEXT_COMPATIBILITY_PROFILE_BIT;
    case GL_CONTEXT_RELEASE_BEHAVIOR:
      return gl.options().flush_on_release ? GL_CONTEXT_RELEASE_BEHAVIOR_FLUSH : GL_NONE;
    case GL_CONTEXT_ROBUST_ACCESS: return gl.options().robust_access;
    case GL_DEBUG_GROUP_STACK_DEPTH: return size(gl.debug().groups.size());
    case GL_DEBUG_LOGGED_MESSAGES: return size(gl.debug().log.size());
    case GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH:
      return size(gl.debug().log.empty() ? 0 : gl.debug().log.front().text.size() + 1);
    case GL_MAJOR_VERSION: return gl.profile().version / 10;
    case GL_MINOR_VERSION: return gl.profile().version % 10;
    case GL_NUM_COMPRESSED_TEXTURE_FORMATS: return size(compressed_texture_formats(gl).size());
    case GL_NUM_EXTENSIONS: return size(gl.profile().extensions.count());
    case GL_NUM_SHADING_LANGUAGE_VERSIONS: return size(language_versions(gl.profile()).size());
    case GL_POLYGON_MODE:
      return gl.is_core() ? gl.render_state().polygon_mode[0] : state_value(gl.render_state().polygon_mode);
    case GL_RESET_NOTIFICATION_STRATEGY:
      return gl.options().lose_on_reset ? GL_LOSE_CONTEXT_ON_RESET : GL_NO_RESET_NOTIFICATION;
    case GL_STENCIL_REF: return queried_stencil_reference(gl, 0);
    case GL_STENCIL_BACK_REF: return queried_stencil_reference(gl, 1);
    case GL_TIMESTAMP: return size(timestamp());
    default: return {};  // An empty list.
  }
}

StateValue read_state(Context& gl, const StateRecord& record, std::optional<GLuint> index) {
  if (record.kind == StateKind::enable) return is_capability_on(gl, record, index.value_or(0));
  switch (record.area) {
    case StateArea::context: return context_state(gl, record.pname);
    case StateArea::binding: return binding_state(gl, record.pname, index);
    case StateArea::framebuffer: return framebuffer_state(gl, record.pname);
    case StateArea::program: return program_state(gl, record.pname, index.value_or(0));
    case StateArea::texture: {
      const bool of_active_unit = record.indices == StateIndices::texture_units && !index;
      const auto unit = of_active_unit ? texture_state(gl, GL_ACTIVE_TEXTURE, 0).integer[0] - GL_TEXTURE0 : 0;
      return texture_state(gl, record.pname, index.value_or(unit));
    }
    case StateArea::render: break;
  }
  StateValue value = record.read(gl.render_state(), index.value_or(0));
  if (record.kind == StateKind::mask) value.kind = StateValue::Kind::mask;
  if (record.kind == StateKind::color) value.kind = StateValue::Kind::color;
  return value;
}

}  // namespace

// Family: glGet(Boolean|Integer|Integer64|Float|Double)v
Status get_state(Context& gl, GLenum pname, Outputs outputs) {
  if (const LimitRecord* limit = find_limit(gl, pname)) {
    REQUIRE(!is_indexed_limit(pname), rule::state_needs_index, enum_name(pname));
    for (int i = 0; i < limit->count; ++i) outputs.write(limit_value(gl, *limit, i), i);
    return {};
  }
  const StateRecord* record = find_state(gl, pname);
  if (!record) return unknown_state(gl, "pname", pname);
  REQUIRE(!record->only_indexed, rule::state_needs_index, enum_name(pname));
  if (pname == GL_IMPLEMENTATION_COLOR_READ_FORMAT || pname == GL_IMPLEMENTATION_COLOR_READ_TYPE) {
    Result<ReadSource> source = read_source(gl);
    REQUIRE(source.ok() && source.take().color.data, rule::color_read_query_has_buffer, enum_name(pname));
  }
  if (pname == GL_COMPRESSED_TEXTURE_FORMATS) {
    int position = 0;
    for (const GLenum format : compressed_texture_formats(gl)) outputs.write(format, position++);
  } else {
    outputs.write(read_state(gl, *record, std::nullopt));
  }
  return {};
}

// Family: glGet(Boolean|Integer|Integer64|Float|Double)i_v
Status get_indexed_state(Context& gl, GLenum pname, GLuint index, Outputs outputs) {
  const LimitRecord* limit = is_indexed_limit(pname) ? find_limit(gl, pname) : nullptr;
  const StateRecord* record = find_state(gl, pname);
  const GLuint count = limit ? limit->count : record ? index_count(gl, record->indices) : 0;
  REQUIRE(count > 0, rule::state_has_indices, enum_name(pname));
  REQUIRE(index < count, rule::state_index_in_range, index, enum_name(pname), count);
  outputs.write(limit ? limit_value(gl, *limit, static_cast<int>(index)) : read_state(gl, *record, index));
  return {};
}

}  // namespace refgl::api
