#include "api/program.hpp"

#include <algorithm>

#include "api/values.hpp"

namespace refgl::api {

Programs& Context::programs() { return programs_.get(*this); }

void ProgramUse::assign(Context& gl, Program* program) {
  std::shared_ptr<Program> next;
  if (program) {
    next = gl.objects<Program>().share(ProgramId{program->name});
    ++program->uses;
  }
  release();
  names_ = &gl.names(GL_PROGRAM);
  program_ = std::move(next);
}

void ProgramUse::release() {
  if (!program_) return;
  --program_->uses;
  collect(*names_, *program_);
  program_.reset();
}

StagePrograms stages_of(Program& program) {
  StagePrograms programs{};
  for (const Stage stage : all_stages) {
    if (program.installed && program.installed->layout.stages[stage]) programs[stage] = &program;
  }
  return programs;
}

StagePrograms stages_of(const Pipeline& pipeline) {
  StagePrograms programs{};
  for (const Stage stage : all_stages) {
    Program* program = pipeline.stages[stage].get();
    if (program && program->installed->layout.stages[stage]) programs[stage] = program;
  }
  return programs;
}

StagePrograms Programs::active() const {
  if (current.get()) return stages_of(*current.get());
  return pipeline ? stages_of(*pipeline) : StagePrograms{};
}

std::vector<GLuint>& Programs::subroutines(Stage stage, const std::shared_ptr<LinkResult>& code) {
  Selection& selection = selections_[stage];
  if (selection.code.lock() == code) return selection.indices;
  selection = {code};
  const std::vector<layout::Resource>& uniforms = code->layout.list(layout::subroutine_uniform_interface(stage));
  for (const layout::UniformLocation& location : code->layout.stage(stage).subroutine_locations) {
    const bool used = location.resource != layout::nowhere;
    selection.indices.push_back(used ? uniforms[location.resource].members.front() : GL_INVALID_INDEX);
  }
  return selection.indices;
}

Result<Shader&> existing_shader(Context& gl, ShaderId id) {
  if (Shader* shader = gl.objects<Shader>().get(id)) return *shader;
  const auto name = static_cast<GLuint>(id);
  return broken(gl.objects<Shader>().in_use(id) ? rule::shader_name_is_shader : rule::shader_name_exists, name);
}

Result<Program&> existing_program(Context& gl, ProgramId id) {
  if (Program* program = gl.objects<Program>().get(id)) return *program;
  const auto name = static_cast<GLuint>(id);
  return broken(gl.objects<Program>().in_use(id) ? rule::program_name_is_program : rule::program_name_exists, name);
}

Result<Program&> linked_program(Context& gl, ProgramId id) {
  Program& program = TRY(existing_program(gl, id));
  REQUIRE(program.is_linked(), rule::program_is_linked, program.name);
  return program;
}

Result<Program*> linked_program_or_none(Context& gl, ProgramId id) {
  if (id == ProgramId{}) return nullptr;
  return &TRY(linked_program(gl, id));
}

void collect(NameTable& names, Shader& shader) {
  if (shader.delete_pending && shader.attachments == 0) names.erase(shader.name);
}

void collect(NameTable& names, Program& program) {
  if (!program.delete_pending || program.uses > 0) return;
  for (const std::shared_ptr<Shader>& shader : std::exchange(program.shaders, {})) {
    --shader->attachments;
    collect(names, *shader);
  }
  names.erase(program.name);
}

GLenum shader_type(Stage stage) {
  constexpr std::array<GLenum, all_stages.size()> types = {GL_VERTEX_SHADER,          GL_TESS_CONTROL_SHADER,
                                                           GL_TESS_EVALUATION_SHADER, GL_GEOMETRY_SHADER,
                                                           GL_FRAGMENT_SHADER,        GL_COMPUTE_SHADER};
  return types[static_cast<std::size_t>(stage)];
}

Result<Stage> stage_of_type(Context& gl, GLenum type) {
  for (const Stage stage : all_stages) {
    if (shader_type(stage) == type && gl.has_enum(type)) return stage;
  }
  return broken(rule::enum_accepted, "the shader type", enum_name(type));
}

Status return_string(std::string_view text, GLsizei capacity, GLsizei* length, GLchar* destination) {
  REQUIRE(capacity >= 0, rule::count_not_negative, "bufSize", capacity);
  write_string(text.data(), text.size(), capacity, length, destination);
  return {};
}

}  // namespace refgl::api
