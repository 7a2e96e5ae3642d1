#include <cfenv>

#include "api/introspection.hpp"
#include "tests/api/drawing.hpp"

using namespace refgl::test;

TEST_CASE("a command that the context's version lacks is refused") {
  const GlContext gl(Api::es, 30);
  CHECK_BREAKS("command-in-version", glDispatchCompute(1, 1, 1));
  CHECK_BREAKS("command-in-version", glBegin(GL_POINTS));
  CHECK_BREAKS("enum-accepted", glEnable(GL_SAMPLE_MASK));
  CHECK_BREAKS("enum-accepted", glGetIntegerv(GL_MAX_IMAGE_UNITS, nullptr));
}

TEST_CASE("what is not built raises an error and is listed") {
  const GlContext gl(Api::compatibility);
  CHECK_BREAKS("command-built", glAccum(GL_LOAD, 1));
  CHECK_BREAKS("command-built", glGetIntegerv(GL_FOG_MODE, nullptr));
  CHECK_BREAKS("command-built", glDrawArrays(GL_TRIANGLES, 0, 3));
  CHECK_THAT(refgl::api::unbuilt_commands(refgl::full_profile(Api::compatibility, 46)),
             Catch::VectorContains(std::string_view("glAccum")));
}

TEST_CASE("a command does nothing without a context") { CHECK(glIsEnabled(GL_DITHER) == GL_FALSE); }

TEST_CASE("the first error is kept until it is read") {
  const GlContext gl;
  glEnable(0);
  glLineWidth(0);
  CHECK(glGetError() == GL_INVALID_ENUM);
  CHECK(glGetError() == GL_NO_ERROR);
}

TEST_CASE("a command ignores the caller's rounding mode and restores it") {
  const GlContext gl;
  std::fesetround(FE_DOWNWARD);
  glClearDepth(0.1);
  const int mode = std::fegetround();
  std::fesetround(FE_TONEAREST);
  CHECK(mode == FE_DOWNWARD);
  float depth = 0;
  glGetFloatv(GL_DEPTH_CLEAR_VALUE, &depth);
  CHECK(depth == 0x1.99999ap-4F);
}

TEST_CASE("queries convert state as section 2.2.2 says") {
  const GlContext gl;
  glLineWidth(2.75F);
  CHECK(integer_state(GL_LINE_WIDTH) == 3);
  CHECK(integer_state(GL_DEPTH_CLEAR_VALUE) == 0x7FFFFFFF);
  CHECK(integer_state(GL_STENCIL_WRITEMASK) == -1);
  CHECK(integer_state(GL_MAX_ELEMENT_INDEX) == 0x7FFFFFFF);
  GLint64 sample_mask = 0;
  glGetInteger64i_v(GL_SAMPLE_MASK_VALUE, 0, &sample_mask);
  CHECK(sample_mask == -1);
  glStencilFunc(GL_LESS, 1000, 0);
  CHECK(integer_state(GL_STENCIL_REF) == 255);
  std::array<GLboolean, 4> viewport{};
  glGetBooleanv(GL_VIEWPORT, viewport.data());
  CHECK(viewport == std::array<GLboolean, 4>{0, 0, 1, 1});
}

TEST_CASE("only a context with viewport arrays clamps the viewport's corner") {
  for (const auto& [api, version, x] : {std::tuple{Api::es, 31, 40000}, {Api::core, 46, 32767}}) {
    const GlContext gl(api, version);
    glViewport(40000, 0, 1, 1);
    std::array<GLint, 4> box{};
    glGetIntegerv(GL_VIEWPORT, box.data());
    CHECK(box[0] == x);
  }
}

TEST_CASE("a command without an index sets the state of every index") {
  const GlContext gl;
  glEnable(GL_BLEND);
  glDisablei(GL_BLEND, 0);
  CHECK(glIsEnabled(GL_BLEND) == GL_FALSE);
  CHECK(glIsEnabledi(GL_BLEND, 7) == GL_TRUE);
  glScissor(1, 2, 3, 4);
  std::array<GLint, 4> box{};
  glGetIntegeri_v(GL_SCISSOR_BOX, 15, box.data());
  CHECK(box == std::array{1, 2, 3, 4});
}

