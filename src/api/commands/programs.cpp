// Program objects (OpenGL 4.6 §7.3).
#include <algorithm>

#include "api/areas.hpp"
#include "api/program_build.hpp"

namespace refgl::api {

Result<GLuint> create_program(Context& gl) {
  Objects<Program> programs = gl.objects<Program>();
  return programs.create(programs.reserve())->name;
}

Status attach_shader(Context& gl, ProgramId program_id, ShaderId shader_id) {
  Program& program = TRY(existing_program(gl, program_id));
  Shader& shader = TRY(existing_shader(gl, shader_id));
  for (const std::shared_ptr<Shader>& attached : program.shaders) {
    REQUIRE(attached.get() != &shader, rule::shader_not_yet_attached, shader.name, program.name);
    REQUIRE(!gl.is_es() || attached->stage != shader.stage, rule::shader_one_for_each_stage, program.name,
            to_string(shader.stage));
  }
  program.shaders.push_back(gl.objects<Shader>().share(shader_id));
  ++shader.attachments;
  return {};
}

Status detach_shader(Context& gl, ProgramId program_id, ShaderId shader_id) {
  Program& program = TRY(existing_program(gl, program_id));
  Shader& shader = TRY(existing_shader(gl, shader_id));
  const auto attached =
      std::find(program.shaders.begin(), program.shaders.end(), gl.objects<Shader>().share(shader_id));
  REQUIRE(attached != program.shaders.end(), rule::shader_is_attached, shader.name, program.name);
  program.shaders.erase(attached);
  --shader.attachments;
  collect(gl.names(GL_SHADER), shader);
  return {};
}

Status link_program(Context& gl, ProgramId id) {
  Program& program = TRY(existing_program(gl, id));
  REQUIRE(!feedback_uses(gl, program), rule::program_not_relinked_during_feedback, program.name);
  Diagnostics diagnostics;
  std::vector<CompiledShader> shaders;
  for (const std::shared_ptr<Shader>& shader : program.shaders) {
    if (!shader->compiled.tree) {
      diagnostics.error(rule::link_shaders_compiled, {}, to_string(shader->stage), shader->name);
    }
    shaders.push_back(shader->compiled);
  }
  link_shaders(gl, program, std::move(shaders), program.options, std::move(diagnostics));
  return {};
}

Status use_program(Context& gl, ProgramId id) {
  Program* program = TRY(linked_program_or_none(gl, id));
  REQUIRE(!feedback_is_recording(gl), rule::program_kept_during_feedback);
  gl.programs().current.assign(gl, program);
  for (const Stage stage : all_stages) gl.programs().reset_subroutines(stage);
  return {};
}

Status program_parameteri(Context& gl, ProgramId id, GLenum pname, GLint value) {
  Program& program = TRY(existing_program(gl, id));
  REQUIRE((pname == GL_PROGRAM_SEPARABLE || pname == GL_PROGRAM_BINARY_RETRIEVABLE_HINT) && gl.has_enum(pname),
          rule::enum_accepted, "pname", enum_name(pname));
  REQUIRE(value == GL_TRUE || value == GL_FALSE, rule::program_parameter_boolean, value);
  (pname == GL_PROGRAM_SEPARABLE ? program.options.separable : program.retrievable_hint) = value == GL_TRUE;
  return {};
}

Status delete_program(Context& gl, ProgramId id) {
  if (id == ProgramId{}) return {};
  Program& program = TRY(existing_program(gl, id));
  program.delete_pending = true;
  collect(gl.names(GL_PROGRAM), program);
  return {};
}

Result<GLboolean> is_program(Context& gl, ProgramId id) { return gl.objects<Program>().get(id) != nullptr; }

Result<GLuint> create_shader_programv(Context& gl, GLenum type, GLsizei count, const GLchar* const* strings) {
  const Stage stage = TRY(stage_of_type(gl, type));
  std::vector<std::string> source = TRY(source_strings(count, strings, nullptr));
  Diagnostics diagnostics;
  CompiledShader shader = compile_strings(gl, stage, std::move(source), diagnostics);
  Objects<Program> programs = gl.objects<Program>();
  Program& program = *programs.create(programs.reserve());
  program.options.separable = true;
  link_shaders(gl, program, {std::move(shader)}, program.options, std::move(diagnostics));
  return program.name;
}

Status validate_program(Context& gl, ProgramId id) {
  Program& program = TRY(existing_program(gl, id));
  const Status status = program.is_linked() ? validate_stages(gl, stages_of(program), false)
                                            : broken(rule::program_is_linked, program.name);
  program.validated = status.ok();
  program.info_log = validation_log(status);
  return {};
}

}  // namespace refgl::api
