// The commands that name a program's attributes (OpenGL 4.6 §11.1.1), captured outputs (§11.1.2.1) and fragment
// outputs (§15.2.3).
#include "api/resource_query.hpp"

namespace refgl::api {
namespace {

Result<std::string> bindable_name(const GLchar* name) {
  const std::string_view text = name_argument(name);
  REQUIRE(!text.starts_with("gl_"), rule::binding_name_not_reserved, text);
  return std::string(text);
}

Status check_special_varyings(Context& gl, const std::vector<std::string>& names, GLenum mode) {
  if (!gl.has_enum(GL_MAX_TRANSFORM_FEEDBACK_BUFFERS)) return {};
  int next_buffers = 0;
  for (const std::string& name : names) {
    if (name == "gl_NextBuffer") ++next_buffers;
    const bool special = name == "gl_NextBuffer" || layout::skipped_components(name) > 0;
    REQUIRE(!special || mode == GL_INTERLEAVED_ATTRIBS, rule::feedback_special_names_interleaved, name);
  }
  const int limit = gl.limits().max_transform_feedback_buffers;
  REQUIRE(next_buffers < limit, rule::feedback_next_buffer_count, next_buffers, limit);
  return {};
}

Result<GLint> fragment_output_property(Context& gl, ProgramId id, const GLchar* name, GLenum property) {
  const Program& program = TRY(linked_program(gl, id));
  if (!program.latest->layout.stages[Stage::fragment]) return -1;
  return resource_location(program, Interface::program_output, name, property);
}

}  // namespace

Status bind_attrib_location(Context& gl, ProgramId id, GLuint index, const GLchar* name) {
  Program& program = TRY(existing_program(gl, id));
  const GLuint limit = gl.limits().max_vertex_attribs;
  REQUIRE(index < limit, rule::attribute_binding_in_range, index, limit);
  program.options.attribute_locations[TRY(bindable_name(name))] = static_cast<int>(index);
  return {};
}

Status get_active_attrib(Context& gl, ProgramId id, GLuint index, GLsizei capacity, GLsizei* length, GLint* size,
                         GLenum* type, GLchar* name) {
  const std::span<const layout::Resource> attributes = active_attributes(TRY(existing_program(gl, id)));
  REQUIRE(index < attributes.size(), rule::resource_index_active, index, attributes.size());
  return describe_variable(attributes[index], capacity, length, size, type, name);
}

Result<GLint> get_attrib_location(Context& gl, ProgramId id, const GLchar* name) {
  const Program& program = TRY(linked_program(gl, id));
  return active_attributes(program).empty() ? -1 : resource_location(program, Interface::program_input, name);
}

Status transform_feedback_varyings(Context& gl, ProgramId id, GLsizei count, const GLchar* const* varyings,
                                   GLenum mode) {
  Program& program = TRY(existing_program(gl, id));
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(mode == GL_INTERLEAVED_ATTRIBS || mode == GL_SEPARATE_ATTRIBS, rule::enum_accepted, "bufferMode",
          enum_name(mode));
  const int limit = gl.limits().max_transform_feedback_separate_attribs;
  REQUIRE(mode != GL_SEPARATE_ATTRIBS || count <= limit, rule::feedback_separate_count, count, limit);
  std::vector<std::string> names;
  for (GLsizei i = 0; varyings && i < count; ++i) names.emplace_back(name_argument(varyings[i]));
  TRY(check_special_varyings(gl, names, mode));
  program.options.feedback_varyings = std::move(names);
  program.options.separate_feedback = mode == GL_SEPARATE_ATTRIBS;
  return {};
}

Status get_transform_feedback_varying(Context& gl, ProgramId id, GLuint index, GLsizei capacity, GLsizei* length,
                                      GLsizei* size, GLenum* type, GLchar* name) {
  const layout::Resource& varying = TRY(active_resource(gl, id, Interface::feedback_varying, index));
  return describe_variable(varying, capacity, length, size, type, name);
}

Status bind_frag_data_location_indexed(Context& gl, ProgramId id, GLuint color, GLuint index, const GLchar* name) {
  Program& program = TRY(existing_program(gl, id));
  const GLuint colors = index == 0 ? gl.limits().max_draw_buffers : gl.limits().max_dual_source_draw_buffers;
  REQUIRE(index <= 1 && color < colors, rule::fragment_binding_in_range, color, index);
  program.options.fragment_locations[TRY(bindable_name(name))] = {static_cast<int>(color), static_cast<int>(index)};
  return {};
}

Status bind_frag_data_location(Context& gl, ProgramId id, GLuint color, const GLchar* name) {
  return bind_frag_data_location_indexed(gl, id, color, 0, name);
}

Result<GLint> get_frag_data_location(Context& gl, ProgramId id, const GLchar* name) {
  return fragment_output_property(gl, id, name, GL_LOCATION);
}

Result<GLint> get_frag_data_index(Context& gl, ProgramId id, const GLchar* name) {
  return fragment_output_property(gl, id, name, GL_LOCATION_INDEX);
}

}  // namespace refgl::api
