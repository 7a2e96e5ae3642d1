// The exports of librefgl_gl.so: each gl* and egl* function, forwarded to librefgl.so.
#include "api/egl/functions.hpp"
#include "api/gl.hpp"
#include "refgl/context.hpp"

namespace {

/// Looks a function up when it is first called. Threads that race store the same address.
[[gnu::noinline]] refgl::Procedure forwarded(refgl::Procedure& cache, const char* name) {
  refgl::Procedure found = __atomic_load_n(&cache, __ATOMIC_RELAXED);
  if (!found) {
    found = refgl::get_proc_address(name);
    __atomic_store_n(&cache, found, __ATOMIC_RELAXED);
  }
  return found;
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and lists.
#define REFGL_FORWARD(Result, name, parameters, arguments)                       \
  extern "C" REFGL_PUBLIC Result name parameters {                               \
    static refgl::Procedure cache = nullptr;                                     \
    return reinterpret_cast<decltype(&name)>(forwarded(cache, #name)) arguments; \
  }
// NOLINTEND(bugprone-macro-parentheses)
#define REFGL_FORWARD_EGL(Result, name, definition, parameters, arguments) \
  REFGL_FORWARD(Result, name, parameters, arguments)

REFGL_EGL_FUNCTIONS(REFGL_FORWARD_EGL)
#include "api/exports.inc"
