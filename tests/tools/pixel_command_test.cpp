#include <catch2/catch.hpp>

#include "tests/support/run_program.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

constexpr std::string_view layers = R"([require]
GLSL >= 1.50
SIZE 8 8
depthbuffer
[vertex shader]
in vec4 piglit_vertex;
out vec2 place;
void main() { gl_Position = piglit_vertex; place = piglit_vertex.xy; }
[fragment shader]
in vec2 place;
out vec4 color;
void main() { if (place.y > 0.5) discard; color = vec4(1, 0, 0, 0.5); }
[test]
clear color 0 0 1 1
clear
enable GL_BLEND
blend func GL_SRC_ALPHA GL_ONE_MINUS_SRC_ALPHA
enable GL_DEPTH_TEST
draw rect -1 -1 2 2
draw rect -1 -1 2 2
)";

TEST_CASE("pixel lists each fragment with its inputs, outputs, tests and blend") {
  const ScratchFolder folder;
  folder.write("a.shader_test", layers);
  const ProgramResult result = folder.run("refgl pixel a.shader_test 1 2");
  CHECK(result.status == 0);
  CHECK_THAT(result.output, Contains("a.shader_test:15: clear\n  permitted r 0  g 0  b 1  a 1\n"));
  CHECK_THAT(result.output,
             Contains("a.shader_test:19: fragment of triangle 0, coverage certain\n  inputs    place.y [-0.37"));
  CHECK_THAT(result.output, Contains("  outputs   color.x 1  color.y 0  color.z 0  color.w 0.5\n  depth     passes\n"
                                     "  blend     source * source.a + destination * (1 - source.a)\n"));
  CHECK_THAT(result.output, Contains("  depth     fails\n"));
  CHECK_THAT(result.output, Contains("pixel (1, 2) of the image: 128 0 128 191\n"));

  const std::string json = folder.run("refgl pixel --json a.shader_test 0 7 | tr -d ' \\n'").output;
  CHECK_THAT(json, Contains(R"("coverage":"onasharededge")") && Contains(R"("discarded":true)"));
  CHECK_THAT(json, Contains(R"("color":[0,0,255,255])"));
}

TEST_CASE("pixel refuses a place outside every framebuffer") {
  const ScratchFolder folder;
  folder.write("a.shader_test", layers);
  const ProgramResult result = folder.run("refgl pixel a.shader_test 8 0");
  CHECK(result.status == 2);
  CHECK_THAT(result.errors, Contains("pixel (8, 0) is outside the 8x8 window"));
}

}  // namespace
}  // namespace refgl::test
