// Draws with tessellation and geometry shaders (OpenGL 4.6 §11.2 and §11.3), and what they can select and count.
#include "tests/api/drawing.hpp"

namespace refgl::test {
namespace {

using Integers = std::vector<GLint>;

const std::string numbered_vertices = "out int id; void main() { id = gl_VertexID; }";
const std::string solid_fragments = "out vec4 color; void main() { color = vec4(1); }";

/// Each invocation covers the viewport, after running `selection`.
std::string covering_geometry(int invocations, const std::string& selection) {
  return fmt::format(R"(layout(points, invocations = {}) in; layout(triangle_strip, max_vertices = 3) out;
    void main() {{ for (int i = 0; i < 3; ++i) {{
      gl_Position = vec4(i == 1 ? 3 : -1, i == 2 ? 3 : -1, 0, 1); {}; EmitVertex(); }} }})",
                     invocations, selection);
}

void use_stages(TypedTexts texts) {
  glUseProgram(program_of("460", texts));
  new_bound_vertex_array();
}

void begin_capture(GLenum mode, GLuint index, std::size_t integers) {
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, index,
                   buffer_with(GL_TRANSFORM_FEEDBACK_BUFFER, Integers(integers, -1)));
  glBeginTransformFeedback(mode);
}

/// What a draw writes to binding point 0, which has room for `integers`.
Integers captured(GLenum mode, int vertices, std::size_t integers, GLenum primitive = GL_POINTS) {
  begin_capture(primitive, 0, integers);
  glDrawArrays(mode, 0, vertices);
  glEndTransformFeedback();
  CHECK_NO_ERROR();
  return buffer_contents<GLint>(GL_TRANSFORM_FEEDBACK_BUFFER, integers);
}

