// Checked mode in the tessellation and geometry stages, and the message of a loop that does not end.
#include "tests/api/checked_mode.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

const std::string checked_vertices = fmt::format("void main() {{ {} }}", CheckedContext::covering);
constexpr const char* shows_v = "in float v; out vec4 color; void main() { color = vec4(v); }";

/// The control shader has outputs `c[]` and `p`, and its invocation is `i`. The evaluation shader's `v` is `value`.
std::string tessellate(CheckedContext& gl, const std::string& control, const std::string& value = "1") {
  glUseProgram(program_of(
      "450", {{GL_VERTEX_SHADER, checked_vertices},
              {GL_TESS_CONTROL_SHADER,
               "layout(vertices = 3) out; out float c[]; patch out float p; void main() { int i = gl_InvocationID;"
               "gl_TessLevelOuter[i] = 1; gl_TessLevelInner[0] = 1; gl_out[gl_InvocationID].gl_Position = "
               "gl_in[i].gl_Position;" +
                   control + " }"},
              {GL_TESS_EVALUATION_SHADER,
               "layout(triangles) in; in float c[]; patch in float p; out float v; void main() {"
               "gl_Position = gl_in[int(gl_TessCoord.y + 2 * gl_TessCoord.z)].gl_Position;\nv = " +
                   value + "; }"},
              {GL_FRAGMENT_SHADER, shows_v}}));
  glDrawArrays(GL_PATCHES, 0, 3);
  return gl.found();
}

std::string emit(CheckedContext& gl, const std::string& declarations, const std::string& body) {
  glUseProgram(program_of("450", {{GL_VERTEX_SHADER, "void main() { gl_Position = vec4(0, 0, 0, 1); }"},
                                  {GL_GEOMETRY_SHADER,
                                   "layout(points, invocations = 2) in; layout(points, max_vertices = 2) out;"
                                   "out float v;" +
                                       declarations + "void main() {" + body + "}"},
                                  {GL_FRAGMENT_SHADER, shows_v}}));
  glDrawArrays(GL_POINTS, 0, 1);
  return gl.found();
}

TEST_CASE("control invocations need barrier() to share their outputs") {
  CheckedContext gl;
  CHECK(tessellate(gl, "c[gl_InvocationID] = i;\nif (i == 0) p = c[1];", "p") == "missing-barrier:3");
  CHECK(gl.reports.back().invocation == "control invocation 0 of patch 0");
  CHECK(tessellate(gl, "c[gl_InvocationID] = i; barrier(); if (i == 0) p = c[1];", "p").empty());
  CHECK(tessellate(gl, "\np = i;", "p") == "data-race:3");
}

TEST_CASE("undefined values are followed through tessellation") {
  CheckedContext gl;
  const char* all_but_one = "if (i != 1) c[gl_InvocationID] = 1;";
  CHECK(tessellate(gl, all_but_one, "c[0] + c[2]").empty());
  CHECK(tessellate(gl, all_but_one, "c[1]") == "unset-value:2");
  CHECK(tessellate(gl, "c[gl_InvocationID] = 1;", "c[3]") == "index:3");
  CHECK(tessellate(gl, "float x;\ngl_TessLevelOuter[i] = x;") == "unset-value:3");
  CHECK(tessellate(gl, "", "float[](1.0)[int(gl_TessCoord.x)]") == "index:3");
  CHECK(gl.reports.back().invocation == "the evaluation of (1, 0) in patch 0");
}

TEST_CASE("a geometry shader's outputs count when they are emitted to their stream") {
  CheckedContext gl;
  CHECK(emit(gl, "", "v = 1; if (gl_InvocationID == 0) gl_Position = gl_in[0].gl_Position;\nEmitVertex();") ==
        "unset-value:3");
  CHECK(gl.reports.back().invocation == "geometry invocation 1 of primitive 0");
  CHECK(emit(gl, "", "gl_Position = gl_in[0].gl_Position;\nv = log(gl_Position.x); EmitVertex();") == "domain:3");
  CHECK(emit(gl, "layout(stream = 1) out float w;",
             "w = 1; EmitStreamVertex(1); v = 1; gl_Position = gl_in[0].gl_Position; EmitStreamVertex(0);")
            .empty());
}

TEST_CASE("a lost context names the loop that does not end, not one inside it or around it") {
  const GlContext context;
  // The dead branch makes a turn costly to the budget and quick to run.
  std::string costly = "if (never) {";
  for (int i = 0; i < 500; ++i) costly += "y = y * y + 1;";
  glUseProgram(program_of("450", {{GL_COMPUTE_SHADER,
                                   "layout(local_size_x = 1) in; uniform bool never; shared int y; void main() {\n"
                                   "for (int i = 0; i < 2; ++i)\nwhile (!never)\nfor (int j = 0; j < 50; ++j)" +
                                       costly + "} }"}}));
  glDispatchCompute(1, 1, 1);
  CHECK_THAT(pending_error(), Contains("in the loop at line 4 of the compute shader"));
  glFinish();
  CHECK_THAT(pending_error(), Contains("at line 4"));
}

}  // namespace
}  // namespace refgl::test
