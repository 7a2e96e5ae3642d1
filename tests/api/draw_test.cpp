#include "tests/api/drawing.hpp"

using namespace refgl::test;

namespace {

GLuint query_result(GLuint query) {
  GLuint result = 99;
  glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
  return result;
}

void begin_capture(std::size_t bytes) {
  use_covering_program(true);
  glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, zeroed_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, bytes));
  glBeginTransformFeedback(GL_POINTS);
}

}  // namespace

TEST_CASE("a draw sees each change of state since the last one") {
  const GlContext gl(Api::es, 30);
  use_covering_program();
  glVertexAttrib4f(0, 1, 0, 0, 1);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  glVertexAttrib4f(0, 0, 1, 0, 1);
  glViewport(8, 0, 8, 16);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(pixel_at(7, 0) == Rgba{255, 0, 0, 255});
  CHECK(pixel_at(8, 0) == Rgba{0, 255, 0, 255});
}

TEST_CASE("client arrays and indices are read when the draw is called") {
  const GlContext gl(Api::es, 32);
  use_covering_program();
  std::vector<GLubyte> colors = {0, 0, 0, 0, 0, 0, 10, 20, 30, 0, 0, 0, 0, 0, 0, 40, 50, 60};
  const GLushort indices[] = {0, 1, 2};
  glVertexAttribPointer(0, 3, GL_UNSIGNED_BYTE, GL_TRUE, 0, colors.data());
  glEnableVertexAttribArray(0);
  glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, indices);
  colors[6] = 99;
  CHECK(pixel_at(0, 0) == Rgba{10, 20, 30, 255});
  glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, indices, 3);
  CHECK(pixel_at(0, 0) == Rgba{40, 50, 60, 255});
}

TEST_CASE("a deferred draw reads a uniform buffer as it was") {
  const GlContext gl;
  new_bound_vertex_array();
  glUseProgram(program_of(
      "420", {{GL_VERTEX_SHADER, "void main() { gl_Position = vec4(0, 0, 0, 1); }"},
              {GL_FRAGMENT_SHADER, "layout(binding = 1) uniform B { vec4 c; }; out vec4 o; void main() { o = c; }"}}));
  glBindBufferBase(GL_UNIFORM_BUFFER, 1, buffer_with<float>(GL_UNIFORM_BUFFER, {1, 0, 0, 1}));
  glPointSize(16);
  glDrawArrays(GL_POINTS, 0, 1);
  const float zero = 0;
  glBufferSubData(GL_UNIFORM_BUFFER, 0, 4, &zero);
  CHECK(pixel_at(8, 8) == Rgba{255, 0, 0, 255});
}

TEST_CASE("each draw samples its own target as it was before that draw") {
  const GlContext gl;
  new_bound_vertex_array();
  const GLuint texture = one_name(glGenTextures);
  glBindTexture(GL_TEXTURE_2D, texture);
  glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 256, 256);
  new_bound_framebuffer();
  glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
  glViewport(0, 0, 256, 256);
  glUseProgram(
      program_of("330", {{GL_VERTEX_SHADER, "void main() { gl_Position = vec4(0, 0, 0, 1); }"},
                         {GL_FRAGMENT_SHADER,
                          "uniform sampler2D s; out vec4 o; void main() { o = texelFetch(s, ivec2(0), 0) + 0.2; }"}}));
  glPointSize(256);
  glDrawArrays(GL_POINTS, 0, 1);
  glDrawArrays(GL_POINTS, 0, 1);
  CHECK(pixel_at(255, 255) == Rgba{102, 102, 102, 102});
}

TEST_CASE("an indirect draw takes its arguments from the buffer") {
  const GlContext gl;
  new_bound_vertex_array();
  use_covering_program();
  buffer_with<GLuint>(GL_DRAW_INDIRECT_BUFFER, {3, 2, 0, 0, 6, 1, 0, 0, 3, 1, 0, 0});
  buffer_with<GLuint>(GL_PARAMETER_BUFFER, {2});
  const GLuint query = one_name(glGenQueries);
  glBeginQuery(GL_SAMPLES_PASSED, query);
  glMultiDrawArraysIndirectCount(GL_TRIANGLES, nullptr, 0, 3, 0);
  glEndQuery(GL_SAMPLES_PASSED);
  CHECK(query_result(query) == 4 * 16 * 16);
}

