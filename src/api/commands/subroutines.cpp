// Subroutines and subroutine uniforms (OpenGL 4.6 §7.10, §7.14).
#include <algorithm>
#include <iterator>

#include "api/resource_query.hpp"
#include "api/values.hpp"

namespace refgl::api {
namespace {

Result<Interface> subroutines_of(Context& gl, GLenum type) {
  return layout::subroutine_interface(TRY(stage_of_type(gl, type)));
}

Result<Interface> subroutine_uniforms_of(Context& gl, GLenum type) {
  return layout::subroutine_uniform_interface(TRY(stage_of_type(gl, type)));
}

Result<std::shared_ptr<LinkResult>> active_code(Context& gl, Stage stage) {
  const Program* program = gl.programs().active()[stage];
  REQUIRE(program, rule::subroutine_stage_active, to_string(stage));
  return program->installed;
}

Result<GLint> subroutine_parameter(const layout::LinkedProgram& program, Stage stage, GLenum pname) {
  const std::vector<layout::Resource>& subroutines = program.list(layout::subroutine_interface(stage));
  const std::vector<layout::Resource>& uniforms = program.list(layout::subroutine_uniform_interface(stage));
  switch (pname) {
    case GL_ACTIVE_SUBROUTINES: return static_cast<GLint>(subroutines.size());
    case GL_ACTIVE_SUBROUTINE_MAX_LENGTH: return longest_name(subroutines);
    case GL_ACTIVE_SUBROUTINE_UNIFORMS: return static_cast<GLint>(uniforms.size());
    case GL_ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH: return longest_name(uniforms);
    case GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS:
      return program.stages[stage] ? static_cast<GLint>(program.stage(stage).subroutine_locations.size()) : 0;
    default: return broken(rule::enum_accepted, "pname", enum_name(pname));
  }
}

}  // namespace

Result<GLuint> get_subroutine_index(Context& gl, ProgramId id, GLenum type, const GLchar* name) {
  return resource_index(gl, id, TRY(subroutines_of(gl, type)), name);
}

Status get_active_subroutine_name(Context& gl, ProgramId id, GLenum type, GLuint index, GLsizei capacity,
                                  GLsizei* length, GLchar* name) {
  const Interface interface = TRY(subroutines_of(gl, type));
  return return_string(TRY(active_resource(gl, id, interface, index)).name, capacity, length, name);
}

Result<GLint> get_subroutine_uniform_location(Context& gl, ProgramId id, GLenum type, const GLchar* name) {
  const Interface interface = TRY(subroutine_uniforms_of(gl, type));
  return resource_location(TRY(linked_program(gl, id)), interface, name);
}

Status get_active_subroutine_uniform_name(Context& gl, ProgramId id, GLenum type, GLuint index, GLsizei capacity,
                                          GLsizei* length, GLchar* name) {
  const Interface interface = TRY(subroutine_uniforms_of(gl, type));
  return return_string(TRY(active_resource(gl, id, interface, index)).name, capacity, length, name);
}

/// OpenGL 4.0 and ARB_shader_subroutine also accept the size and the name's length.
Status get_active_subroutine_uniformiv(Context& gl, ProgramId id, GLenum type, GLuint index, GLenum pname,
                                       GLint* values) {
  const Interface interface = TRY(subroutine_uniforms_of(gl, type));
  const layout::Resource& uniform = TRY(active_resource(gl, id, interface, index));
  switch (pname) {
    case GL_NUM_COMPATIBLE_SUBROUTINES:
    case GL_COMPATIBLE_SUBROUTINES: write_property(uniform, pname, values); return {};
    case GL_UNIFORM_SIZE: write_property(uniform, GL_ARRAY_SIZE, values); return {};
    case GL_UNIFORM_NAME_LENGTH: write_property(uniform, GL_NAME_LENGTH, values); return {};
    default: return broken(rule::enum_accepted, "pname", enum_name(pname));
  }
}

Status uniform_subroutinesuiv(Context& gl, GLenum type, GLsizei count, const GLuint* indices) {
  const Stage stage = TRY(stage_of_type(gl, type));
  const std::shared_ptr<LinkResult> code = TRY(active_code(gl, stage));
  const std::vector<layout::UniformLocation>& locations = code->layout.stage(stage).subroutine_locations;
  const std::vector<layout::Resource>& subroutines = code->layout.list(layout::subroutine_interface(stage));
  REQUIRE(count == std::ssize(locations), rule::subroutine_count_matches, count, locations.size());
  std::vector<GLuint> selection = gl.programs().subroutines(stage, code);
  for (GLsizei i = 0; indices && i < count; ++i) {
    if (locations[i].resource == layout::nowhere) continue;
    const layout::Resource& uniform =
        code->layout.list(layout::subroutine_uniform_interface(stage))[locations[i].resource];
    const GLuint index = selection[i] = indices[i];
    REQUIRE(index < subroutines.size() && subroutines[index].function != layout::nowhere, rule::subroutine_index_active,
            index);
    REQUIRE(std::count(uniform.members.begin(), uniform.members.end(), static_cast<int>(index)) > 0,
            rule::subroutine_type_matches, subroutines[index].name, uniform.name);
  }
  gl.programs().subroutines(stage, code) = std::move(selection);
  return {};
}

Status get_uniform_subroutineuiv(Context& gl, GLenum type, GLint location, GLuint* params) {
  const Stage stage = TRY(stage_of_type(gl, type));
  const std::vector<GLuint>& selection = gl.programs().subroutines(stage, TRY(active_code(gl, stage)));
  REQUIRE(location >= 0 && location < std::ssize(selection), rule::subroutine_location_in_range, location,
          selection.size());
  if (params) *params = selection[location];
  return {};
}

Status get_program_stageiv(Context& gl, ProgramId id, GLenum type, GLenum pname, Outputs values) {
  const Program& program = TRY(existing_program(gl, id));
  const Stage stage = TRY(stage_of_type(gl, type));
  values.write(TRY(subroutine_parameter(program.latest->layout, stage, pname)));
  return {};
}

}  // namespace refgl::api
