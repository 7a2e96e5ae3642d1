#include "api/state_table.hpp"

#include "api/dispatcher.hpp"

namespace refgl::api {

RenderState& Context::render_state() { return render_state_.get(*this); }

const StateRecord* find_state(Context& gl, GLenum pname) {
  const unsigned api = 1U << static_cast<unsigned>(gl.profile().api);
  const auto records = all_state();
  for (const StateRecord *record = records.data(), *end = record + records.size(); record != end; ++record) {
    if (record->pname == pname) return (record->apis & api) != 0 && gl.has_enum(pname) ? record : nullptr;
  }
  return nullptr;
}

GLuint index_count(Context& gl, StateIndices indices) {
  const Limits& limits = gl.limits();
  switch (indices) {
    case StateIndices::none: return 0;
    case StateIndices::counter_buffers: return limits.max_atomic_counter_buffer_bindings;
    case StateIndices::draw_buffers: return gl.at_least(30, 32) ? limits.max_draw_buffers : 0;
    case StateIndices::feedback_buffers: return limits.max_transform_feedback_buffers;
    case StateIndices::image_units: return limits.max_image_units;
    case StateIndices::sample_mask_words: return limits.max_sample_mask_words;
    case StateIndices::storage_buffers: return limits.max_shader_storage_buffer_bindings;
    case StateIndices::texture_units: return gl.at_least(45, 0) ? limits.max_combined_texture_image_units : 0;
    case StateIndices::uniform_buffers: return limits.max_uniform_buffer_bindings;
    case StateIndices::vertex_bindings: return limits.max_vertex_attrib_bindings;
    case StateIndices::viewports: return gl.has_enum(GL_MAX_VIEWPORTS) ? limits.max_viewports : 0;
  }
  return 0;
}

Status unknown_state(Context& gl, const char* parameter, GLenum pname) {
  const EnumRecord* record = find_enum(pname);
  const bool legacy = gl.is_compatibility() && gl.has_enum(pname) && record->availability.versions[0] == 0 &&
                      record->availability.versions[1] != 0;
  if (legacy) return gl.dispatcher().not_built(fmt::format("{} in {}", enum_name(pname), gl.command()));
  return broken(rule::enum_accepted, parameter, enum_name(pname));
}

}  // namespace refgl::api
