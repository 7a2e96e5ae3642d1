#include "tests/spirv/modules.hpp"

using namespace refgl::test;

namespace {

GLint shader_value(GLuint shader, GLenum pname) {
  GLint value = -1;
  glGetShaderiv(shader, pname, &value);
  return value;
}

GLint resource_value(GLuint program, GLenum interface, GLuint index, GLenum property) {
  GLint value = -99;
  glGetProgramResourceiv(program, interface, index, 1, &property, 1, nullptr, &value);
  return value;
}

/// A stage that uses one variable of the type %T.
std::string stage_with(const std::string& model, const std::string& storage, const std::string& decorations,
                       const std::string& types) {
  const bool is_varying = storage == "Input" || storage == "Output";
  return assembled({.model = model,
                    .interface = is_varying ? "%v" : "",
                    .decorations = decorations,
                    .declarations = types + "\n%P = OpTypePointer " + storage + " %T  %v = OpVariable %P " + storage,
                    .body = "%value = OpLoad %T %v"});
}

std::string block_stage(const std::string& model, int stride) {
  return stage_with(
      model, "Uniform",
      "OpName %T \"" + model + "\"  OpDecorate %T Block  OpDecorate %v Binding 3\n" +
          "OpMemberDecorate %T 0 Offset 160  OpMemberDecorate %T 1 Offset 16  OpMemberDecorate %T 1 RowMajor\n"
          "OpMemberDecorate %T 1 MatrixStride 32  OpDecorate %list ArrayStride " +
          std::to_string(stride),
      "%matrix = OpTypeMatrix %vec2 3  %list = OpTypeArray %matrix %u2  %T = OpTypeStruct %float %list");
}

}  // namespace

TEST_CASE("a module takes the place of a shader's source, until source is given again") {
  const GlContext gl;
  CHECK(integer_state(GL_NUM_SHADER_BINARY_FORMATS) == 1);
  CHECK(integer_state(GL_SHADER_BINARY_FORMATS) == GL_SHADER_BINARY_FORMAT_SPIR_V);
  CHECK(glGetStringi(GL_SPIR_V_EXTENSIONS, integer_state(GL_NUM_SPIR_V_EXTENSIONS) - 1) != nullptr);
  const GLuint shader = glCreateShader(GL_COMPUTE_SHADER);
  const char* source = "#version 460\nvoid main() {}";
  glShaderSource(shader, 1, &source, nullptr);
  glCompileShader(shader);
  CHECK_BREAKS("specialized-shader-has-module", glSpecializeShader(shader, "main", 0, nullptr, nullptr));
  CHECK_BREAKS("shader-binary-is-module", glShaderBinary(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, source, 24));
  const std::string module = assembled({});
  glShaderBinary(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, module.data(), static_cast<GLsizei>(module.size()));
  CHECK(shader_value(shader, GL_SPIR_V_BINARY) == GL_TRUE);
  CHECK(shader_value(shader, GL_COMPILE_STATUS) == GL_FALSE);
  CHECK(shader_value(shader, GL_SHADER_SOURCE_LENGTH) == 0);
  CHECK_BREAKS("shader-compiled-from-source", glCompileShader(shader));

  const GLuint id = 5;
  CHECK_BREAKS("specialized-entry-point-exists", glSpecializeShader(shader, "other", 0, nullptr, nullptr));
  CHECK_BREAKS("specialized-constant-exists", glSpecializeShader(shader, "main", 1, &id, &id));
  CHECK_BREAKS("specialized-constants-given", glSpecializeShader(shader, "main", 1, &id, nullptr));
  const GLuint vertex = shader_of_module(GL_VERTEX_SHADER, module);
  CHECK_BREAKS("specialized-entry-point-of-stage", glSpecializeShader(vertex, "main", 0, nullptr, nullptr));
  glSpecializeShader(shader, "main", 0, nullptr, nullptr);
  CHECK(shader_value(shader, GL_COMPILE_STATUS) == GL_TRUE);
  CHECK_BREAKS("shader-specialized-once", glSpecializeShader(shader, "main", 0, nullptr, nullptr));
  glShaderSource(shader, 1, &source, nullptr);
  CHECK(shader_value(shader, GL_SPIR_V_BINARY) == GL_FALSE);
}

