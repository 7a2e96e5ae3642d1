#include "conformance/driver/gl_context.hpp"

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <sstream>

#include "api/dispatcher.hpp"

namespace refgl::conformance {
namespace {

// NOLINTNEXTLINE(bugprone-macro-parentheses): a function's name
#define REFGL_EGL(name) egl_function<decltype(&name)>(get_proc_address, #name)

template <typename Function>
Function egl_function(GetProcAddress get_proc_address, const char* name) {
  const auto address = get_proc_address(name);
  if (address == nullptr) throw DriverError(fmt::format("it has no {}", name));
  return reinterpret_cast<Function>(address);
}

/// The displays that need no window system come first.
EGLDisplay open_display(GetProcAddress get_proc_address, const Driver& driver) {
  const auto works = [&](EGLDisplay display) {
    return display != EGL_NO_DISPLAY && REFGL_EGL(eglInitialize)(display, nullptr, nullptr);
  };
  const auto platform_display = [&](EGLenum platform, void* native, const EGLint* attributes) {
    const auto function =
        reinterpret_cast<PFNEGLGETPLATFORMDISPLAYEXTPROC>(get_proc_address("eglGetPlatformDisplayEXT"));
    return function != nullptr ? function(platform, native, attributes) : EGL_NO_DISPLAY;
  };
  if (driver.is_angle) {
    // From EGL_ANGLE_platform_angle and its kin, which the Khronos headers lack.
    constexpr EGLint angle = 0x3202, type = 0x3203, vulkan = 0x3450, device = 0x3209, swiftshader = 0x3487;
    constexpr EGLint native_platform = 0x348F;
    constexpr EGLint attributes[] = {
        type, vulkan, device, swiftshader, native_platform, EGL_PLATFORM_SURFACELESS_MESA, EGL_NONE};
    if (EGLDisplay display = platform_display(angle, nullptr, attributes); works(display)) return display;
  }
  if (EGLDisplay display = platform_display(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr); works(display)) {
    return display;
  }
  const auto query_devices = reinterpret_cast<PFNEGLQUERYDEVICESEXTPROC>(get_proc_address("eglQueryDevicesEXT"));
  EGLDeviceEXT device = nullptr;
  if (EGLint count = 0; query_devices != nullptr && query_devices(1, &device, &count) && count > 0) {
    if (EGLDisplay display = platform_display(EGL_PLATFORM_DEVICE_EXT, device, nullptr); works(display)) return display;
  }
  if (EGLDisplay display = REFGL_EGL(eglGetDisplay)(EGL_DEFAULT_DISPLAY); works(display)) return display;
  throw DriverError(fmt::format("none of its EGL displays initializes (EGL error {:#x})", REFGL_EGL(eglGetError)()));
}

bool make_current(GetProcAddress get_proc_address, EGLDisplay display, ContextVersion least) {
  const bool es = least.api == Api::es;
  const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                           es ? EGL_OPENGL_ES2_BIT : EGL_OPENGL_BIT, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  if (!REFGL_EGL(eglBindAPI)(es ? EGL_OPENGL_ES_API : EGL_OPENGL_API) ||
      !REFGL_EGL(eglChooseConfig)(display, wanted, &config, 1, &count) || count == 0) {
    return false;
  }
  // Profiles begin with OpenGL 3.2.
  const int version = least.api == Api::core ? std::max(least.version, 32) : least.version;
  const EGLint attributes[] = {
      EGL_CONTEXT_MAJOR_VERSION,
      version / 10,
      EGL_CONTEXT_MINOR_VERSION,
      version % 10,
      es ? EGL_NONE : EGL_CONTEXT_OPENGL_PROFILE_MASK,
      least.api == Api::core ? EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT : EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT,
      EGL_NONE};
  EGLContext context = REFGL_EGL(eglCreateContext)(display, config, EGL_NO_CONTEXT, attributes);
  if (context == EGL_NO_CONTEXT) return false;
  const EGLint size[] = {EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_NONE};
  EGLSurface surface = REFGL_EGL(eglCreatePbufferSurface)(display, config, size);
  return REFGL_EGL(eglMakeCurrent)(display, surface, surface, context);
}

void release_current(GetProcAddress get_proc_address, bool destroy) {
  EGLContext context = REFGL_EGL(eglGetCurrentContext)();
  if (context == EGL_NO_CONTEXT) return;
  EGLDisplay display = REFGL_EGL(eglGetCurrentDisplay)();
  EGLSurface surface = REFGL_EGL(eglGetCurrentSurface)(EGL_DRAW);
  REFGL_EGL(eglMakeCurrent)(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  if (!destroy) return;
  if (surface != EGL_NO_SURFACE) REFGL_EGL(eglDestroySurface)(display, surface);
  REFGL_EGL(eglDestroyContext)(display, context);
}

#undef REFGL_EGL

std::string text_of(const GLubyte* string) { return string != nullptr ? reinterpret_cast<const char*>(string) : ""; }

/// The first "major.minor" in a version string, as ten times the major plus the minor's first digit.
int version_in(const std::string& text) {
  const std::size_t point = text.find('.');
  return point == std::string::npos || point == 0 ? 0 : (text[point - 1] - '0') * 10 + (text[point + 1] - '0');
}

std::set<std::string> extensions_of(const GlContext& context) {
  std::set<std::string> names;
  if (context.at_least(30, 30)) {
    for (GLint i = context.gl.integer(GL_NUM_EXTENSIONS); i-- > 0;) {
      names.insert(text_of(context.gl.GetStringi(GL_EXTENSIONS, i)));
    }
  } else {
    std::istringstream words(text_of(context.gl.GetString(GL_EXTENSIONS)));
    for (std::string name; words >> name;) names.insert(name);
  }
  return names;
}

}  // namespace

std::string_view to_string(Api api) { return api == Api::es ? "es" : api == Api::core ? "core" : "compatibility"; }

std::string to_string(ContextVersion version) {
  return api::context_description({.api = version.api, .version = version.version});
}

std::optional<GlContext> make_context(const Driver& driver, ContextVersion least) {
  const GetProcAddress get_proc_address = load(driver);
  if (!make_current(get_proc_address, open_display(get_proc_address, driver), least)) return std::nullopt;

  GlContext context{.gl = Gl(get_proc_address)};
  const std::string renderer = text_of(context.gl.GetString(GL_RENDERER));
  const std::string version = text_of(context.gl.GetString(GL_VERSION));
  if (renderer.find(driver.renderer) == std::string::npos)
    throw DriverError(fmt::format("EGL gave {} instead", renderer));
  context.renderer = fmt::format("{}, {}", renderer, version);
  context.granted = {least.api, version_in(version)};
  context.language_version = 10 * version_in(text_of(context.gl.GetString(GL_SHADING_LANGUAGE_VERSION)));
  context.extensions = extensions_of(context);
  if (driver.context_made) driver.context_made(context);
  return context;
}

void release_context(const Driver& driver, bool destroy) { release_current(load(driver), destroy); }

GLuint make_framebuffer(const Gl& gl, int width, int height, bool depth_and_stencil) {
  GLuint framebuffer = 0;
  gl.GenFramebuffers(1, &framebuffer);
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  const auto attach = [&](GLenum format, std::initializer_list<GLenum> attachments) {
    GLuint buffer = 0;
    gl.GenRenderbuffers(1, &buffer);
    gl.BindRenderbuffer(GL_RENDERBUFFER, buffer);
    gl.RenderbufferStorage(GL_RENDERBUFFER, format, width, height);
    for (const GLenum point : attachments) gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, buffer);
  };
  attach(GL_RGBA8, {GL_COLOR_ATTACHMENT0});
  if (depth_and_stencil) attach(GL_DEPTH24_STENCIL8, {GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT});
  if (gl.GetError() != GL_NO_ERROR || gl.CheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE) return 0;
  gl.Viewport(0, 0, width, height);
  return framebuffer;
}

Image read_image(const Gl& gl, int width, int height) {
  Image image(width, height);
  gl.ReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, image.bytes.data());
  image.flip();
  return image;
}

