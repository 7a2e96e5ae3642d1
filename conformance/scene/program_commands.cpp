// Scene commands that set uniforms and question the linked program.
#include <fmt/core.h>

#include <algorithm>

#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene_run.hpp"
#include "conformance/scene/values.hpp"

namespace refgl::conformance {
namespace {

GLuint uniform_index(const SceneRun& run, const std::string& name) {
  const char* text = name.c_str();
  GLuint index = GL_INVALID_INDEX;
  run.gl.GetUniformIndices(run.program, 1, &text, &index);
  return index;
}

GLint uniform_property(const SceneRun& run, GLuint index, GLenum property) {
  GLint value = 0;
  run.gl.GetActiveUniformsiv(run.program, 1, &index, property, &value);
  return value;
}

/// The block that `ubo array index` selects, in the array that this block is part of.
GLint selected_block(const SceneRun& run, GLint block) {
  if (run.block_array_index == 0) return block;
  std::string name(1024, '\0');
  GLsizei length = 0;
  run.gl.GetActiveUniformBlockName(run.program, block, static_cast<GLsizei>(name.size()), &length, name.data());
  name.resize(length);
  // In an array of arrays the number counts blocks in order; in a plain array the driver may order them as it likes.
  if (std::count(name.begin(), name.end(), '[') != 1) return block + run.block_array_index;
  name = fmt::format("{}[{}]", split_subscript(name).first, run.block_array_index);
  return static_cast<GLint>(run.gl.GetUniformBlockIndex(run.program, name.c_str()));
}

/// The block at the binding that `block binding` gave; GL_INVALID_INDEX if there is none.
GLuint block_at_binding(const SceneRun& run, GLenum interface) {
  if (interface != GL_UNIFORM_BLOCK && interface != GL_SHADER_STORAGE_BLOCK) {
    throw InputError("without names, only a uniform block or a storage block can be asked about");
  }
  GLint count = 0;
  const auto query = reinterpret_cast<PFNGLGETPROGRAMINTERFACEIVPROC>(run.gl.find("glGetProgramInterfaceiv"));
  query(run.program, interface, GL_ACTIVE_RESOURCES, &count);
  for (GLint block = 0; block < count; ++block) {
    const GLenum property = GL_BUFFER_BINDING;
    GLint binding = -1;
    run.gl.GetProgramResourceiv(run.program, interface, block, 1, &property, 1, nullptr, &binding);
    if (binding == run.block.binding) return block;
  }
  return GL_INVALID_INDEX;
}

struct MemberPlace {
  GLint block = 0;
  GLintptr offset = 0, matrix_stride = 0;
  bool row_major = false;
};

std::optional<MemberPlace> named_member(const SceneRun& run, const std::string& name) {
  const auto [array, element] = split_subscript(name);
  GLuint index = uniform_index(run, array);
  if (index == GL_INVALID_INDEX) index = uniform_index(run, array + "[0]");
  if (index == GL_INVALID_INDEX) return std::nullopt;
  const GLint block = uniform_property(run, index, GL_UNIFORM_BLOCK_INDEX);
  if (block < 0) return std::nullopt;
  return MemberPlace{selected_block(run, block),
                     uniform_property(run, index, GL_UNIFORM_OFFSET) +
                         GLintptr{element} * uniform_property(run, index, GL_UNIFORM_ARRAY_STRIDE),
                     uniform_property(run, index, GL_UNIFORM_MATRIX_STRIDE),
                     uniform_property(run, index, GL_UNIFORM_IS_ROW_MAJOR) != 0};
}

MemberPlace unnamed_member(const SceneRun& run) {
  if (run.block.binding < 0 || run.block.offset < 0) {
    throw InputError("without names, a member of a block needs `block binding` and `block offset` before it");
  }
  const GLuint block = block_at_binding(run, GL_UNIFORM_BLOCK);
  if (block == GL_INVALID_INDEX) throw SceneFailure(fmt::format("no uniform block has binding {}", run.block.binding));
  return {static_cast<GLint>(block) + run.block_array_index, run.block.offset, run.block.matrix_stride,
          run.block.row_major};
}

/// False if no block has such a member.
bool set_block_member(SceneRun& run, const std::string& name, const Type& type, const std::string& bytes) {
  if (run.block_buffers.empty() || parse_integer(name)) return false;
  const std::optional<MemberPlace> place = run.scene.requirements.spirv ? unnamed_member(run) : named_member(run, name);
  if (!place) return false;
  const auto buffer = run.block_buffers.find({run.program, place->block});
  if (buffer == run.block_buffers.end()) throw SceneFailure("`ubo array index` selects no active block");

  const GLintptr scalar = type.scalar_kind() == ScalarKind::float64 ? 8 : 4;
  GLintptr column_stride = place->matrix_stride;
  GLintptr row_stride = scalar;
  if (type.is_matrix() && place->row_major) std::swap(column_stride, row_stride);
  run.gl.BindBuffer(GL_UNIFORM_BUFFER, buffer->second);
  for (int i = 0; i < std::ssize(bytes) / scalar; ++i) {
    const GLintptr offset = place->offset + i / type.rows() * column_stride + i % type.rows() * row_stride;
    run.gl.BufferSubData(GL_UNIFORM_BUFFER, offset, scalar, &bytes[i * scalar]);
  }
  return true;
}

void set_uniform(SceneRun& run, Arguments& arguments) {
  run.need_program();
  const Type type = numeric_type_named(arguments.word());
  const std::string& name = arguments.word();
  // piglit's scenes without names give some members a longer type than they have values for.
  const bool may_end_early = run.scene.requirements.spirv && !run.block_buffers.empty() && !parse_integer(name);
  std::string bytes;
  for (int i = 0; i < type.component_count() && !(i > 0 && may_end_early && arguments.done()); ++i) {
    bytes += read_scalars(type.scalar_kind(), 1, arguments);
  }
  if (set_block_member(run, name, type, bytes)) return;

  const auto explicit_location = parse_integer(name);
  const GLint location =
      explicit_location ? static_cast<GLint>(*explicit_location) : run.gl.GetUniformLocation(run.program, name.c_str());
  if (location < 0) throw SceneFailure(fmt::format("the program has no active uniform `{}`", name));
  constexpr const char* suffixes[] = {"i", "i", "ui", "f", "d"};
  const char* suffix = suffixes[static_cast<int>(type.scalar_kind())];
  if (type.is_matrix()) {
    const std::string rows = type.rows() == type.columns() ? "" : fmt::format("x{}", type.rows());
    const auto command = run.gl.find(fmt::format("glUniformMatrix{}{}{}v", type.columns(), rows, suffix).c_str());
    reinterpret_cast<void (*)(GLint, GLsizei, GLboolean, const void*)>(command)(location, 1, GL_FALSE, bytes.data());
  } else {
    const auto command = run.gl.find(fmt::format("glUniform{}{}v", type.rows(), suffix).c_str());
    reinterpret_cast<void (*)(GLint, GLsizei, const void*)>(command)(location, 1, bytes.data());
  }
}

Stage stage_of(GLenum shader_type) {
  const auto* found = std::find(shader_types.begin(), shader_types.end(), shader_type);
  if (found == shader_types.end()) throw InputError("expected a shader type such as GL_FRAGMENT_SHADER");
  return all_stages[found - shader_types.begin()];
}

void set_subroutine(SceneRun& run, Arguments& arguments) {
  run.need_program();
  const GLenum type = arguments.gl_enum();
  const GLuint program = run.stage_programs[stage_of(type)];
  const std::string& uniform = arguments.word();
  const std::string& function = arguments.word();
  GLint locations = 0;
  run.gl.GetProgramStageiv(program, type, GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS, &locations);
  const GLint location = run.gl.GetSubroutineUniformLocation(program, type, uniform.c_str());
  if (location < 0 || location >= locations) throw SceneFailure(fmt::format("no subroutine uniform `{}`", uniform));
  std::vector<GLuint>& indices = run.subroutines[type];
  indices.resize(locations);
  indices[location] = run.gl.GetSubroutineIndex(program, type, function.c_str());
}

void expect_link(SceneRun& run, bool success) {
  run.link_status_checked = true;
  if (success) run.need_program();
  if (!success && !run.link_failure) run.fail("the program links, and the scene expects an error");
}

void expect_answer(SceneRun& run, GLenum property, std::string_view owner, GLint answer, GLint expected) {
  run.observe_integer(Observation::Kind::state, fmt::format("property {:#06x} of {}", property, owner), answer,
                      property);
  if (answer != expected) run.fail(fmt::format("expected {}, observed {}", expected, answer));
}

void verify_program(SceneRun& run, Arguments& arguments) {
  GLint value = 0;
  const GLenum property = arguments.gl_enum();
  run.gl.GetProgramiv(run.program, property, &value);
  expect_answer(run, property, "the program", value, arguments.integer_or_enum());
}

void verify_resource(SceneRun& run, Arguments& arguments) {
  const GLenum interface = arguments.gl_enum();
  const std::string& name = arguments.word();
  const GLenum property = arguments.gl_enum();
  const GLuint index = run.scene.requirements.spirv
                           ? block_at_binding(run, interface)
                           : run.gl.GetProgramResourceIndex(run.program, interface, name.c_str());
  if (index == GL_INVALID_INDEX) return run.fail(fmt::format("the interface has no active resource `{}`", name));
  GLint value = 0;
  run.gl.GetProgramResourceiv(run.program, interface, index, 1, &property, 1, nullptr, &value);
  expect_answer(run, property, name, value, arguments.integer_or_enum());
}

void verify_uniform(SceneRun& run, Arguments& arguments) {
  const std::string& name = arguments.word();
  const GLuint index = uniform_index(run, name);
  if (index == GL_INVALID_INDEX) return run.fail(fmt::format("the program has no active uniform `{}`", name));
  const GLenum property = arguments.gl_enum();
  expect_answer(run, property, name, uniform_property(run, index, property), arguments.integer_or_enum());
}

void choose_active_program(SceneRun& run, Arguments& arguments) {
  run.program = run.stage_programs[stage_of(arguments.gl_enum())];
  run.gl.ActiveShaderProgram(run.pipeline, run.program);
}

}  // namespace

std::span<const CommandForm> program_commands() {
  static constexpr CommandForm forms[] = {
      {"uniform NAME NAME ...", set_uniform},
      {"subuniform ENUM NAME NAME", set_subroutine},
      {"ubo array index INT", [](SceneRun& run, Arguments& a) { run.block_array_index = a.count(1 << 16); }},
      {"block array index INT", [](SceneRun& run, Arguments& a) { run.block_array_index = a.count(1 << 16); }},
      {"block binding INT", [](SceneRun& run, Arguments& a) { run.block.binding = a.count(max_unit); }},
      {"block offset INT", [](SceneRun& run, Arguments& a) { run.block.offset = a.count(1 << 30); }},
      {"block matrix stride INT", [](SceneRun& run, Arguments& a) { run.block.matrix_stride = a.count(1 << 16); }},
      {"block row major INT", [](SceneRun& run, Arguments& a) { run.block.row_major = a.integer() != 0; }},
      {"active shader program ENUM", choose_active_program},
      {"link success", [](SceneRun& run, Arguments&) { expect_link(run, true); }},
      {"link error", [](SceneRun& run, Arguments&) { expect_link(run, false); }},
      {"verify program_query ENUM NAME", verify_program},
      {"verify program_interface_query ENUM NAME ENUM NAME", verify_resource},
      {"active uniform NAME ENUM NAME", verify_uniform},
  };
  return forms;
}

}  // namespace refgl::conformance
