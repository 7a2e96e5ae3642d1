// The commands of ARB_shader_objects that take either a shader or a program, and so have no core form.
#include "api/program.hpp"
#include "api/values.hpp"

namespace refgl::api {

Status delete_shader(Context& gl, ShaderId id);
Status delete_program(Context& gl, ProgramId id);
Status get_shaderiv(Context& gl, ShaderId id, GLenum pname, GLint* params);
Status get_programiv(Context& gl, ProgramId id, GLenum pname, Outputs params);
Status get_shader_info_log(Context& gl, ShaderId id, GLsizei capacity, GLsizei* length, GLchar* log);
Status get_program_info_log(Context& gl, ProgramId id, GLsizei capacity, GLsizei* length, GLchar* log);
Status get_attached_shaders(Context& gl, ProgramId id, GLsizei capacity, GLsizei* count, GLuint* shaders);

namespace {

bool names_shader(Context& gl, GLuint handle) { return gl.objects<Shader>().get(ShaderId{handle}) != nullptr; }

}  // namespace

Status delete_object_arb(Context& gl, GLuint handle) {
  return names_shader(gl, handle) ? delete_shader(gl, ShaderId{handle}) : delete_program(gl, ProgramId{handle});
}

Result<GLuint> get_handle_arb(Context& gl, GLenum pname) {
  REQUIRE(pname == GL_PROGRAM_OBJECT_ARB, rule::enum_accepted, "pname", enum_name(pname));
  return name_of(gl.programs().current.get());
}

// Family: glGetObjectParameter(f|i)vARB
Status get_object_parameter(Context& gl, GLuint handle, GLenum pname, Outputs params) {
  if (!names_shader(gl, handle)) {
    if (pname != GL_OBJECT_TYPE_ARB) return get_programiv(gl, ProgramId{handle}, pname, params);
    TRY(existing_program(gl, ProgramId{handle}));
    params.write(GL_PROGRAM_OBJECT_ARB);
    return {};
  }
  GLint value = GL_SHADER_OBJECT_ARB;
  if (pname != GL_OBJECT_TYPE_ARB) TRY(get_shaderiv(gl, ShaderId{handle}, pname, &value));
  params.write(value);
  return {};
}

Status get_info_log_arb(Context& gl, GLuint handle, GLsizei capacity, GLsizei* length, GLchar* log) {
  return names_shader(gl, handle) ? get_shader_info_log(gl, ShaderId{handle}, capacity, length, log)
                                  : get_program_info_log(gl, ProgramId{handle}, capacity, length, log);
}

Status get_attached_objects_arb(Context& gl, ProgramId id, GLsizei capacity, GLsizei* count, GLuint* handles) {
  return get_attached_shaders(gl, id, capacity, count, handles);
}

}  // namespace refgl::api
