#include "tests/spirv/modules.hpp"

#include <fmt/core.h>

#include "spirv/specialize.hpp"
#include "tests/support/rule_coverage.hpp"
#include "tests/support/run_program.hpp"

namespace refgl::test {

std::string assembled(const ModuleText& text) {
  std::string modes = text.modes;
  if (modes.empty() && text.model == "GLCompute") modes = "OpExecutionMode %main LocalSize 1 1 1";
  if (modes.empty() && text.model == "Fragment") modes = "OpExecutionMode %main OriginLowerLeft";
  std::string common = R"(
    %void = OpTypeVoid  %procedure = OpTypeFunction %void  %bool = OpTypeBool  %int = OpTypeInt 32 1
    %uint = OpTypeInt 32 0  %float = OpTypeFloat 32  %double = OpTypeFloat 64  %vec2 = OpTypeVector %float 2
    %vec4 = OpTypeVector %float 4  %uvec2 = OpTypeVector %uint 2
    %true = OpConstantTrue %bool  %false = OpConstantFalse %bool )";
  for (int i = 0; i < 10; ++i) common += "%u" + std::to_string(i) + " = OpConstant %uint " + std::to_string(i) + "\n";
  for (int i = 0; i < 5; ++i) common += "%f" + std::to_string(i) + " = OpConstant %float " + std::to_string(i) + "\n";
  const spirv::Assembly assembly =
      spirv::assemble("OpCapability Shader\nOpCapability Float64\n" + text.capabilities +
                      "\n%glsl = OpExtInstImport \"GLSL.std.450\"\nOpMemoryModel Logical GLSL450\nOpEntryPoint " +
                      text.model + " %main \"main\" " + text.interface + "\n" + modes + "\n" + text.decorations +
                      common + text.declarations + "\n%main = OpFunction %void None %procedure\n%entry = OpLabel\n" +
                      text.body + "\nOpReturn\nOpFunctionEnd\n" + text.functions);
  REQUIRE_THAT(assembly.error, Catch::Equals(""));
  return assembly.bytes;
}

std::string compiled_by_glslang(const std::string& suffix, const std::string& source) {
  const ScratchFolder folder;
  folder.write("shader." + suffix, "#version 460\n" + source);
  const ProgramResult result = folder.run("glslangValidator -G shader." + suffix + " -o out.spv >&2 && cat out.spv");
  INFO(result.errors);
  REQUIRE(result.status == 0);
  return result.output;
}

GLuint shader_of_module(GLenum type, const std::string& bytes) {
  const GLuint shader = glCreateShader(type);
  glShaderBinary(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, bytes.data(), static_cast<GLsizei>(bytes.size()));
  return shader;
}

GLuint specialized_shader(GLenum type, const std::string& bytes, const std::map<GLuint, GLuint>& constants) {
  Words ids, values;
  for (const auto& [id, value] : constants) {
    ids.push_back(id);
    values.push_back(value);
  }
  const GLuint shader = shader_of_module(type, bytes);
  glSpecializeShader(shader, "main", ids.size(), ids.data(), values.data());
  return shader;
}

std::string shader_log(GLuint shader) {
  std::array<char, 2000> log{};
  glGetShaderInfoLog(shader, log.size(), nullptr, log.data());
  return log.data();
}

GLuint program_of_modules(const std::vector<std::pair<GLenum, std::string>>& modules) {
  const GLuint program = glCreateProgram();
  for (const auto& [type, bytes] : modules) {
    const GLuint shader = specialized_shader(type, bytes);
    REQUIRE_THAT(shader_log(shader), Catch::Equals(""));
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  return program;
}

Words dispatched(const Words& contents) {
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer_with(GL_SHADER_STORAGE_BUFFER, contents));
  glDispatchCompute(1, 1, 1);
  CHECK_NO_ERROR();
  return buffer_contents<std::uint32_t>(GL_SHADER_STORAGE_BUFFER, contents.size());
}

Words results_of(ModuleText text, std::size_t count, const std::map<GLuint, GLuint>& constants) {
  text.decorations += R"(
    OpDecorate %words ArrayStride 4  OpMemberDecorate %Results 0 Offset 0  OpDecorate %Results BufferBlock
    OpDecorate %results Binding 0 )";
  text.declarations = R"(
    %words = OpTypeRuntimeArray %uint  %Results = OpTypeStruct %words  %to_results = OpTypePointer Uniform %Results
    %to_word = OpTypePointer Uniform %uint  %results = OpVariable %to_results Uniform )" +
                      text.declarations;
  for (std::size_t i = 0; i < count; ++i) {
    text.body += fmt::format("\n%place{0} = OpAccessChain %to_word %results %u0 %u{0}\nOpStore %place{0} %r{0}", i);
  }
  const GlContext gl;
  const GLuint shader = specialized_shader(GL_COMPUTE_SHADER, assembled(text), constants);
  REQUIRE_THAT(shader_log(shader), Catch::Equals(""));
  const GLuint program = glCreateProgram();
  glAttachShader(program, shader);
  glLinkProgram(program);
  glUseProgram(program);
  return dispatched(Words(count));
}

void check_cites(const std::string& log, const std::string& rule, const std::string& text) {
  REQUIRE_THAT(log, Catch::Contains("[" + rule + ",") && Catch::Contains(text));
  record_triggered(rule);
}

}  // namespace refgl::test
