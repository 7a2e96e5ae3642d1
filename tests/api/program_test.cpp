#include <array>
#include <vector>

#include "tests/api/program_texts.hpp"
#include "tests/support/rule_coverage.hpp"

using namespace refgl::test;

namespace {

constexpr GLuint no_such_name = 999;
constexpr const char* lone_points = "layout(points) in; layout(points, max_vertices = 3) out;";

void check_log_cites(const std::string& log, const std::string& rule) {
  REQUIRE_THAT(log, Catch::Contains("[" + rule + ","));
  record_triggered(rule);
}

GLuint bound_pipeline(std::initializer_list<std::pair<GLbitfield, GLuint>> stages) {
  GLuint pipeline = 0;
  glGenProgramPipelines(1, &pipeline);
  glBindProgramPipeline(pipeline);
  for (const auto& [bits, program] : stages) glUseProgramStages(pipeline, bits, program);
  return pipeline;
}

}  // namespace

TEST_CASE("a name of the wrong kind is an invalid operation, and an unknown one an invalid value") {
  const GlContext gl;
  const GLuint shader = glCreateShader(GL_VERTEX_SHADER);
  const GLuint program = glCreateProgram();
  CHECK_BREAKS("program-name-exists", glLinkProgram(no_such_name));
  CHECK_BREAKS("program-name-is-program", glLinkProgram(shader));
  CHECK_BREAKS("shader-name-exists", glCompileShader(no_such_name));
  CHECK_BREAKS("shader-name-is-shader", glCompileShader(program));
  CHECK_BREAKS("program-is-linked", glUseProgram(program));
  CHECK_BREAKS("shader-is-attached", glDetachShader(program, shader));
  glAttachShader(program, shader);
  CHECK_BREAKS("shader-not-yet-attached", glAttachShader(program, shader));
  CHECK_BREAKS("shader-strings-given", glShaderSource(shader, 1, nullptr, nullptr));
  glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
  CHECK(program_value(program, GL_PROGRAM_SEPARABLE) == GL_FALSE);  // Not until it is linked.
  CHECK_BREAKS("program-parameter-boolean", glProgramParameteri(program, GL_PROGRAM_SEPARABLE, 2));
  std::array<char, 200> log{};
  glCompileShader(shader);
  glGetShaderInfoLog(shader, log.size(), nullptr, log.data());
  check_log_cites(log.data(), "shader-has-source");
  glLinkProgram(program);
  check_log_cites(program_log(program), "link-shaders-compiled");
}

TEST_CASE("OpenGL ES takes one shader for each stage, and only the stages of its version") {
  const GlContext gl(Api::es, 30);
  const GLuint program = unlinked_program_of("300 es", {{GL_VERTEX_SHADER, ""}});
  CHECK_BREAKS("shader-one-for-each-stage", glAttachShader(program, glCreateShader(GL_VERTEX_SHADER)));
  CHECK_BREAKS("enum-accepted", glCreateShader(GL_COMPUTE_SHADER));
}

TEST_CASE("deleted shaders and programs live on while they are in use") {
  const GlContext gl;
  const GLuint program = program_of("330", {{GL_VERTEX_SHADER, ""}});
  GLuint shader = 0;
  glGetAttachedShaders(program, 1, nullptr, &shader);
  glUseProgram(program);
  glDeleteProgram(program);
  CHECK(glIsShader(shader));
  CHECK(program_value(program, GL_DELETE_STATUS) == GL_TRUE);
  glUseProgram(0);
  CHECK_FALSE(glIsProgram(program));
  CHECK_FALSE(glIsShader(shader));
}

TEST_CASE("a stage's layout can be queried only where the stage exists") {
  const GlContext gl;
  const GLuint program = program_of("330", {{GL_VERTEX_SHADER, ""}, {GL_GEOMETRY_SHADER, lone_points}});
  CHECK(program_value(program, GL_GEOMETRY_VERTICES_OUT) == 3);
  CHECK(program_value(program, GL_GEOMETRY_SHADER_INVOCATIONS) == 1);
  GLint value = 0;
  CHECK_BREAKS("program-has-stage", glGetProgramiv(program, GL_TESS_GEN_MODE, &value));
}

