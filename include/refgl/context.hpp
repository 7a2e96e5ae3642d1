// refgl as a library: a context in one call, and the addresses of its GL and EGL functions. Link with -lrefgl.
#pragma once

#include <memory>
#include <string>

#define REFGL_PUBLIC __attribute__((visibility("default")))

namespace refgl {

/// An OpenGL or OpenGL ES context of refgl, which needs neither EGL nor a display.
class REFGL_PUBLIC Context {
 public:
  /// An empty string or a zero leaves the choice to the variable named, and then to refgl.
  struct Options {
    /// The least version needed, such as "core3.3", "compatibility2.1" or "es3.0". The context has the newest version
    /// of that kind which `profile` allows. If empty, it is of the profile's kind, or else a core context.
    std::string version;
    std::string profile;  ///< As REFGL_PROFILE.
    std::string isa;      ///< As REFGL_ISA.
    int threads = 0;      ///< As REFGL_THREADS.
    int width = 0;        ///< Of a default framebuffer with RGBA8 colour, 24-bit depth and 8-bit stencil; 0 for none.
    int height = 0;
    bool debug = false;
  };

  /// Checked mode, which reports undefined behaviour on stderr and through KHR_debug. The default is as REFGL_CHECK.
  enum class Checks { as_variable, off, on };

  /// The new context is current in the calling thread. Throws std::runtime_error, with the cause, if an option or a
  /// variable is wrong, and std::bad_alloc if the framebuffer is too large.
  Context();
  explicit Context(const Options& options);
  Context(const Options& options, Checks checks);

  /// The context must not be current in another thread.
  ~Context();

  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  /// A context may be current in one thread at a time.
  void make_current();

  /// Leaves the calling thread with no current context.
  static void release_current();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

using Procedure = void (*)();

/// Any gl* or egl* function of refgl, or null. A gl* function acts on the calling thread's current refgl context.
REFGL_PUBLIC Procedure get_proc_address(const char* name);

}  // namespace refgl