std::string profile_json(const GlContext& context) {
  constexpr GLenum aliased_point_size_range = 0x846D;  // The core profile has no such name.
  const Profile offered = full_profile(context.granted.api, context.granted.version);
  std::vector<std::string> extensions, limits;
  for (const ExtensionRecord& record : all_extensions()) {
    if (context.extensions.contains(std::string(record.name))) extensions.push_back(fmt::format("\"{}\"", record.name));
  }
  for (const LimitRecord& record : all_limits()) {
    if (!offered.at_least(record.desktop_version, record.es_version)) continue;
    std::vector<GLint> values(record.count);
    const bool indexed = record.count == 3;
    for (int i = 0; indexed && i < record.count; ++i) context.gl.GetIntegeri_v(record.gl_enum, i, &values[i]);
    if (!indexed) context.gl.GetIntegerv(record.gl_enum, values.data());
    if (context.gl.GetError() != GL_NO_ERROR) continue;
    limits.push_back(record.count == 1 ? fmt::format("\"{}\": {}", record.name, values[0])
                                       : fmt::format("\"{}\": [{}]", record.name, fmt::join(values, ", ")));
  }
  for (const auto& [name, range] :
       {std::pair<const char*, GLenum>{"GL_ALIASED_LINE_WIDTH_RANGE", GL_ALIASED_LINE_WIDTH_RANGE},
        {"GL_ALIASED_POINT_SIZE_RANGE", context.is_es() ? aliased_point_size_range : GL_POINT_SIZE_RANGE}}) {
    std::array<GLint, 2> values{};
    context.gl.GetIntegerv(range, values.data());
    limits.push_back(fmt::format("\"{}\": [{}]", name, fmt::join(values, ", ")));
  }
  return fmt::format(R"({{"api": "{}", "version": "{}.{}", "extensions": [{}], "limits": {{{}}}}})",
                     to_string(offered.api), offered.version / 10, offered.version % 10, fmt::join(extensions, ", "),
                     fmt::join(limits, ", "));
}

}  // namespace refgl::conformance
