// Shader objects (OpenGL 4.6 §7.1, §7.2) and their queries (§7.14).
#include "api/program_build.hpp"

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
    case GL_SPIR_V_BINARY: return GL_FALSE;
    default: return broken(rule::enum_accepted, "pname", enum_name(pname));
  }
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
  return {};
}

Status compile_shader(Context& gl, ShaderId id) {
  Shader& shader = TRY(existing_shader(gl, id));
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

/// GL_SHADER_BINARY_FORMATS is empty, so no format is accepted.
Status shader_binary(Context& gl, GLsizei count, const GLuint* shaders, GLenum format, const void* /*binary*/,
                     GLsizei length) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(length >= 0, rule::count_not_negative, "length", length);
  for (GLsizei i = 0; shaders && i < count; ++i) TRY(existing_shader(gl, ShaderId{shaders[i]}));
  return broken(rule::enum_accepted, "binaryFormat", enum_name(format));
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