/// The geometry shader emits a point for each of its input vertices.
void use_echo(const std::string& input) {
  use_stages({{GL_VERTEX_SHADER, numbered_vertices},
              {GL_GEOMETRY_SHADER, "layout(" + input + R"() in; layout(points, max_vertices = 6) out;
                in int id[]; layout(xfb_offset = 0) out int seen;
                void main() { for (int i = 0; i < id.length(); ++i) { seen = id[i]; EmitVertex(); } })"}});
}

template <typename Action>
GLuint counted(GLenum target, GLuint stream, Action action) {
  const GLuint query = one_name(glGenQueries);
  glBeginQueryIndexed(target, stream, query);
  action();
  glEndQueryIndexed(target, stream);
  GLuint result = 99;
  glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
  CHECK_NO_ERROR();
  return result;
}

}  // namespace

TEST_CASE("a draw's mode must suit the tessellation and geometry stages") {
  const GlContext context;
  use_echo("lines");
  CHECK_BREAKS("primitives-suit-geometry-shader", glDrawArrays(GL_LINES_ADJACENCY, 0, 4));
  begin_capture(GL_LINES, 0, 8);
  CHECK_BREAKS("draw-mode-suits-feedback", glDrawArrays(GL_LINES, 0, 2));
  glEndTransformFeedback();

  use_stages({{GL_VERTEX_SHADER, ""},
              {GL_TESS_EVALUATION_SHADER, "layout(quads, point_mode) in;"},
              {GL_GEOMETRY_SHADER, "layout(triangles) in; layout(points, max_vertices = 1) out;"}});
  CHECK_BREAKS("tessellation-needs-patches", glDrawArrays(GL_TRIANGLES, 0, 3));
  CHECK_BREAKS("primitives-suit-geometry-shader", glDrawArrays(GL_PATCHES, 0, 3));
}

TEST_CASE("a geometry shader gets adjacent vertices as tables 10.1 and 10.2 list them") {
  const GlContext context;
  use_echo("lines_adjacency");
  CHECK(captured(GL_LINE_STRIP_ADJACENCY, 5, 9) == Integers{0, 1, 2, 3, 1, 2, 3, 4, -1});
  use_echo("triangles_adjacency");
  CHECK(captured(GL_TRIANGLE_STRIP_ADJACENCY, 7, 6) == Integers{0, 1, 2, 5, 4, 3});
  CHECK(captured(GL_TRIANGLE_STRIP_ADJACENCY, 10, 18) ==
        Integers{0, 1, 2, 6, 4, 3, 4, 0, 2, 5, 6, 8, 4, 2, 6, 9, 8, 7});
  glProvokingVertex(GL_FIRST_VERTEX_CONVENTION);
  CHECK(captured(GL_TRIANGLE_STRIP_ADJACENCY, 8, 12) == Integers{0, 1, 2, 6, 4, 3, 2, 5, 6, 7, 4, 0});
}

TEST_CASE("emitted strips end where the shader says, and at max_vertices") {
  const GlContext context;
  use_stages(
      {{GL_VERTEX_SHADER, ""}, {GL_GEOMETRY_SHADER, R"(layout(points) in; layout(triangle_strip, max_vertices = 9) out;
                layout(xfb_offset = 0) out int number;
                void main() { for (int i = 0; i < 12; ++i) {
                  number = i; EmitVertex(); if (i == 3 || i == 5) EndPrimitive(); } })"}});
  CHECK(captured(GL_POINTS, 1, 12, GL_TRIANGLES) == Integers{0, 1, 2, 2, 1, 3, 6, 7, 8, -1, -1, -1});
}

TEST_CASE("the control invocations of a patch share its outputs") {
  const GlContext context;
  use_stages({{GL_VERTEX_SHADER, numbered_vertices},
              {GL_TESS_CONTROL_SHADER, R"(layout(vertices = 3) out; in int id[]; out int twice[]; patch out int sum;
                void main() {
                  twice[gl_InvocationID] = 2 * id[gl_InvocationID];
                  barrier();
                  if (gl_InvocationID == 1) sum = twice[0] + twice[1] + twice[2];
                  gl_TessLevelOuter[gl_InvocationID] = 1; })"},
              {GL_TESS_EVALUATION_SHADER, R"(layout(isolines) in; in int twice[]; patch in int sum;
                layout(xfb_offset = 0) out ivec2 seen;
                void main() { seen = gl_TessCoord.x == 0 ? ivec2(gl_PrimitiveID, sum)
                                                         : ivec2(gl_PatchVerticesIn, twice[gl_PrimitiveID]); })"}});
  glPatchParameteri(GL_PATCH_VERTICES, 2);  // So the third input vertex is out of range, and reads zero.
  CHECK(captured(GL_PATCHES, 5, 8, GL_LINES) == Integers{0, 2, 3, 0, 1, 10, 3, 6});
}

TEST_CASE("each vertex stream has its own buffers, counts and overflow") {
  const GlContext context;
  use_stages({{GL_VERTEX_SHADER, ""}, {GL_GEOMETRY_SHADER, R"(layout(points) in; layout(points, max_vertices = 3) out;
                layout(xfb_buffer = 0, xfb_offset = 0) out int first;
                layout(stream = 2, xfb_buffer = 1, xfb_offset = 0) out int second;
                void main() { first = gl_PrimitiveIDIn; EmitVertex();
                  for (int i = 0; i < 2; ++i) { second = 10 * gl_PrimitiveIDIn + i; EmitStreamVertex(2); } })"}});
  const GLuint second = buffer_with(GL_ARRAY_BUFFER, Integers(3, -1));
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 1, second);
  const auto draw = [] { CHECK(captured(GL_POINTS, 2, 3) == Integers{0, 1, -1}); };
  CHECK(counted(GL_PRIMITIVES_GENERATED, 2, draw) == 4);
  CHECK(buffer_contents<GLint>(GL_ARRAY_BUFFER, 3) == Integers{0, 1, 10});
  CHECK(counted(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, 2, draw) == 3);
  CHECK(counted(GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW, 0, draw) == GL_FALSE);
  CHECK(counted(GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW, 2, draw) == GL_TRUE);
  CHECK(counted(GL_TRANSFORM_FEEDBACK_OVERFLOW, 0, draw) == GL_TRUE);
  CHECK(counted(GL_PRIMITIVES_SUBMITTED, 0, [] { glDrawTransformFeedbackStream(GL_POINTS, 0, 2); }) == 3);
}

TEST_CASE("gl_Layer selects a layer, and one that is out of range draws nothing") {
  const GlContext context;
  const GLuint texture = one_name(glGenTextures);
  glBindTexture(GL_TEXTURE_2D_ARRAY, texture);
  glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_R32I, 1, 1, 3);
  new_bound_framebuffer();
  glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
  use_stages({{GL_VERTEX_SHADER, ""},
              {GL_GEOMETRY_SHADER, covering_geometry(4, "gl_Layer = 2 * gl_InvocationID - 2")},
              {GL_FRAGMENT_SHADER, "out int value; void main() { value = 10 + gl_Layer; }"}});
  const auto layers_after_draw = [] {
    glDrawArrays(GL_POINTS, 0, 1);
    Integers layers(3);
    glGetTexImage(GL_TEXTURE_2D_ARRAY, 0, GL_RED_INTEGER, GL_INT, layers.data());
    return layers;
  };
  CHECK(layers_after_draw() == Integers{10, 0, 12});
  glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, 1);
  CHECK(layers_after_draw() == Integers{10, 14, 12});
}

TEST_CASE("gl_ViewportIndex selects a viewport, a depth range and a scissor box") {
  const GlContext context;
  use_stages(
      {{GL_VERTEX_SHADER, ""},
       {GL_GEOMETRY_SHADER, covering_geometry(2, "gl_ViewportIndex = 15 * gl_InvocationID")},
       {GL_FRAGMENT_SHADER, "out vec4 c; void main() { c = vec4(gl_ViewportIndex / 255.0, gl_FragCoord.z, 0, 1); }"}});
  glViewportIndexedf(0, 0, 0, 4, 4);
  glDepthRangeIndexed(0, 0, 0.4);
  glViewportIndexedf(15, 8, 8, 4, 4);
  glDepthRangeIndexed(15, 0.6, 1);
  glScissorIndexed(15, 0, 0, 10, 16);
  glEnablei(GL_SCISSOR_TEST, 15);
  CHECK(counted(GL_SAMPLES_PASSED, 0, [] { glDrawArrays(GL_POINTS, 0, 1); }) == 4 * 4 + 2 * 4);
  CHECK(pixel_at(3, 3) == Rgba{0, 51, 0, 255});
  CHECK(pixel_at(9, 11) == Rgba{15, 204, 0, 255});
}

TEST_CASE("pipeline statistics count the work of each stage") {
  const GlContext context;
  use_stages(
      {{GL_VERTEX_SHADER, ""},
       {GL_TESS_CONTROL_SHADER, "layout(vertices = 4) out; void main() { gl_TessLevelOuter[gl_InvocationID] = 1; }"},
       {GL_TESS_EVALUATION_SHADER, "layout(quads, point_mode) in;"},
       {GL_GEOMETRY_SHADER, covering_geometry(2, "gl_Position.z = 2 * gl_InvocationID")},
       {GL_FRAGMENT_SHADER, solid_fragments}});
  const auto [target, expected] = GENERATE(table<GLenum, GLuint>({{GL_VERTICES_SUBMITTED, 6},
                                                                  {GL_PRIMITIVES_SUBMITTED, 2},
                                                                  {GL_VERTEX_SHADER_INVOCATIONS, 6},
                                                                  {GL_TESS_CONTROL_SHADER_PATCHES, 2},
                                                                  {GL_TESS_EVALUATION_SHADER_INVOCATIONS, 8},
                                                                  {GL_GEOMETRY_SHADER_INVOCATIONS, 16},
                                                                  {GL_GEOMETRY_SHADER_PRIMITIVES_EMITTED, 16},
                                                                  {GL_CLIPPING_INPUT_PRIMITIVES, 16},
                                                                  {GL_CLIPPING_OUTPUT_PRIMITIVES, 8},
                                                                  {GL_FRAGMENT_SHADER_INVOCATIONS, 8 * 256},
                                                                  {GL_COMPUTE_SHADER_INVOCATIONS, 0}}));
  CAPTURE(target);
  CHECK(counted(target, 0, [] { glDrawArrays(GL_PATCHES, 0, 7); }) == expected);
}

TEST_CASE("pipeline statistics count compute invocations") {
  const GlContext context;
  use_stages({{GL_COMPUTE_SHADER, "layout(local_size_x = 3, local_size_z = 2) in;"}});
  CHECK(counted(GL_COMPUTE_SHADER_INVOCATIONS, 0, [] { glDispatchCompute(1, 5, 7); }) == 3 * 2 * 5 * 7);
}

}  // namespace refgl::test