TEST_CASE("conditional rendering follows the query's result") {
  const GlContext gl;
  const GLuint query = one_name(glGenQueries);
  glBeginQuery(GL_ANY_SAMPLES_PASSED, query);
  glEndQuery(GL_ANY_SAMPLES_PASSED);
  glClearColor(1, 1, 1, 1);
  for (const auto& [mode, red] : {std::pair{GL_QUERY_WAIT, 0}, {GL_QUERY_WAIT_INVERTED, 255}}) {
    glBeginConditionalRender(query, mode);
    glClear(GL_COLOR_BUFFER_BIT);
    glEndConditionalRender();
    CHECK(pixel_at(0, 0)[0] == red);
  }
}

TEST_CASE("transform feedback skips what is drawn while it is paused, and reports an overflow") {
  const GlContext gl;
  new_bound_vertex_array();
  begin_capture(32);
  const GLuint overflow = one_name(glGenQueries);
  glBeginQuery(GL_TRANSFORM_FEEDBACK_OVERFLOW, overflow);
  for (const float value : {1.0F, 2.0F, 3.0F, 4.0F}) {
    if (value == 2) glPauseTransformFeedback();
    glVertexAttrib1f(0, value);
    glDrawArrays(GL_POINTS, 0, 1);
    if (value == 2) glResumeTransformFeedback();
  }
  glEndQuery(GL_TRANSFORM_FEEDBACK_OVERFLOW);
  glEndTransformFeedback();
  CHECK(buffer_contents<float>(GL_TRANSFORM_FEEDBACK_BUFFER, 8) == std::vector<float>{1, 0, 0, 1, 3, 0, 0, 1});
  CHECK(query_result(overflow) == GL_TRUE);
}

TEST_CASE("wrong draws and dispatches are refused") {
  const GlContext gl;
  CHECK_BREAKS("vertex-array-is-bound", glDrawArrays(GL_POINTS, 0, 1));
  new_bound_vertex_array();
  use_covering_program();
  CHECK_BREAKS("draw-mode-known", glDrawArrays(GL_QUADS, 0, 4));
  CHECK_BREAKS("index-type-known", glDrawElements(GL_POINTS, 1, GL_FLOAT, nullptr));
  CHECK_BREAKS("index-range-ordered", glDrawRangeElements(GL_POINTS, 1, 0, 1, GL_UNSIGNED_BYTE, nullptr));
  CHECK_BREAKS("patches-need-tessellation", glDrawArrays(GL_PATCHES, 0, 3));
  zeroed_buffer(GL_DRAW_INDIRECT_BUFFER, 20);
  CHECK_BREAKS("draw-has-index-buffer", glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_BYTE, nullptr));
  CHECK_BREAKS("indirect-multiple-of-four", glDrawArraysIndirect(GL_POINTS, buffer_offset(2)));
  CHECK_BREAKS("indirect-in-buffer", glDrawArraysIndirect(GL_POINTS, buffer_offset(8)));
  CHECK_BREAKS("dispatch-has-compute-shader", glDispatchCompute(1, 1, 1));
  CHECK_BREAKS("dispatch-groups-in-range", glDispatchCompute(1, 65536, 1));
  new_bound_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8);
  const GLenum buffers[] = {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1};
  glDrawBuffers(2, buffers);
  glEnable(GL_BLEND);
  glBlendFunc(GL_SRC1_COLOR, GL_ONE);
  CHECK_BREAKS("dual-source-buffers-in-range", glDrawArrays(GL_POINTS, 0, 1));
}

