// Buffer objects and their binding points (OpenGL 4.6 §6).
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "api/context.hpp"

namespace refgl::api {

struct Buffer : Object {
  using Id = BufferId;
  static constexpr GLenum identifier = GL_BUFFER;

  struct Mapping {
    bool active = false;
    GLbitfield access = 0;
    GLintptr offset = 0;
    GLsizeiptr length = 0;
  };

  std::span<std::byte> bytes() const { return {storage.get(), static_cast<std::size_t>(size)}; }

  /// Mapped in a way that keeps GL commands from using it (§6.3.2).
  bool blocked_by_mapping() const { return mapping.active && (mapping.access & GL_MAP_PERSISTENT_BIT) == 0; }

  /// glBufferData replaces it, so deferred work holds a copy of this pointer. It has 64 bytes of padding.
  std::shared_ptr<std::byte[]> storage;
  GLsizeiptr size = 0;
  GLenum usage = GL_STATIC_DRAW;
  GLenum legacy_access = GL_READ_WRITE;  ///< GL_BUFFER_ACCESS.
  GLbitfield storage_flags = 0;
  bool immutable = false;
  Mapping mapping;
};

/// One indexed binding point.
struct BufferRange {
  std::shared_ptr<Buffer> buffer;
  GLintptr offset = 0;
  GLsizeiptr size = 0;  ///< 0 for the whole buffer.

  /// The part of the range that lies within the buffer as it is now.
  std::span<std::byte> bytes() const;
};

struct BufferBindings {
  explicit BufferBindings(Context& gl);

  std::shared_ptr<Buffer> array, atomic_counter, copy_read, copy_write, dispatch_indirect, draw_indirect, parameter;
  std::shared_ptr<Buffer> pixel_pack, pixel_unpack, query, shader_storage, texture, transform_feedback, uniform;
  std::vector<BufferRange> atomic_counter_ranges, shader_storage_ranges, uniform_ranges;
};

/// The general binding point of a target; null if the context has no such target.
std::shared_ptr<Buffer>* buffer_binding(Context& gl, GLenum target);

/// The indexed binding points of a target; null if it has none.
std::vector<BufferRange>* indexed_buffer_bindings(Context& gl, GLenum target);

/// The object that a glBind* command binds for a name, made if the name is new; null for 0.
Result<std::shared_ptr<Buffer>> buffer_to_bind(Context& gl, BufferId id);

/// The object of a name that must have one.
Result<Buffer&> existing_buffer(Context& gl, BufferId id);

Result<Buffer&> bound_buffer(Context& gl, GLenum target);

inline bool is_within(GLintptr offset, GLsizeiptr size, GLsizeiptr whole) {
  return offset >= 0 && size >= 0 && offset <= whole && size <= whole - offset;
}

/// Bytes that a command may read or write at once: they are in the store and not mapped, and no draw waits for them.
Result<std::span<std::byte>> accessible_range(Context& gl, Buffer& buffer, GLintptr offset, GLsizeiptr size);

/// Finishes deferred drawing if it may use the buffer, which is so only if something else holds its storage.
void finish_uses_of(Context& gl, const Buffer& buffer);

/// The constraints of §6.7.1 on a range for an indexed target.
Status check_range_binding(Context& gl, GLenum target, GLintptr offset, GLsizeiptr size);

}  // namespace refgl::api
