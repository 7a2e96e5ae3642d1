#include <array>

#include "tests/api/program_texts.hpp"

using namespace refgl::test;

namespace {

GLuint program_in_use(const std::string& version, GLenum type, const std::string& text) {
  const GLuint program = program_of(version, {{type, text}});
  glUseProgram(program);
  return program;
}

}  // namespace

TEST_CASE("uniforms keep what they are given, converted for bools and transposed on request") {
  const GlContext gl;
  const GLuint program =
      program_in_use("460", GL_VERTEX_SHADER,
                     "layout(location = 0) uniform mat2x3 m; layout(location = 1) uniform bvec2 b;"
                     "layout(location = 2) uniform double d[2]; layout(location = 4) uniform int after;"
                     "void main() { m; b; d; after; }");
  const std::array<float, 6> rows = {1, 2, 3, 4, 5, 6};
  std::array<float, 6> columns{};
  glUniformMatrix2x3fv(0, 1, GL_TRUE, rows.data());
  glGetUniformfv(program, 0, columns.data());
  CHECK(columns == std::array<float, 6>{1, 3, 5, 2, 4, 6});

  std::array<GLint, 2> integers{};
  glUniform2f(1, -0.0F, 0.25F);
  glGetUniformiv(program, 1, integers.data());
  CHECK(integers == std::array{0, 1});

  const std::array<double, 3> beyond_the_end = {0.1, 7, 8};
  double value = 0;
  glProgramUniform1dv(program, 3, 3, beyond_the_end.data());
  glGetUniformdv(program, 3, &value);
  glGetUniformiv(program, 4, integers.data());
  CHECK(value == 0.1);
  CHECK(integers[0] == 0);
  CHECK_BREAKS("uniform-value-fits", glGetnUniformdv(program, 3, 7, &value));

  glLinkProgram(program);
  glGetUniformdv(program, 3, &value);
  CHECK(value == 0);
}

TEST_CASE("a uniform command must fit its uniform") {
  const GlContext gl;
  CHECK_BREAKS("uniform-program-active", glUniform1f(-1, 0));
  const GLuint program =
      program_in_use("460", GL_VERTEX_SHADER,
                     "layout(location = 0) uniform vec2 v; layout(location = 1) uniform sampler2D s[2];"
                     "layout(location = 5) uniform int idle; void main() { texture(s[1], v); }");
  glUniform1f(-1, 0);
  glUniform1i(5, 0);
  const std::array<float, 4> floats{};
  const std::array<GLint, 2> units = {3, 192};
  CHECK_BREAKS("uniform-location-exists", glUniform1f(4, 0));
  CHECK_BREAKS("uniform-type-matches", glUniform2i(0, 0, 0));
  CHECK_BREAKS("uniform-type-matches", glUniform1ui(1, 0));
  CHECK_BREAKS("uniform-count-for-array", glUniform2fv(0, 2, floats.data()));
  CHECK_BREAKS("uniform-unit-in-range", glUniform1iv(1, 2, units.data()));
  GLint unit = -1;
  glGetUniformiv(program, 1, &unit);
  CHECK(unit == 0);
}

TEST_CASE("OpenGL ES fixes the unit of an image") {
  const GlContext gl(Api::es, 31);
  program_in_use("310 es", GL_COMPUTE_SHADER,
                 "layout(local_size_x = 1) in; layout(location = 0, r32f) uniform highp image2D i;"
                 "void main() { imageSize(i); }");
  CHECK_BREAKS("uniform-image-unit-fixed", glUniform1i(0, 1));
}

TEST_CASE("OpenGL ES 2.0 does not transpose") {
  const GlContext gl(Api::es, 20);
  glUseProgram(program_of("100", {{GL_VERTEX_SHADER, "uniform mat2 m; void main() { m; }"}, {GL_FRAGMENT_SHADER, ""}}));
  const std::array<float, 4> matrix{};
  CHECK_BREAKS("uniform-not-transposed", glUniformMatrix2fv(0, 1, GL_TRUE, matrix.data()));
}

TEST_CASE("subroutine uniforms take compatible subroutines, until the program is used again") {
  const GlContext gl;
  std::array<GLuint, 2> indices = {0, 2};
  CHECK_BREAKS("subroutine-stage-active", glUniformSubroutinesuiv(GL_VERTEX_SHADER, 2, indices.data()));
  const GLuint program = program_in_use(
      "460", GL_VERTEX_SHADER,
      "subroutine void A(); subroutine void B(); layout(location = 1) subroutine uniform A a;"
      "layout(index = 4) subroutine(A) void f() {} subroutine(B) void g() {} subroutine(A, B) void h() {}"
      "void main() { a(); }");
  CHECK(glGetSubroutineIndex(program, GL_VERTEX_SHADER, "f") == 4);
  CHECK(glGetSubroutineUniformLocation(program, GL_VERTEX_SHADER, "a") == 1);
  CHECK_BREAKS("subroutine-count-matches", glUniformSubroutinesuiv(GL_VERTEX_SHADER, 1, indices.data()));
  CHECK_BREAKS("subroutine-index-active", glUniformSubroutinesuiv(GL_VERTEX_SHADER, 2, indices.data()));
  indices[1] = glGetSubroutineIndex(program, GL_VERTEX_SHADER, "g");
  CHECK_BREAKS("subroutine-type-matches", glUniformSubroutinesuiv(GL_VERTEX_SHADER, 2, indices.data()));
  indices[1] = 4;
  glUniformSubroutinesuiv(GL_VERTEX_SHADER, 2, indices.data());
  GLuint selected = 0;
  glGetUniformSubroutineuiv(GL_VERTEX_SHADER, 1, &selected);
  CHECK(selected == 4);
  glGetUniformSubroutineuiv(GL_VERTEX_SHADER, 0, &selected);
  CHECK(selected == GL_INVALID_INDEX);
  glUseProgram(program);
  glGetUniformSubroutineuiv(GL_VERTEX_SHADER, 1, &selected);
  CHECK(selected == glGetSubroutineIndex(program, GL_VERTEX_SHADER, "h"));
  CHECK_BREAKS("subroutine-location-in-range", glGetUniformSubroutineuiv(GL_VERTEX_SHADER, 2, &selected));
}