TEST_CASE("bindings of attributes, outputs and varyings are checked, and wait for the next link") {
  const GlContext gl;
  const GLuint program = program_of("330", {{GL_VERTEX_SHADER, "in vec4 a; void main() { gl_Position = a; }"},
                                            {GL_FRAGMENT_SHADER, "out vec4 c; void main() { c = vec4(1); }"}});
  glBindAttribLocation(program, 5, "a");
  glBindFragDataLocationIndexed(program, 0, 1, "c");
  CHECK(glGetAttribLocation(program, "a") == 0);
  glLinkProgram(program);
  CHECK(glGetAttribLocation(program, "a") == 5);
  CHECK(glGetFragDataIndex(program, "c") == 1);
  CHECK_BREAKS("binding-name-not-reserved", glBindAttribLocation(program, 0, "gl_a"));
  CHECK_BREAKS("attribute-binding-in-range", glBindAttribLocation(program, 16, "a"));
  CHECK_BREAKS("fragment-binding-in-range", glBindFragDataLocationIndexed(program, 1, 1, "c"));
  const std::vector<const char*> next(5, "gl_NextBuffer");
  CHECK_BREAKS("feedback-separate-count", glTransformFeedbackVaryings(program, 5, next.data(), GL_SEPARATE_ATTRIBS));
  CHECK_BREAKS("feedback-special-names-interleaved",
               glTransformFeedbackVaryings(program, 1, next.data(), GL_SEPARATE_ATTRIBS));
  CHECK_BREAKS("feedback-next-buffer-count",
               glTransformFeedbackVaryings(program, 4, next.data(), GL_INTERLEAVED_ATTRIBS));
}

TEST_CASE("a program stays as it is while transform feedback records it") {
  const GlContext gl;
  const GLuint program = unlinked_program_of("330", {{GL_VERTEX_SHADER, "out float v;"}});
  const char* varying = "v";
  glTransformFeedbackVaryings(program, 1, &varying, GL_INTERLEAVED_ATTRIBS);
  glLinkProgram(program);
  glUseProgram(program);
  GLuint buffer = 0;
  glCreateBuffers(1, &buffer);
  glNamedBufferData(buffer, 16, nullptr, GL_STATIC_READ);
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
  glBeginTransformFeedback(GL_POINTS);
  CHECK_BREAKS("program-kept-during-feedback", glUseProgram(0));
  glPauseTransformFeedback();
  glUseProgram(0);
  CHECK_BREAKS("program-not-relinked-during-feedback", glLinkProgram(program));
}

TEST_CASE("a binary restores the link with its bindings, and a damaged one fails to link") {
  const GlContext gl;
  const GLuint program =
      unlinked_program_of("330", {{GL_VERTEX_SHADER, "in vec4 a; void main() { gl_Position = a; }"}});
  glBindAttribLocation(program, 7, "a");
  glLinkProgram(program);
  const GLsizei size = program_value(program, GL_PROGRAM_BINARY_LENGTH);
  std::vector<char> binary(size);
  GLenum format = 0;
  CHECK_BREAKS("program-binary-fits", glGetProgramBinary(program, size - 1, nullptr, &format, binary.data()));
  glGetProgramBinary(program, size, nullptr, &format, binary.data());
  const GLuint loaded = glCreateProgram();
  glProgramBinary(loaded, format, binary.data(), size);
  CHECK(glGetAttribLocation(loaded, "a") == 7);
  binary.back() ^= 1;
  glProgramBinary(loaded, format, binary.data(), size);
  CHECK_NO_ERROR();
  CHECK(program_value(loaded, GL_LINK_STATUS) == GL_FALSE);
  check_log_cites(program_log(loaded), "program-binary-intact");
}

TEST_CASE("a pipeline takes generated names, known stages and separable programs") {
  const GlContext gl;
  const GLuint whole = program_of("330", {{GL_VERTEX_SHADER, ""}});
  const char* source = "#version 330\nvoid main() {}";
  const GLuint separable = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &source);
  const GLuint pipeline = bound_pipeline({{GL_ALL_SHADER_BITS, separable}});
  GLint vertex = -1, fragment = -1;
  glGetProgramPipelineiv(pipeline, GL_VERTEX_SHADER, &vertex);
  glGetProgramPipelineiv(pipeline, GL_FRAGMENT_SHADER, &fragment);
  CHECK(vertex == 0);
  CHECK(fragment == static_cast<GLint>(separable));
  CHECK_BREAKS("pipeline-name-generated", glBindProgramPipeline(no_such_name));
  CHECK_BREAKS("pipeline-log-name-exists", glGetProgramPipelineInfoLog(no_such_name, 0, nullptr, nullptr));
  CHECK_BREAKS("pipeline-stage-bits-known", glUseProgramStages(pipeline, 0x40, separable));
  CHECK_BREAKS("pipeline-program-separable", glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, whole));
}

