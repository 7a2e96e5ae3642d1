#include <algorithm>
#include <catch2/catch.hpp>

#include "tests/support/run_program.hpp"
#include "tools/refgl/articles.hpp"

namespace refgl::test {
namespace {

TEST_CASE("explain answers for each kind of word") {
  const auto [word, expected] = GENERATE(table<std::string, std::string>({
      {"glUniformBlockBinding",
       "void glUniformBlockBinding(GLuint program, GLuint uniformBlockIndex, GLuint uniformBlockBinding)"},
      {"glUniformBlockBinding", "in OpenGL 3.1, OpenGL ES 3.0"},
      {"glUniformBlockBinding", "GL_INVALID_VALUE [uniform-binding-in-range, OpenGL 4.6 §7.6.3]"},
      {"uniformblockbinding", "The reference page differs"},
      {"uniform-binding-in-range", "Commands: glUniformBlockBinding"},
      {"0x0502", "GL_INVALID_OPERATION [program-name-is-program"},
      {"MAX_UNIFORM_BUFFER_BINDINGS", "GL_MAX_UNIFORM_BUFFER_BINDINGS = 0x8A2F"},
      {"GL_MAX_UNIFORM_BUFFER_BINDINGS", "Required: at least 84 in OpenGL 4.6; 72 in OpenGL ES 3.2"},
      {"glGetActiveUniformBlockName", "bufSize is X, but a size or count cannot be negative"},
      {"smoothstep", "vec3 smoothstep(float, float, vec3)"},
      {"gl_FragDepth", "in fragment shaders of GLSL 1.10 or GLSL ES 3.00"},
      {"precise", "GLSL 4.00, GLSL ES 3.20"},
  }));
  const ProgramResult result = ScratchFolder().run("refgl explain " + word);
  CHECK(result.status == 0);
  CHECK_THAT(result.output, Catch::Contains(expected));
}

TEST_CASE("explain lists no error for an argument that the command does not have") {
  CHECK_THAT(ScratchFolder().run("refgl explain glUniformBlockBinding").output, !Catch::Contains("GL_INVALID_ENUM"));
}

TEST_CASE("explain offers the near words for a misspelt one") {
  const ProgramResult result = ScratchFolder().run("refgl explain --json glUnifromBlockBindng");
  CHECK(result.status == 2);
  CHECK_THAT(result.errors, Catch::Contains("did you mean:\n  glUniformBlockBinding\n"));
  CHECK_THAT(result.output, Catch::Contains("\"glUniformBlockBinding\""));
}

TEST_CASE("every explanation is of a word that explain knows") {
  const std::vector<std::string_view> words = tools::explainable_words();
  for (const tools::Explanation& explanation : tools::all_explanations()) {
    CAPTURE(explanation.word);
    CHECK(std::ranges::binary_search(words, explanation.word));
  }
}

}  // namespace
}  // namespace refgl::test
