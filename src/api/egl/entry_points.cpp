// What every EGL function has in common: the lock, and the thread's error (EGL 1.5 §3.1).
#include <cstdio>
#include <mutex>
#include <utility>

#include "api/egl/display.hpp"
#include "api/introspection.hpp"
#include "base/float_mode.hpp"

namespace refgl::api::egl {
namespace {

std::recursive_mutex egl_mutex;

template <typename Result, typename Body>
Result guarded(const Body& body) noexcept {
  const DefaultFloatMode float_mode;
  const std::lock_guard lock(egl_mutex);
  Thread& thread = this_thread();
  thread.previous_error = std::exchange(thread.error, EGL_SUCCESS);
  try {
    return body();
  } catch (const Error& error) {
    thread.error = error.code;
  } catch (const std::exception& fault) {
    std::fprintf(stderr, "refgl: %s\n", fault.what());
    thread.error = EGL_BAD_ALLOC;
  }
  return {};
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and lists.
#define REFGL_ENTRY_POINT(Result, name, definition, parameters, arguments) \
  Result name parameters {                                                 \
    return guarded<Result>([&] { return definition arguments; });          \
  }
// NOLINTEND(bugprone-macro-parentheses)
REFGL_EGL_FUNCTIONS(REFGL_ENTRY_POINT)

}  // namespace

Procedure find_function(std::string_view wanted) {
#define REFGL_MATCH(Result, name, definition, parameters, arguments) \
  if (wanted == #name) return reinterpret_cast<Procedure>(name);
  REFGL_EGL_FUNCTIONS(REFGL_MATCH)
  return nullptr;
}

Procedure find_procedure(const char* name) { return get_proc_address(name); }

Thread& this_thread() {
  thread_local Thread thread;
  return thread;
}

EGLint get_error() { return this_thread().previous_error; }

}  // namespace refgl::api::egl
