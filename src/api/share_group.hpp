// What a context is made from, and what contexts that share objects have in common (OpenGL 4.6 §5).
#pragma once

#include <mutex>
#include <set>

#include "api/context.hpp"
#include "base/thread_pool.hpp"

namespace refgl::api {

class Checker;

struct ContextOptions {
  Profile profile;
  Isa isa = Isa::portable;
  int threads = 1;
  bool debug = false, forward_compatible = false, robust_access = false, lose_on_reset = false;
  bool no_error = false, flush_on_release = true;
  bool print_errors = false;  ///< Also write each GL error to stderr.
  bool check = false;         ///< Checked mode. A share group follows its first context.
};

struct ShareGroup {
  explicit ShareGroup(int thread_count) : threads(thread_count) {}

  /// Finishes the deferred work of the context that ran the last command, so that commands take effect in the order
  /// in which they took the lock.
  void switch_to(Context& gl) {
    if (last_user && last_user != &gl) last_user->finish();
    last_user = &gl;
  }

  std::recursive_mutex mutex;  ///< Held for the whole of each command.
  Context* last_user = nullptr;
  std::uint64_t generation = 1;  ///< Rises when what draws derive from the state may have changed.
  ThreadPool threads;
  std::shared_ptr<Checker> checker;  ///< Never null once a context is made.
  std::set<std::string> strings;     ///< What glGetString has returned.
  NameTable buffers, programs, renderbuffers, samplers, syncs, textures;
};

}  // namespace refgl::api
