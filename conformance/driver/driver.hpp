// Names a GL driver and loads its EGL into this process.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "conformance/driver/gl_functions.hpp"

namespace refgl::conformance {

/// The driver's library, or its EGL display, cannot be had.
class DriverError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct GlContext;

struct Driver {
  std::string name;     ///< As the user gave it.
  std::string library;  ///< A libEGL; empty for the refgl that is part of this program.
  std::vector<std::pair<std::string, std::string>> environment;
  bool is_angle = false;
  std::string renderer;  ///< What GL_RENDERER must contain: Mesa falls back to another driver without a word.
  std::function<void(GlContext&)> context_made;  ///< Called by make_context(); may be empty.
};

/// `refgl`, `system`, `llvmpipe`, `softpipe`, `zink`, `angle:DIR`, or the path of a libEGL or of a GLVND vendor file.
/// Throws InputError for anything else.
Driver driver_named(const std::string& name);

/// The GLVND vendor file of the refgl that was built with this program.
std::string refgl_vendor_file();

/// Throws the InputError that tells a user so. `log` is what the driver printed.
[[noreturn]] void throw_unloadable(const Driver& driver, const std::string& cause, const std::string& log);

/// Changes this process's environment, so it is for child processes. Throws DriverError.
GetProcAddress load(const Driver& driver);

}  // namespace refgl::conformance
