// Sync objects (OpenGL 4.6 §4.1). A fence is signaled from the start, since making it finishes the context's work.
#pragma once

#include "api/context.hpp"

namespace refgl::api {

/// A GLsync is one of these, never an address, so that it is the same in every run.
enum class SyncId : GLuint {};

struct Sync : Object {
  using Id = SyncId;
  static constexpr GLenum identifier = GL_SYNC_FENCE;
};

Result<Sync&> existing_sync(Context& gl, const void* handle);

}  // namespace refgl::api
