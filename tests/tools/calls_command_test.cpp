#include <catch2/catch.hpp>

#include "tests/support/folders.hpp"
#include "tests/support/run_program.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

ProgramResult run_calls(std::string_view script, const std::string& options = "") {
  const ScratchFolder folder;
  folder.write("a.glcalls", script);
  folder.write("a.vert", "#version 330\nuniform vec2 u;\nvoid main() { gl_Position = u.xyxy; }");
  return folder.run("refgl calls a.glcalls " + options);
}

TEST_CASE("the shipped call scripts meet their expectations") {
  const auto name = GENERATE(as<std::string>(), "glGetActiveUniformBlockiv", "glGetActiveAtomicCounterBufferiv",
                             "glGetActiveUniformBlockName", "glUniformBlockBinding");
  const ProgramResult result =
      ScratchFolder().run("refgl calls '" + source_folder() + "/conformance/calls/scripts/" + name + ".glcalls'");
  INFO(result.output << result.errors);
  CHECK(result.status == 0);
  CHECK_THAT(result.output, Contains("expectations met"));
}

TEST_CASE("calls passes and reads back each kind of value") {
  const ProgramResult result = run_calls(R"script(
    p = program("a.vert")
    glUseProgram(p);  // as in C
    u = glGetUniformLocation(p, "u")
    glUniform2fv(u, 1, [0.1, -2])
    glGetUniformfv(p, u, &value[3])
    expect value == [0.1, -2, untouched]
    glGetActiveUniform(p, 0, 16, null, &size, &type, &name)
    expect type == GL_FLOAT_VEC2
    expect name != "v"
    glGenBuffers(1, &buffer)
    glBindBuffer(ARRAY_BUFFER, buffer)
    glBufferData(GL_ARRAY_BUFFER, 2 * 2, ushort(1, 0x302), GL_STATIC_DRAW)
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, 4, &bytes[4])
    expect bytes == [1, 0, 2, 3]
    glClear(GL_COLOR_BUFFER_BIT | 1)
    expect glGetError() == GL_INVALID_VALUE
    expect glIsBuffer(buffer) == GL_TRUE
  )script");
  INFO(result.errors);
  CHECK_THAT(result.output, Contains("type = GL_FLOAT_VEC2") && Contains("6 of 6 expectations met"));
}

TEST_CASE("calls shows an error with its rule, and fails only for an expectation") {
  const ProgramResult shown = run_calls("\xEF\xBB\xBFglUniformBlockBinding(7, 0, 0)  \r\n");
  CHECK(shown.status == 0);
  CHECK_THAT(shown.output, Contains("GL_INVALID_VALUE: ") && Contains("[program-name-exists, "));
  const auto script =
      GENERATE(as<std::string>(), "expect 1 > 2", "glFlush()\nexpect error GL_INVALID_ENUM",
               "glEnable(1)\nexpect error none", "glUseProgram(7)\nexpect error GL_INVALID_VALUE another-rule");
  const ProgramResult failed = run_calls(script, "--json");
  CHECK(failed.status == 1);
  CHECK_THAT(failed.output, Contains("\"failed\": 1"));
}

TEST_CASE("calls names the line and the cause of a mistake") {
  const auto [script, cause] = GENERATE(table<std::string, std::string>({
      {"glEnable(GL_BLEND\nglFlsuh()",
       "a.glcalls:1: expected ')' at the end of the line\na.glcalls:2: there is no command glFlsuh; did you mean "
       "glFlush"},
      {"\nglEnable()", "a.glcalls:2: glEnable takes 1 argument(s), not 0: void glEnable(GLenum cap)"},
      {"glEnable(GL_BLEMD)", "did you mean GL_BLEND"},
      {"glGetIntegerv(GL_VIEWPORT, null)", "the command writes here"},
      {"glGetIntegerv(GL_VIEWPORT, &box[2])", "wrote 4 elements to `box`, which has 2"},
      {"glDeleteBuffers(3, [1])", "needs 3 elements"},
      {"glShaderSource(1, 2, \"a\", null)", "fewer strings"},
      {"glBufferData(GL_ARRAY_BUFFER, 4, 1234, GL_STATIC_DRAW)", "give a list"},
      {"glEnable(0.5)", "0.5 is not an integer"},
      {"x = \"\"\"\nabc", "never closed"},
      {"x = " + std::string(1000, '['), "brackets nest"},
      {"x = file(\"missing\")", "cannot read"},
      {"context es 9.9", "9.9"},
  }));
  const ProgramResult result = run_calls(script);
  CHECK(result.status == 2);
  CHECK_THAT(result.errors, Contains(cause));
}

}  // namespace
}  // namespace refgl::test