TEST_CASE("OpenGL ES has no format of shader binaries") {
  const GlContext gl(Api::es, 32);
  CHECK(integer_state(GL_NUM_SHADER_BINARY_FORMATS) == 0);
  const GLuint shader = glCreateShader(GL_COMPUTE_SHADER);
  CHECK_BREAKS("enum-accepted", glShaderBinary(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, "", 0));
}

TEST_CASE("a program is all SPIR-V or all GLSL, with one module for each stage") {
  const GlContext gl;
  const std::string vertex = assembled({.model = "Vertex"});
  check_cites(program_log(program_of_modules({{GL_VERTEX_SHADER, vertex}, {GL_VERTEX_SHADER, vertex}})),
              "link-spirv-one-module");
  const GLuint program = unlinked_program_of("460", {{GL_FRAGMENT_SHADER, ""}});
  glAttachShader(program, specialized_shader(GL_VERTEX_SHADER, vertex));
  glLinkProgram(program);
  check_cites(program_log(program), "link-spirv-alone");
}

TEST_CASE("blocks are laid out as decorated, matched by binding, and reflected without names") {
  const GlContext gl;
  const GLuint program = program_of_modules(
      {{GL_VERTEX_SHADER, block_stage("Vertex", 64)}, {GL_FRAGMENT_SHADER, block_stage("Fragment", 64)}});
  CHECK(program_value(program, GL_ACTIVE_UNIFORM_BLOCKS) == 1);
  CHECK(program_value(program, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH) == 1);
  CHECK(glGetUniformBlockIndex(program, "Vertex") == GL_INVALID_INDEX);
  CHECK(resource_value(program, GL_UNIFORM_BLOCK, 0, GL_BUFFER_BINDING) == 3);
  CHECK(resource_value(program, GL_UNIFORM_BLOCK, 0, GL_BUFFER_DATA_SIZE) == 176);
  CHECK(resource_value(program, GL_UNIFORM, 0, GL_OFFSET) == 160);
  CHECK(resource_value(program, GL_UNIFORM, 1, GL_OFFSET) == 16);
  CHECK(resource_value(program, GL_UNIFORM, 1, GL_ARRAY_STRIDE) == 64);
  CHECK(resource_value(program, GL_UNIFORM, 1, GL_MATRIX_STRIDE) == 32);
  CHECK(resource_value(program, GL_UNIFORM, 1, GL_IS_ROW_MAJOR) == 1);
  check_cites(shader_log(specialized_shader(GL_VERTEX_SHADER, block_stage("Vertex", 72))), "spirv-block-laid-out",
              "not a multiple of 16");
  check_cites(shader_log(specialized_shader(GL_VERTEX_SHADER, block_stage("Vertex", 48))), "spirv-block-laid-out",
              "at least 64");
  check_cites(shader_log(specialized_shader(GL_VERTEX_SHADER, block_stage("Vertex", 80))), "spirv-block-laid-out",
              "at least 176");
}

TEST_CASE("inputs and uniforms are matched by location") {
  const GlContext gl;
  const auto log_of = [](const std::string& first, const std::string& second, const std::string& type, int location) {
    const auto at = [](int place) { return "OpDecorate %v Location " + std::to_string(place); };
    return program_log(program_of_modules(
        {{GL_VERTEX_SHADER, stage_with("Vertex", first, at(2), "%T = OpTypeVector %float 3")},
         {GL_FRAGMENT_SHADER, stage_with("Fragment", second, at(location), "%T = OpTypeVector " + type)}}));
  };
  CHECK(log_of("Output", "Input", "%float 3", 2).empty());
  check_cites(log_of("Output", "Input", "%float 3", 1), "link-input-has-output");
  check_cites(log_of("Output", "Input", "%int 3", 2), "link-varying-matches");
  CHECK(log_of("UniformConstant", "UniformConstant", "%int 3", 1).empty());
  check_cites(log_of("UniformConstant", "UniformConstant", "%int 3", 2), "link-uniform-matches");
}