TEST_CASE("OpenGL ES 3.1 restricts draws further") {
  const GlContext gl(Api::es, 31);
  begin_capture(16);
  CHECK_BREAKS("feedback-draw-direct", glDrawElements(GL_POINTS, 1, GL_UNSIGNED_BYTE, "a"));
  CHECK_BREAKS("feedback-has-room", glDrawArrays(GL_POINTS, 0, 2));
  glEndTransformFeedback();
  new_bound_vertex_array();
  glEnableVertexAttribArray(0);
  CHECK_BREAKS("indirect-arrays-in-buffers", glDrawArraysIndirect(GL_POINTS, nullptr));
  new_bound_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA32F);
  glEnable(GL_BLEND);
  CHECK_BREAKS("blend-target-not-float32", glDrawArrays(GL_POINTS, 0, 1));
}

TEST_CASE("wrong uses of transform feedback are refused") {
  const GlContext gl;
  new_bound_vertex_array();
  CHECK_BREAKS("feedback-exists", glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 99));
  CHECK_BREAKS("feedback-in-right-state", glEndTransformFeedback());
  CHECK_BREAKS("feedback-has-outputs", glBeginTransformFeedback(GL_POINTS));
  CHECK_BREAKS("drawn-feedback-exists", glDrawTransformFeedback(GL_POINTS, 99));
  CHECK_BREAKS("drawn-stream-in-range", glDrawTransformFeedbackStream(GL_POINTS, 0, 4));
  CHECK_BREAKS("drawn-feedback-has-ended", glDrawTransformFeedback(GL_POINTS, 0));
  use_covering_program(true);
  CHECK_BREAKS("feedback-has-buffers", glBeginTransformFeedback(GL_POINTS));
  begin_capture(16);
  CHECK_BREAKS("feedback-buffers-fixed", glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 0));
  CHECK_BREAKS("draw-mode-suits-feedback", glDrawArrays(GL_LINES, 0, 2));
  glPauseTransformFeedback();
  use_covering_program(true);
  CHECK_BREAKS("feedback-resumes-program", glResumeTransformFeedback());
}

TEST_CASE("wrong uses of queries are refused") {
  const GlContext gl;
  const GLuint query = one_name(glGenQueries), other = one_name(glGenQueries);
  CHECK_BREAKS("query-target-known", glBeginQuery(GL_TIMESTAMP, query));
  CHECK_BREAKS("query-index-in-range", glBeginQueryIndexed(GL_SAMPLES_PASSED, 1, query));
  CHECK_BREAKS("query-name-generated", glBeginQuery(GL_SAMPLES_PASSED, 99));
  CHECK_BREAKS("query-has-begun", glEndQuery(GL_SAMPLES_PASSED));
  CHECK_BREAKS("query-exists", glGetQueryObjectuiv(query, GL_QUERY_RESULT, nullptr));
  CHECK_BREAKS("condition-exists", glBeginConditionalRender(query, GL_QUERY_WAIT));
  CHECK_BREAKS("conditional-render-paired", glEndConditionalRender());
  glBeginQuery(GL_TIME_ELAPSED, query);
  CHECK_BREAKS("query-target-free", glBeginQuery(GL_TIME_ELAPSED, other));
  CHECK_BREAKS("query-is-idle", glGetQueryObjectuiv(query, GL_QUERY_RESULT, nullptr));
  glEndQuery(GL_TIME_ELAPSED);
  CHECK_BREAKS("query-keeps-target", glBeginQuery(GL_SAMPLES_PASSED, query));
  CHECK_BREAKS("condition-kind", glBeginConditionalRender(query, GL_QUERY_WAIT));
  zeroed_buffer(GL_QUERY_BUFFER, 4);
  CHECK_BREAKS("query-result-in-buffer", glGetQueryObjectui64v(query, GL_QUERY_RESULT, nullptr));
}

TEST_CASE("a shader that never ends loses the context") {
  const GlContext gl;
  glUseProgram(program_of("430", {{GL_COMPUTE_SHADER,
                                   "layout(local_size_x = 1) in; buffer B { int n; };"
                                   "void main() { while (n == 0) {} }"}}));
  CHECK_BREAKS("context-not-lost", glDispatchCompute(1, 1, 1));
  CHECK_BREAKS("context-not-lost", glEnable(GL_BLEND));
}
