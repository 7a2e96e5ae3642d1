// A current context on any driver, made through EGL alone, with a framebuffer object to draw to.
#pragma once

#include <optional>
#include <set>
#include <string>

#include "conformance/driver/driver.hpp"
#include "conformance/image.hpp"
#include "types/profile.hpp"

namespace refgl::conformance {

struct ContextVersion {
  Api api = Api::core;
  int version = 33;  ///< As in Profile.
};

/// "core", "compatibility" or "es".
std::string_view to_string(Api api);

/// Such as "OpenGL ES 3.1".
std::string to_string(ContextVersion version);

/// It stays current until the process ends or another is made.
struct GlContext {
  Gl gl;
  ContextVersion granted;
  int language_version = 0;  ///< As in #version.
  std::string renderer;      ///< GL_RENDERER and GL_VERSION.
  std::set<std::string> extensions;

  bool is_es() const { return granted.api == Api::es; }
  bool at_least(int desktop_version, int es_version) const {
    return granted.version >= (is_es() ? es_version : desktop_version);
  }
};

/// None if the driver has no context of at least this version. Throws DriverError if it does not load.
std::optional<GlContext> make_context(const Driver& driver, ContextVersion least);

/// Leaves no context current. With `destroy`, the one that was current ends, and so does its surface.
void release_context(const Driver& driver, bool destroy);

/// Binds a new RGBA8 framebuffer and sets the viewport. Returns its name, or 0 if the driver cannot make it.
GLuint make_framebuffer(const Gl& gl, int width, int height, bool depth_and_stencil);

Image read_image(const Gl& gl, int width, int height);

/// The context's API, version, extensions and limits as the JSON that REFGL_PROFILE reads.
std::string profile_json(const GlContext& context);

}  // namespace refgl::conformance