TEST_CASE("a draw fails if the pipeline's programs cannot run together") {
  const GlContext gl(Api::es, 32);
  const GLuint both = program_of("320 es", {{GL_VERTEX_SHADER, ""}, {GL_FRAGMENT_SHADER, ""}}, true);
  const GLuint geometry = program_of("320 es", {{GL_GEOMETRY_SHADER, lone_points}}, true);
  const GLuint vertex = program_of("320 es", {{GL_VERTEX_SHADER, "out float unmatched;"}}, true);
  const GLuint fragment = program_of("320 es", {{GL_FRAGMENT_SHADER, ""}}, true);
  bound_pipeline({});
  CHECK_BREAKS("pipeline-not-empty", glDrawArrays(GL_POINTS, 0, 1));
  bound_pipeline({{GL_VERTEX_SHADER_BIT, both}});
  CHECK_BREAKS("pipeline-programs-whole", glDrawArrays(GL_POINTS, 0, 1));
  bound_pipeline({{GL_ALL_SHADER_BITS, both}, {GL_GEOMETRY_SHADER_BIT, geometry}});
  CHECK_BREAKS("pipeline-programs-contiguous", glDrawArrays(GL_POINTS, 0, 1));
  bound_pipeline({{GL_GEOMETRY_SHADER_BIT, geometry}});
  CHECK_BREAKS("pipeline-stage-needed", glDrawArrays(GL_POINTS, 0, 1));
  const GLuint pipeline = bound_pipeline({{GL_VERTEX_SHADER_BIT, vertex}, {GL_FRAGMENT_SHADER_BIT, fragment}});
  CHECK_BREAKS("pipeline-stages-fit", glDrawArrays(GL_POINTS, 0, 1));
  GLint valid = -1;
  glValidateProgramPipeline(pipeline);
  glGetProgramPipelineiv(pipeline, GL_VALIDATE_STATUS, &valid);
  CHECK(valid == GL_FALSE);
}

TEST_CASE("a sampler that no code names does not conflict with one of another type") {
  const GlContext gl;
  const auto is_valid = [](const std::string& index) {
    const GLuint program = program_of("460", {{GL_VERTEX_SHADER,
                                               "layout(binding = 0) uniform sampler2D flats[2][2];"
                                               "layout(binding = 1) uniform samplerCube cube;"
                                               "void main() { gl_Position = texture(flats" +
                                                   index + ", vec2(0)) + texture(cube, vec3(1)); }"}});
    glValidateProgram(program);
    return program_value(program, GL_VALIDATE_STATUS) == GL_TRUE;
  };
  CHECK(is_valid("[0][0]"));
  CHECK(is_valid("[1][gl_VertexID]"));
  CHECK_FALSE(is_valid("[0][1]"));
  CHECK_FALSE(is_valid("[0][gl_VertexID]"));
}

TEST_CASE("a draw fails while samplers of two types share a unit, or a block's buffer is mapped") {
  const GlContext gl(Api::es, 30);
  const GLuint program =
      program_of("300 es", {{GL_VERTEX_SHADER,
                             "uniform sampler2D flat2d; uniform samplerCube cube; uniform B { vec4 v; };"
                             "void main() { gl_Position = texture(flat2d, v.xy) + texture(cube, v.xyz); }"},
                            {GL_FRAGMENT_SHADER, ""}});
  glUseProgram(program);
  CHECK_BREAKS("sampler-types-agree", glDrawArrays(GL_POINTS, 0, 1));
  glUniform1i(glGetUniformLocation(program, "cube"), 1);
  glDrawArrays(GL_POINTS, 0, 1);
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
  glBufferData(GL_UNIFORM_BUFFER, 16, nullptr, GL_STATIC_DRAW);
  glMapBufferRange(GL_UNIFORM_BUFFER, 0, 16, GL_MAP_READ_BIT);
  CHECK_BREAKS("shader-buffer-unmapped", glDrawArrays(GL_POINTS, 0, 1));
}

TEST_CASE("the commands of ARB_shader_objects take either kind of object") {
  const GlContext gl(Api::compatibility, 46);
  const GLuint program = program_of("110", {{GL_VERTEX_SHADER, ""}});
  GLuint shader = 0;
  glGetAttachedObjectsARB(program, 1, nullptr, &shader);
  GLint type = 0;
  GLfloat linked = 0;
  glGetObjectParameterivARB(shader, GL_OBJECT_TYPE_ARB, &type);
  glGetObjectParameterfvARB(program, GL_OBJECT_LINK_STATUS_ARB, &linked);
  CHECK(type == GL_SHADER_OBJECT_ARB);
  CHECK(linked == 1);
  glDeleteObjectARB(program);
  CHECK_FALSE(glIsProgram(program));
  CHECK_BREAKS("program-name-exists", glGetInfoLogARB(program, 0, nullptr, nullptr));
}