TEST_CASE("a program binary keeps the module and its specialization") {
  const GlContext gl;
  const std::string module =
      assembled({.decorations = "OpDecorate %width SpecId 7  OpDecorate %size BuiltIn WorkgroupSize",
                 .declarations = "%uvec3 = OpTypeVector %uint 3  %width = OpSpecConstant %uint 1\n"
                                 "%size = OpSpecConstantComposite %uvec3 %width %u2 %u3"});
  const GLuint first = glCreateProgram();
  glAttachShader(first, specialized_shader(GL_COMPUTE_SHADER, module, {{7, 5}}));
  glLinkProgram(first);
  std::string binary(program_value(first, GL_PROGRAM_BINARY_LENGTH), '\0');
  GLenum format = 0;
  glGetProgramBinary(first, static_cast<GLsizei>(binary.size()), nullptr, &format, binary.data());
  const GLuint second = glCreateProgram();
  glProgramBinary(second, format, binary.data(), static_cast<GLsizei>(binary.size()));
  std::array<GLint, 3> size{};
  glGetProgramiv(second, GL_COMPUTE_WORK_GROUP_SIZE, size.data());
  CHECK(size == std::array{5, 2, 3});
  check_cites(shader_log(specialized_shader(GL_COMPUTE_SHADER, module, {{7, 0}})), "spirv-value-in-range",
              "size in x is 0");
}

TEST_CASE("a module that OpenGL cannot take fails to specialize, with the cause") {
  const GlContext gl;
  const auto check = [](const std::string& bytes, const std::string& rule, const std::string& text,
                        GLenum type = GL_COMPUTE_SHADER) {
    check_cites(shader_log(specialized_shader(type, bytes)), rule, text);
    CHECK_NO_ERROR();
  };
  std::string bytes = assembled({});
  check(bytes.substr(0, 24), "spirv-module-well-formed", "claims 2 words");
  bytes[5] = 3;
  check(bytes, "spirv-version-offered", "SPIR-V 1.3");
  check(assembled({.body = "%sum = OpFAdd %float %u1 %u1"}), "spirv-module-valid", "= OpFAdd");
  check(assembled({.capabilities = "OpCapability Int64"}), "spirv-feature-offered", "capability Int64");
  check(assembled({.declarations = "%sampler = OpTypeSampler"}), "spirv-feature-offered", "separate sampler");
  check(assembled({.declarations = "%empty = OpTypeStruct"}), "spirv-instruction-has-meaning", "no members");
  check(stage_with("Vertex", "Input", "OpDecorate %v BuiltIn VertexIndex", "%T = OpTypeVector %int 2"),
        "spirv-builtin-offered", "Vulkan", GL_VERTEX_SHADER);
  check(stage_with("Vertex", "Output", "OpDecorate %v BuiltIn Position", "%T = OpTypeVector %float 3"),
        "spirv-builtin-offered", "is a vec4, not a vec3", GL_VERTEX_SHADER);
  check(stage_with("Vertex", "Input", "", "%T = OpTypeVector %float 3"), "spirv-decoration-given", "no Location",
        GL_VERTEX_SHADER);

  std::string doubling = "%t0 = OpTypeStruct %float\n";
  for (int i = 1; i < 40; ++i) {
    doubling += fmt::format("%t{0} = OpTypeStruct %t{1} %t{1}\n", i, i - 1);
  }
  check(assembled({.declarations = doubling}), "spirv-within-capacity", "parts of types");

  std::string nested;
  for (int i = 0; i < 600; ++i) {
    nested = fmt::format(
        "OpSelectionMerge %m{0} None  OpBranchConditional %true %t{0} %m{0}  %t{0} = OpLabel\n{1}"
        "OpBranch %m{0}  %m{0} = OpLabel\n",
        i, nested);
  }
  check(assembled({.body = nested}), "spirv-within-capacity", "depths of nesting");
}

TEST_CASE("a module with any one word damaged is refused or links") {
  const GlContext gl;
  const std::string module = block_stage("Vertex", 64);
  int refused = 0;
  for (std::size_t byte = 20; byte < module.size(); byte += 4) {
    std::string damaged = module;
    damaged[byte] = static_cast<char>(damaged[byte] ^ 1 << byte / 4 % 5);
    const GLuint shader = specialized_shader(GL_VERTEX_SHADER, damaged);
    const bool explained = glGetError() != GL_NO_ERROR || !shader_log(shader).empty();
    REQUIRE(explained == (shader_value(shader, GL_COMPILE_STATUS) == GL_FALSE));
    refused += explained;
    const GLuint program = glCreateProgram();
    glAttachShader(program, shader);
    glLinkProgram(program);
    CHECK(program_value(program, GL_LINK_STATUS) == program_log(program).empty());
  }
  CHECK(refused > 0);
}
