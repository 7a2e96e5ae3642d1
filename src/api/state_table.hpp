// The rows of spec/state.txt: each piece of state that glGet* can return, and where it is kept.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "api/render_state.hpp"
#include "api/values.hpp"

namespace refgl::api {

enum class StateKind : std::uint8_t { plain, enable, mask, color };
enum class StateArea : std::uint8_t { render, context, binding, framebuffer, program, texture };

enum class StateIndices : std::uint8_t {
  none,
  counter_buffers,
  draw_buffers,
  feedback_buffers,
  image_units,
  sample_mask_words,
  storage_buffers,
  texture_units,
  uniform_buffers,
  vertex_bindings,
  viewports,
};

struct StateRecord {
  GLenum pname;
  std::uint8_t apis;  ///< A bit for each Api.
  StateKind kind;
  StateIndices indices;
  bool only_indexed;
  StateArea area;
  StateValue (*read)(const RenderState& state, GLuint index);  ///< For the area `render`.
  bool* (*flag)(RenderState& state, GLuint index);             ///< For its capabilities.
};
std::span<const StateRecord> all_state();

/// Null unless the context has this state.
const StateRecord* find_state(Context& gl, GLenum pname);

/// 0 if the context has no indexed form of such state.
GLuint index_count(Context& gl, StateIndices indices);

/// The error for an enum that has no row: it is either wrong, or legacy state that is not built.
Status unknown_state(Context& gl, const char* parameter, GLenum pname);

bool is_capability_on(Context& gl, const StateRecord& record, GLuint index);
StateValue binding_state(Context& gl, GLenum pname, std::optional<GLuint> index);
StateValue framebuffer_state(Context& gl, GLenum pname);

/// The values of glGetStringi(GL_SHADING_LANGUAGE_VERSION).
std::vector<const char*> language_versions(const Profile& profile);

template <typename T>
StateValue state_value(const T& value) {
  return value;
}

template <typename T, std::size_t count>
StateValue state_value(const std::array<T, count>& values) {
  StateValue result = std::is_floating_point_v<T> ? StateValue::reals({}) : StateValue::integers({});
  for (const T value : values) {
    if constexpr (std::is_floating_point_v<T>) {
      result.real[result.count++] = value;
    } else {
      result.integer[result.count++] = value;
    }
  }
  return result;
}

}  // namespace refgl::api
