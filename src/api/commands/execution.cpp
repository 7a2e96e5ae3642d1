// Errors, resets, fences and barriers (OpenGL 4.6 §2.3, §4.1 and §7.13.2).
#include "api/check/checker.hpp"
#include "api/dispatcher.hpp"
#include "api/share_group.hpp"
#include "api/sync.hpp"
#include "api/values.hpp"
#include "base/rules/queries.hpp"

namespace refgl::api {
namespace {

constexpr GLbitfield region_barriers = GL_ATOMIC_COUNTER_BARRIER_BIT | GL_FRAMEBUFFER_BARRIER_BIT |
                                       GL_SHADER_IMAGE_ACCESS_BARRIER_BIT | GL_SHADER_STORAGE_BARRIER_BIT |
                                       GL_TEXTURE_FETCH_BARRIER_BIT | GL_UNIFORM_BARRIER_BIT;
constexpr GLbitfield es_barriers = region_barriers | GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT | GL_ELEMENT_ARRAY_BARRIER_BIT |
                                   GL_COMMAND_BARRIER_BIT | GL_PIXEL_BUFFER_BARRIER_BIT |
                                   GL_TEXTURE_UPDATE_BARRIER_BIT | GL_BUFFER_UPDATE_BARRIER_BIT |
                                   GL_TRANSFORM_FEEDBACK_BARRIER_BIT;
constexpr GLbitfield desktop_barriers = es_barriers | GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT | GL_QUERY_BUFFER_BARRIER_BIT;

Status order_memory(Context& gl, GLbitfield barriers, GLbitfield known) {
  REQUIRE(barriers == GL_ALL_BARRIER_BITS || (barriers & ~known) == 0, rule::bits_defined, "barriers", barriers);
  note_memory_barrier(gl, barriers);
  gl.finish();
  return {};
}

StateValue sync_parameter(GLenum pname) {
  switch (pname) {
    case GL_OBJECT_TYPE: return GL_SYNC_FENCE;
    case GL_SYNC_STATUS: return GL_SIGNALED;
    case GL_SYNC_CONDITION: return GL_SYNC_GPU_COMMANDS_COMPLETE;
    case GL_SYNC_FLAGS: return 0;
    default: return {};
  }
}

}  // namespace

Result<Sync&> existing_sync(Context& gl, const void* handle) {
  const auto name = reinterpret_cast<std::uintptr_t>(handle);
  Sync* sync = name >> 32 == 0 ? gl.objects<Sync>().get(static_cast<SyncId>(name)) : nullptr;
  REQUIRE(sync, rule::sync_exists, name);
  return *sync;
}

Result<GLenum> get_error(Context& gl) { return gl.dispatcher().take_error(); }

Result<GLenum> get_graphics_reset_status(Context& gl) {
  gl.finish();
  return gl.options().lose_on_reset && gl.dispatcher().take_reset() ? GL_GUILTY_CONTEXT_RESET : GL_NO_ERROR;
}

// Family: gl(Finish|Flush|BlendBarrier)
Status finish_drawing(Context& gl) {
  gl.finish();
  return {};
}

Status memory_barrier(Context& gl, GLbitfield barriers) {
  const GLbitfield of_mappings = gl.has(Extension::EXT_buffer_storage) ? GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT : 0;
  return order_memory(gl, barriers, gl.is_es() ? es_barriers | of_mappings : desktop_barriers);
}

Status memory_barrier_by_region(Context& gl, GLbitfield barriers) {
  return order_memory(gl, barriers, region_barriers);
}

Result<std::uintptr_t> fence_sync(Context& gl, GLenum condition, GLbitfield flags) {
  REQUIRE(condition == GL_SYNC_GPU_COMMANDS_COMPLETE, rule::enum_accepted, "condition", enum_name(condition));
  REQUIRE(flags == 0, rule::bits_defined, "flags", flags);
  gl.finish();
  Objects<Sync> syncs = gl.objects<Sync>();
  return syncs.create(syncs.reserve())->name;
}

Result<bool> is_sync(Context& gl, GLsync handle) { return existing_sync(gl, handle).ok(); }

Status delete_sync(Context& gl, GLsync handle) {
  if (handle) gl.objects<Sync>().erase(SyncId{TRY(existing_sync(gl, handle)).name});
  return {};
}

Result<GLenum> client_wait_sync(Context& gl, GLsync handle, GLbitfield flags, GLuint64 /*timeout*/) {
  TRY(existing_sync(gl, handle));
  REQUIRE((flags & ~GL_SYNC_FLUSH_COMMANDS_BIT) == 0, rule::bits_defined, "flags", flags);
  return GL_ALREADY_SIGNALED;
}

Status wait_sync(Context& gl, GLsync handle, GLbitfield flags, GLuint64 timeout) {
  TRY(existing_sync(gl, handle));
  REQUIRE(flags == 0, rule::bits_defined, "flags", flags);
  REQUIRE(timeout == GL_TIMEOUT_IGNORED, rule::sync_timeout_ignored, timeout);
  return {};
}

Status get_sync_iv(Context& gl, GLsync handle, GLenum pname, GLsizei capacity, GLsizei* length, Outputs outputs) {
  TRY(existing_sync(gl, handle));
  const StateValue value = sync_parameter(pname);
  REQUIRE(value.count > 0, rule::enum_accepted, "pname", enum_name(pname));
  REQUIRE(capacity >= 0, rule::count_not_negative, "count", capacity);
  if (capacity > 0) outputs.write(value);
  if (length) *length = capacity > 0 ? 1 : 0;
  return {};
}

}  // namespace refgl::api
