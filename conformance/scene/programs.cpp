// Compiles and links a scene's shaders.
#include <fmt/core.h>

#include <charconv>

#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

template <typename Get, typename GetLog>
std::string info_log(GLuint object, Get get, GetLog get_log) {
  GLint length = 0;
  get(object, GL_INFO_LOG_LENGTH, &length);
  std::string log(length + 1, '\0');
  get_log(object, length + 1, &length, log.data());
  log.resize(length);
  while (log.ends_with('\n')) log.pop_back();
  return log;
}

/// Drivers start a message with "0:LINE"; this makes it the scene's name and line.
std::string with_scene_lines(const std::string& log, const std::string& name, int line_before_source) {
  std::string result;
  for (std::size_t start = 0; start < log.size();) {
    const std::size_t end = std::min(log.find('\n', start), log.size() - 1) + 1;
    std::string_view line(&log[start], end - start);
    if (int number = 0; line.starts_with("0:")) {
      const auto [rest, error] = std::from_chars(line.data() + 2, line.data() + line.size(), number);
      if (error == std::errc()) {
        result += fmt::format("{}:{}", name, std::int64_t{number} + line_before_source);
        line.remove_prefix(rest - line.data());
      }
    }
    result += line;
    start = end;
  }
  return result;
}

void specialize_section(const SceneRun& run, GLuint shader, const ShaderSection& section) {
  const auto load = reinterpret_cast<PFNGLSHADERBINARYPROC>(run.gl.find("glShaderBinary"));
  const auto specialize = reinterpret_cast<PFNGLSPECIALIZESHADERPROC>(run.gl.find("glSpecializeShaderARB"));
  load(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, section.module.data(), static_cast<GLsizei>(section.module.size()));
  specialize(shader, "main", section.constant_ids.size(), section.constant_ids.data(), section.constant_values.data());
}

GLuint compile_section(SceneRun& run, const ShaderSection& section) {
  const Gl& gl = run.gl;
  const std::string source = source_with_version(run.scene, section);
  const int line_before_source = section.first_line - (source.size() == section.source.size() ? 1 : 2);
  const GLuint shader = gl.CreateShader(shader_types[section.stage]);
  if (shader == 0) {
    throw SceneFailure(fmt::format("this context has no {} shaders", to_string(section.stage)));
  }
  if (section.module.empty()) {
    const char* text = source.c_str();
    gl.ShaderSource(shader, 1, &text, nullptr);
    gl.CompileShader(shader);
  } else {
    specialize_section(run, shader, section);
  }
  GLint compiled = GL_FALSE;
  gl.GetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
  run.observe_integer(Observation::Kind::status,
                      fmt::format("compile status of the shader at line {}", section.first_line), compiled);
  if (compiled) return shader;

  const std::string log = info_log(shader, gl.GetShaderiv, gl.GetShaderInfoLog);
  const bool renumbers = !section.module.empty() || source.find("#line") != std::string::npos;
  run.outcome.end = Outcome::End::rejected;
  throw SceneFailure(fmt::format("{}: the {} shader does not compile:\n{}", run.scene.name, to_string(section.stage),
                                 renumbers ? log : with_scene_lines(log, run.scene.name, line_before_source)));
}

void give_blocks_buffers(SceneRun& run, GLuint program) {
  const Gl& gl = run.gl;
  if (!run.context.at_least(31, 30) && !run.context.extensions.contains("GL_ARB_uniform_buffer_object")) return;
  GLint blocks = 0;
  gl.GetProgramiv(program, GL_ACTIVE_UNIFORM_BLOCKS, &blocks);
  for (GLint block = 0; block < blocks; ++block) {
    GLint size = 0;
    gl.GetActiveUniformBlockiv(program, block, GL_UNIFORM_BLOCK_DATA_SIZE, &size);
    auto binding = static_cast<GLint>(run.block_buffers.size());
    if (run.scene.requirements.spirv) gl.GetActiveUniformBlockiv(program, block, GL_UNIFORM_BLOCK_BINDING, &binding);
    GLuint& buffer = run.block_buffers[{program, block}];
    gl.GenBuffers(1, &buffer);
    gl.BindBufferBase(GL_UNIFORM_BUFFER, binding, buffer);
    gl.BufferData(GL_UNIFORM_BUFFER, size, std::string(size, '\0').data(), GL_STATIC_DRAW);
    gl.UniformBlockBinding(program, block, binding);
  }
}

bool link_program(SceneRun& run, GLuint program) {
  const Gl& gl = run.gl;
  const Requirements& requirements = run.scene.requirements;
  if (requirements.separable || requirements.program_per_stage)
    gl.ProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
  gl.BindAttribLocation(program, rectangle_position, "piglit_vertex");
  gl.BindAttribLocation(program, rectangle_texcoord, "piglit_texcoord");
  gl.LinkProgram(program);
  GLint linked = GL_FALSE;
  gl.GetProgramiv(program, GL_LINK_STATUS, &linked);
  run.observe_integer(Observation::Kind::status, "link status", linked);
  if (linked) {
    give_blocks_buffers(run, program);
  } else {
    run.link_failure = info_log(program, gl.GetProgramiv, gl.GetProgramInfoLog);
  }
  return linked;
}

void build_pipeline(SceneRun& run) {
  constexpr PerStage<GLbitfield> stage_bits = {{GL_VERTEX_SHADER_BIT, GL_TESS_CONTROL_SHADER_BIT,
                                                GL_TESS_EVALUATION_SHADER_BIT, GL_GEOMETRY_SHADER_BIT,
                                                GL_FRAGMENT_SHADER_BIT, GL_COMPUTE_SHADER_BIT}};
  run.gl.GenProgramPipelines(1, &run.pipeline);
  run.gl.BindProgramPipeline(run.pipeline);
  for (const Stage stage : all_stages) {
    const GLuint program = run.stage_programs[stage];
    if (program == 0 || !link_program(run, program)) continue;
    run.gl.UseProgramStages(run.pipeline, stage_bits[stage], program);
    run.gl.ActiveShaderProgram(run.pipeline, program);
    run.program = program;
  }
}

}  // namespace

std::string source_with_version(const Scene& scene, const ShaderSection& section) {
  if (section.source.find("#version ") != std::string::npos) return section.source;
  const LanguageVersion language = scene.requirements.language;
  return fmt::format("#version {}{}\n{}", language.number, language.es && language.number > 100 ? " es" : "",
                     section.source);
}

void build_programs(SceneRun& run) {
  const bool program_per_stage = run.scene.requirements.program_per_stage;
  for (const ShaderSection& section : run.scene.shaders) {
    GLuint& program = program_per_stage ? run.stage_programs[section.stage] : run.program;
    if (program == 0) program = run.gl.CreateProgram();
    run.stage_programs[section.stage] = program;
    run.gl.AttachShader(program, compile_section(run, section));
  }
  if (program_per_stage) {
    build_pipeline(run);
  } else if (run.program != 0 && link_program(run, run.program)) {
    run.gl.UseProgram(run.program);
  }
}

}  // namespace refgl::conformance
