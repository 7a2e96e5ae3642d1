#include <dlfcn.h>

#include <cstdlib>
#include <fstream>
#include <thread>

#include "api/egl/functions.hpp"
#include "api/introspection.hpp"
#include "api/settings.hpp"
#include "refgl/context.hpp"
#include "tests/api/drawing.hpp"
#include "tests/support/folders.hpp"

using namespace refgl::test;

namespace {

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and lists.
#define REFGL_LOAD(Result, name, definition, parameters, arguments) \
  [[maybe_unused]] const auto name = reinterpret_cast<Result(*) parameters>(refgl::api::get_proc_address(#name));
// NOLINTEND(bugprone-macro-parentheses)
REFGL_EGL_FUNCTIONS(REFGL_LOAD)

/// The default display, initialized under a value of REFGL_PROFILE.
struct EglSession {
  explicit EglSession(const char* profile = "") {
    setenv("REFGL_PROFILE", profile, 1);
    initialized = eglInitialize(display, nullptr, nullptr) == EGL_TRUE;
    unsetenv("REFGL_PROFILE");
  }
  ~EglSession() {
    eglReleaseThread();
    eglTerminate(display);
  }

  EGLContext context(EGLenum api, std::vector<EGLint> attributes, EGLContext sharing = EGL_NO_CONTEXT) const {
    attributes.push_back(EGL_NONE);
    eglBindAPI(api);
    return eglCreateContext(display, EGL_NO_CONFIG_KHR, sharing, attributes.data());
  }

  bool use(EGLContext context, EGLSurface surface = EGL_NO_SURFACE) const {
    return context && eglMakeCurrent(display, surface, surface, context) == EGL_TRUE;
  }

  EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
  bool initialized = false;
};

std::string profile_file(const std::string& text) {
  std::string path = build_folder() + "/test_profile.json";
  std::ofstream(path) << text;
  return path;
}

void* open_built_library(const char* name) { return dlopen((build_folder() + "/" + name).c_str(), RTLD_NOW); }

}  // namespace

TEST_CASE("EGL grants the newest version of the profile that a request implies") {
  const EglSession egl;
  REQUIRE(egl.use(egl.context(EGL_OPENGL_API, {})));
  CHECK(integer_state(GL_CONTEXT_PROFILE_MASK) == GL_CONTEXT_COMPATIBILITY_PROFILE_BIT);
  CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_UNDEFINED);
  REQUIRE(egl.use(egl.context(EGL_OPENGL_API, {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 1,
                                               EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE, EGL_TRUE})));
  CHECK(integer_state(GL_CONTEXT_PROFILE_MASK) == GL_CONTEXT_CORE_PROFILE_BIT);
  CHECK(integer_state(GL_MINOR_VERSION) == 6);
  CHECK_BREAKS("wide-lines-not-forward-compatible", glLineWidth(2));
  CHECK(egl.context(EGL_OPENGL_API, {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 4}) == EGL_NO_CONTEXT);
  CHECK(eglGetError() == EGL_BAD_MATCH);
  CHECK(eglGetError() == EGL_SUCCESS);
}

TEST_CASE("a no-error context ignores a wrong call and reports nothing") {
  const EglSession egl;
  REQUIRE(egl.use(egl.context(EGL_OPENGL_API, {EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE})));
  CHECK(integer_state(GL_CONTEXT_FLAGS) == GL_CONTEXT_FLAG_NO_ERROR_BIT);
  glLineWidth(-2);
  CHECK(glGetError() == GL_NO_ERROR);
  CHECK(integer_state(GL_LINE_WIDTH) == 1);
  CHECK(egl.context(EGL_OPENGL_API, {}, eglGetCurrentContext()) == EGL_NO_CONTEXT);
  CHECK(egl.context(EGL_OPENGL_API, {EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE, EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE}) ==
        EGL_NO_CONTEXT);
  CHECK(eglGetError() == EGL_BAD_MATCH);
}

TEST_CASE("a robust context reports its reset once") {
  const EglSession egl;
  REQUIRE(egl.use(
      egl.context(EGL_OPENGL_ES_API, {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE,
                                      EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_LOSE_CONTEXT_ON_RESET,
                                      EGL_CONTEXT_RELEASE_BEHAVIOR_KHR, EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR})));
  CHECK(integer_state(GL_CONTEXT_ROBUST_ACCESS) == GL_TRUE);
  CHECK(integer_state(GL_CONTEXT_RELEASE_BEHAVIOR) == GL_NONE);
  CHECK(glGetGraphicsResetStatus() == GL_NO_ERROR);
  refgl::test::lose_current_context();
  CHECK(glGetGraphicsResetStatus() == GL_GUILTY_CONTEXT_RESET);
  CHECK(glGetGraphicsResetStatus() == GL_NO_ERROR);
}

TEST_CASE("a level of a texture can be the source of one EGL image at a time") {
  const EglSession egl;
  REQUIRE(egl.use(egl.context(EGL_OPENGL_API, {})));
  const GLuint texture = one_name(glGenTextures);
  const auto image_of = [&](EGLenum target, EGLAttrib level) {
    const std::vector<EGLAttrib> list = {EGL_GL_TEXTURE_LEVEL, level, EGL_NONE};
    auto* buffer = const_cast<void*>(buffer_offset(texture));
    return eglCreateImage(egl.display, eglGetCurrentContext(), target, buffer, list.data());
  };
  const auto refusal = [&](EGLenum target, EGLAttrib level) {
    return image_of(target, level) ? EGL_SUCCESS : eglGetError();
  };
  glBindTexture(GL_TEXTURE_2D, texture);
  CHECK(refusal(EGL_GL_TEXTURE_2D, 0) == EGL_BAD_PARAMETER);
  glTexStorage2D(GL_TEXTURE_2D, 2, GL_RGBA8, 2, 2);
  CHECK(refusal(EGL_GL_TEXTURE_3D, 0) == EGL_BAD_PARAMETER);
  CHECK(refusal(EGL_GL_TEXTURE_2D, 2) == EGL_BAD_MATCH);
  EGLImage image = image_of(EGL_GL_TEXTURE_2D, 1);
  CHECK(refusal(EGL_GL_TEXTURE_2D, 1) == EGL_BAD_ACCESS);
  CHECK(eglDestroyImage(egl.display, image) == EGL_TRUE);
  CHECK(eglDestroyImage(egl.display, image) == EGL_FALSE);
  CHECK(refusal(EGL_GL_TEXTURE_2D, 1) == EGL_SUCCESS);
}

TEST_CASE("REFGL_PROFILE caps what EGL grants") {
  {
    const EglSession egl("es3.1");
    REQUIRE(egl.use(egl.context(EGL_OPENGL_ES_API, {EGL_CONTEXT_MAJOR_VERSION, 2})));
    CHECK(integer_state(GL_MINOR_VERSION) == 1);
    CHECK(egl.context(EGL_OPENGL_ES_API, {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 2}) ==
          EGL_NO_CONTEXT);
    CHECK(egl.context(EGL_OPENGL_API, {}) == EGL_NO_CONTEXT);
  }
  CHECK_FALSE(EglSession("es9.9").initialized);
}

TEST_CASE("a profile's file lowers limits and removes extensions, but adds nothing") {
  const refgl::Profile profile = refgl::api::profile_from(profile_file(R"({"api": "core", "version": "4.3",
      "extensions": ["GL_KHR_debug", "GL_NV_unknown"], "limits": {"GL_MAX_TEXTURE_SIZE": 4096, "GL_MAX_SAMPLES": 32,
      "GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT": 256, "GL_MIN_PROGRAM_TEXEL_OFFSET": -4}})"));
  CHECK(profile.version == 43);
  CHECK(profile.extensions.count() == 1);
  CHECK(profile.limits.max_texture_size == 4096);
  CHECK(profile.limits.max_samples == 4);
  CHECK(profile.limits.uniform_buffer_offset_alignment == 256);
  CHECK(profile.limits.min_program_texel_offset == -4);
  CHECK_THROWS_WITH(refgl::api::profile_from(profile_file("{")), Catch::Contains("is not a profile"));
  CHECK_THROWS_WITH(refgl::api::profile_from("absent"), Catch::Contains("neither a version"));
  CHECK_THROWS_WITH(refgl::api::isa_from("mmx"), Catch::Contains("portable"));
  CHECK_THROWS(refgl::api::thread_count_from("2x"));
}

TEST_CASE("a multisampled pbuffer is the default framebuffer, and reads resolved") {
  const EglSession egl;
  const EGLint wishes[] = {
      EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_ALPHA_SIZE, 1, EGL_SAMPLES, 2,
      EGL_NONE};
  const EGLint size[] = {EGL_WIDTH, 5, EGL_HEIGHT, 3, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  REQUIRE(eglChooseConfig(egl.display, wishes, &config, 1, &count) == EGL_TRUE);
  EGLSurface surface = eglCreatePbufferSurface(egl.display, config, size);
  REQUIRE(egl.use(egl.context(EGL_OPENGL_ES_API, {EGL_CONTEXT_MAJOR_VERSION, 3}), surface));
  CHECK(eglDestroySurface(egl.display, surface) == EGL_TRUE);  // It lives on while it is current.
  CHECK(integer_state(GL_SAMPLES) == 4);
  CHECK(integer_state(GL_DEPTH_BITS) == 0);
  use_covering_program();
  glVertexAttrib4f(0, 0, 0, 1, 1);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(pixel_at(4, 2) == Rgba{0, 0, 255, 255});
}

TEST_CASE("contexts of a share group see one another's buffers across threads") {
  const EglSession egl;
  EGLContext first = egl.context(EGL_OPENGL_API, {});
  EGLContext second = egl.context(EGL_OPENGL_API, {}, first);
  REQUIRE(egl.use(first));
  GLuint buffer = 0, array = 0;
  EGLint busy = 0;
  std::thread([&] {
    egl.use(first);
    busy = eglGetError();
    egl.use(second);
    buffer = buffer_with<GLint>(GL_ARRAY_BUFFER, {42});
    array = new_bound_vertex_array();
    eglReleaseThread();
  }).join();
  CHECK(busy == EGL_BAD_ACCESS);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  CHECK(buffer_contents<GLint>(GL_ARRAY_BUFFER, 1) == std::vector{42});
  CHECK(glIsVertexArray(array) == GL_FALSE);
}

TEST_CASE("contexts of a share group draw with one program at the same time") {
  const EglSession egl;
  EGLContext first = egl.context(EGL_OPENGL_API, {});
  REQUIRE(egl.use(first));
  const GLuint program = use_covering_program();
  std::array<int, 4> right_frames{};
  std::vector<std::thread> threads;
  threads.reserve(right_frames.size());
  for (std::size_t index = 0; index < right_frames.size(); ++index) {
    threads.emplace_back([&, index, context = egl.context(EGL_OPENGL_API, {}, first)] {
      egl.use(context);
      glUseProgram(program);
      new_bound_vertex_array();
      new_bound_framebuffer();
      attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8);
      glViewport(0, 0, 4, 4);
      for (int frame = 0; frame < 200; ++frame) {
        const Rgba color = {static_cast<int>(index), frame, 0, 255};
        std::vector<GLubyte> bytes;
        for (int vertex = 0; vertex < 3; ++vertex) bytes.insert(bytes.end(), color.begin(), color.end());
        const GLuint buffer = buffer_with(GL_ARRAY_BUFFER, bytes);
        glVertexAttribPointer(0, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, nullptr);
        glEnableVertexAttribArray(0);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glDeleteBuffers(1, &buffer);
        right_frames[index] += pixel_at(1, 2) == color;
      }
      eglReleaseThread();
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(right_frames == std::array{200, 200, 200, 200});
}

TEST_CASE("the library makes a context in one call") {
  const refgl::Context context({.version = "es3.0", .profile = "es3.1", .threads = 2, .width = 7, .height = 9});
  const auto get = reinterpret_cast<decltype(&glGetIntegerv)>(refgl::get_proc_address("glGetIntegerv"));
  std::array<GLint, 4> values{};
  get(GL_VIEWPORT, values.data());
  CHECK(values == std::array{0, 0, 7, 9});
  void* direct = open_built_library("librefgl_gl.so");
  REQUIRE(direct != nullptr);
  reinterpret_cast<decltype(&glGetIntegerv)>(dlsym(direct, "glGetIntegerv"))(GL_MINOR_VERSION, values.data());
  CHECK(values[0] == 1);
  CHECK_THROWS_WITH(refgl::Context({.version = "es3.2", .profile = "es3.1"}), Catch::Contains("OpenGL ES 3.2"));
}

TEST_CASE("only librefgl_gl exports GL and EGL") {
  for (const char* name : {"librefgl.so", "libEGL_refgl.so"}) {
    void* library = open_built_library(name);
    REQUIRE(library != nullptr);
    CHECK(dlsym(library, "glClear") == nullptr);
    CHECK(dlsym(library, "eglInitialize") == nullptr);
  }
  CHECK(dlsym(open_built_library("libEGL_refgl.so"), "__egl_Main") != nullptr);
  CHECK(dlsym(open_built_library("librefgl_gl.so"), "eglInitialize") != nullptr);
}
