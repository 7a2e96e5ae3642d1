// Shader objects (OpenGL 4.6 §7.1, §7.2) and their queries (§7.14).
#include <algorithm>

#include "api/program_build.hpp"
#include "base/rules/spirv.hpp"
#include "spirv/specialize.hpp"

namespace refgl::api {
namespace {

std::string whole_source(const Shader& shader) {
  std::string source;
  if (!shader.strings) return source;
  for (const std::string& text : *shader.strings) source += text;
  return source;
}

Result<GLint> shader_parameter(Context& gl, const Shader& shader, GLenum pname) {
  switch (gl.has_enum(pname) ? pname : GL_NONE) {
    case GL_SHADER_TYPE: return static_cast<GLint>(shader_type(shader.stage));
    case GL_DELETE_STATUS: return shader.delete_pending;
    case GL_COMPILE_STATUS: return shader.compiled.tree != nullptr;
    case GL_INFO_LOG_LENGTH: return log_length(shader.info_log);
    case GL_SHADER_SOURCE_LENGTH: return shader.strings ? static_cast<GLint>(whole_source(shader).size() + 1) : 0;
    case GL_SPIR_V_BINARY: return shader.binary.has_value();
    default: return broken(rule::enum_accepted, "pname", enum_name(pname));
  }
}

Status check_choices(const spirv::Choices& choices, Stage stage, const SpirvModule& module) {
  const auto has_entry_point = [&](bool of_stage) {
    return std::any_of(choices.entry_points.begin(), choices.entry_points.end(), [&](const spirv::EntryPoint& entry) {
      return entry.name == module.entry_point && (!of_stage || entry.stage == stage);
    });
  };
  REQUIRE(has_entry_point(false), rule::specialized_entry_point_exists, module.entry_point);
  REQUIRE(has_entry_point(true), rule::specialized_entry_point_of_stage, module.entry_point, to_string(stage));
  for (const auto& constant : module.constants) {
    REQUIRE(choices.constant_ids.contains(constant.first), rule::specialized_constant_exists, constant.first);
  }
  return {};
}

}  // namespace

Result<GLuint> create_shader(Context& gl, GLenum type) {
  const Stage stage = TRY(stage_of_type(gl, type));
  Objects<Shader> shaders = gl.objects<Shader>();
  const std::shared_ptr<Shader> shader = shaders.create(shaders.reserve());
  shader->stage = stage;
  return shader->name;
}

Status shader_source(Context& gl, ShaderId id, GLsizei count, const GLchar* const* strings, const GLint* lengths) {
  Shader& shader = TRY(existing_shader(gl, id));
  shader.strings = TRY(source_strings(count, strings, lengths));
  shader.binary.reset();
  return {};
}

Status compile_shader(Context& gl, ShaderId id) {
  Shader& shader = TRY(existing_shader(gl, id));
  REQUIRE(!shader.binary, rule::shader_compiled_from_source, shader.name);
  Diagnostics diagnostics;
  if (shader.strings) {
    shader.compiled = compile_strings(gl, shader.stage, *shader.strings, diagnostics);
  } else {
    diagnostics.error(rule::shader_has_source, {});
  }
  shader.info_log = diagnostics.text();
  return {};
}

Status release_shader_compiler(Context& /*gl*/) { return {}; }

Status delete_shader(Context& gl, ShaderId id) {
  if (id == ShaderId{}) return {};
  Shader& shader = TRY(existing_shader(gl, id));
  shader.delete_pending = true;
  collect(gl.names(GL_SHADER), shader);
  return {};
}

Result<GLboolean> is_shader(Context& gl, ShaderId id) { return gl.objects<Shader>().get(id) != nullptr; }

Status shader_binary(Context& gl, GLsizei count, const GLuint* shaders, GLenum format, const void* binary,
                     GLsizei length) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(length >= 0, rule::count_not_negative, "length", length);
  for (GLsizei i = 0; shaders && i < count; ++i) TRY(existing_shader(gl, ShaderId{shaders[i]}));
  REQUIRE(format == GL_SHADER_BINARY_FORMAT_SPIR_V && gl.has_enum(format), rule::enum_accepted, "binaryFormat",
          enum_name(format));
  const std::string_view bytes(static_cast<const char*>(binary), binary ? length : 0);
  REQUIRE(spirv::is_module(bytes), rule::shader_binary_is_module, length);
  for (GLsizei i = 0; shaders && i < count; ++i) {
    Shader& shader = TRY(existing_shader(gl, ShaderId{shaders[i]}));
    shader.binary = bytes;
    shader.strings.reset();
    shader.compiled = {};
    shader.info_log.clear();
  }
  return {};
}

Status specialize_shader(Context& gl, ShaderId id, const GLchar* entry_point, GLuint count, const GLuint* ids,
                         const GLuint* values) {
  Shader& shader = TRY(existing_shader(gl, id));
  REQUIRE(shader.binary, rule::specialized_shader_has_module, shader.name);
  REQUIRE(!shader.compiled.tree, rule::shader_specialized_once, shader.name);
  REQUIRE(count == 0 || (ids && values), rule::specialized_constants_given, count);
  SpirvModule module{shader.binary.value_or(""), std::string(name_argument(entry_point))};
  for (GLuint i = 0; i < count; ++i) module.constants[ids[i]] = values[i];
  // A module that cannot be read raises no error; it fails to specialize.
  if (const std::optional<spirv::Choices> choices = spirv::choices_of(module.bytes)) {
    TRY(check_choices(*choices, shader.stage, module));
  }
  Diagnostics diagnostics;
  shader.compiled = specialize_module(gl, shader.stage, std::move(module), diagnostics);
  shader.info_log = diagnostics.text();
  return {};
}

Status get_shaderiv(Context& gl, ShaderId id, GLenum pname, GLint* params) {
  const Shader& shader = TRY(existing_shader(gl, id));
  const GLint value = TRY(shader_parameter(gl, shader, pname));
  if (params) *params = value;
  return {};
}

Status get_shader_info_log(Context& gl, ShaderId id, GLsizei capacity, GLsizei* length, GLchar* log) {
  return return_string(TRY(existing_shader(gl, id)).info_log, capacity, length, log);
}

Status get_shader_source(Context& gl, ShaderId id, GLsizei capacity, GLsizei* length, GLchar* source) {
  return return_string(whole_source(TRY(existing_shader(gl, id))), capacity, length, source);
}

/// Every precision is computed in 32 bits.
Status get_shader_precision_format(Context& /*gl*/, GLenum type, GLenum precision_type, GLint* range,
                                   GLint* precision) {
  REQUIRE(type == GL_VERTEX_SHADER || type == GL_FRAGMENT_SHADER, rule::enum_accepted, "shadertype", enum_name(type));
  REQUIRE(precision_type >= GL_LOW_FLOAT && precision_type <= GL_HIGH_INT, rule::enum_accepted, "precisiontype",
          enum_name(precision_type));
  const bool is_float = precision_type <= GL_HIGH_FLOAT;
  if (range) {
    range[0] = is_float ? 127 : 31;
    range[1] = is_float ? 127 : 30;
  }
  if (precision) *precision = is_float ? 23 : 0;
  return {};
}

}  // namespace refgl::api