TEST_CASE("a context names its version in the form of section 22.2") {
  const auto string = [](GLenum name) { return std::string(reinterpret_cast<const char*>(glGetString(name))); };
  {
    const GlContext gl(Api::es, 31);
    CHECK_THAT(string(GL_VERSION), Catch::StartsWith("OpenGL ES 3.1 "));
    CHECK(string(GL_SHADING_LANGUAGE_VERSION) == "OpenGL ES GLSL ES 3.10");
  }
  const GlContext gl;
  CHECK_THAT(string(GL_VERSION), Catch::StartsWith("4.6 "));
  CHECK_THAT(string(GL_RENDERER), Catch::StartsWith("refgl"));
  CHECK_BREAKS("enum-accepted", glGetString(GL_EXTENSIONS));
}

TEST_CASE("wrong state is refused") {
  const GlContext gl;
  CHECK_BREAKS("state-has-indices", glEnablei(GL_DEPTH_TEST, 0));
  CHECK_BREAKS("state-needs-index", glGetIntegerv(GL_UNIFORM_BUFFER_START, nullptr));
  CHECK_BREAKS("state-index-in-range", glGetIntegeri_v(GL_MAX_COMPUTE_WORK_GROUP_SIZE, 3, nullptr));
  CHECK_BREAKS("viewport-index-in-range", glViewportIndexedf(16, 0, 0, 1, 1));
  CHECK_BREAKS("patch-size-in-range", glPatchParameteri(GL_PATCH_VERTICES, 0));
  CHECK_BREAKS("primitive-size-positive", glPointSize(0));
  CHECK_BREAKS("draw-buffer-index-in-range", glBlendFunci(8, GL_ONE, GL_ONE));
  glReadBuffer(GL_NONE);
  CHECK_BREAKS("color-read-query-has-buffer", glGetIntegerv(GL_IMPLEMENTATION_COLOR_READ_TYPE, nullptr));
}

TEST_CASE("an error reaches the debug log with its rule") {
  const GlContext gl;
  glEnable(GL_DEBUG_OUTPUT);
  glPointSize(-1);
  std::string text(200, '\0');
  GLenum type = 0;
  CHECK(glGetDebugMessageLog(5, 200, nullptr, &type, nullptr, nullptr, nullptr, text.data()) == 1);
  CHECK(type == GL_DEBUG_TYPE_ERROR);
  CHECK_THAT(text, Catch::Contains("glPointSize") && Catch::Contains("[primitive-size-positive, OpenGL 4.6 §14.4]"));
}

TEST_CASE("a debug group's filters end with it") {
  const GlContext gl;
  glEnable(GL_DEBUG_OUTPUT);
  const auto logs = [](GLenum severity) {
    const int before = integer_state(GL_DEBUG_LOGGED_MESSAGES);
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_OTHER, 1, severity, -1, "text");
    return integer_state(GL_DEBUG_LOGGED_MESSAGES) > before;
  };
  CHECK_FALSE(logs(GL_DEBUG_SEVERITY_LOW));
  glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "quiet");
  glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 0, nullptr, GL_FALSE);
  CHECK_FALSE(logs(GL_DEBUG_SEVERITY_HIGH));
  glPopDebugGroup();
  CHECK(logs(GL_DEBUG_SEVERITY_HIGH));
}

TEST_CASE("wrong debug and sync calls are refused") {
  const GlContext gl;
  const GLuint id = 1;
  CHECK_BREAKS("debug-ids-have-namespace", glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 1, &id, 1));
  CHECK_BREAKS("debug-group-was-pushed", glPopDebugGroup());
  for (int i = 1; i < integer_state(GL_MAX_DEBUG_GROUP_STACK_DEPTH); ++i) {
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "");
  }
  CHECK_BREAKS("debug-group-has-room", glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, ""));
  CHECK_BREAKS("labeled-object-exists", glObjectLabel(GL_SHADER, glCreateProgram(), -1, "a"));
  GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
  CHECK_BREAKS("debug-text-fits", glObjectPtrLabel(fence, -1, std::string(256, 'a').c_str()));
  CHECK_BREAKS("sync-timeout-ignored", glWaitSync(fence, 0, 0));
  CHECK(glClientWaitSync(fence, 0, 0) == GL_ALREADY_SIGNALED);
  glDeleteSync(fence);
  CHECK_BREAKS("sync-exists", CHECK(glClientWaitSync(fence, 0, 0) == GL_WAIT_FAILED));
}
