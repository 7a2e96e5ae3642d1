// The data stores of buffer objects: making, changing, mapping and querying them (OpenGL 4.6 §6.2 to §6.7).
#include <cstdlib>
#include <cstring>

#include "api/buffer.hpp"
#include "api/check/checker.hpp"
#include "api/observer.hpp"
#include "api/values.hpp"
#include "base/rules/buffers.hpp"

namespace refgl::api {
namespace {

/// Shaders address a buffer with signed 32-bit offsets.
constexpr GLsizeiptr max_buffer_size = (GLsizeiptr{1} << 31) - 4096;

constexpr GLbitfield read_or_write = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT;
constexpr GLbitfield storage_access = read_or_write | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
constexpr GLbitfield discarding_access =
    GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT | GL_MAP_UNSYNCHRONIZED_BIT;

void replace_store(Buffer& buffer, GLsizeiptr size, const void* data) {
  // calloc leaves the pages of a large store untouched until they are used.
  auto* block = static_cast<std::byte*>(size <= max_buffer_size ? std::calloc(size + 2 * lane_alignment, 1) : nullptr);
  if (!block) throw std::bad_alloc();
  std::byte* aligned = block + (-reinterpret_cast<std::uintptr_t>(block) & (lane_alignment - 1));
  buffer.storage = std::shared_ptr<std::byte[]>(aligned, [block](std::byte*) { std::free(block); });
  buffer.size = size;
  buffer.mapping = {};
  buffer.legacy_access = GL_READ_WRITE;
  if (observer) observer->write_buffer(buffer.bytes(), data != nullptr);
  if (data) std::memcpy(aligned, data, size);
}

Status set_mutable_store(Context& gl, Buffer& buffer, GLsizeiptr size, const void* data, GLenum usage) {
  REQUIRE(size >= 0, rule::count_not_negative, "size", size);
  REQUIRE(usage >= GL_STREAM_DRAW && usage <= GL_DYNAMIC_COPY && (usage & 3) != 3 && gl.has_enum(usage),
          rule::enum_accepted, "usage", enum_name(usage));
  REQUIRE(!buffer.immutable, rule::buffer_store_mutable, buffer.name);
  replace_store(buffer, size, data);
  buffer.usage = usage;
  buffer.storage_flags = read_or_write | GL_DYNAMIC_STORAGE_BIT;
  return {};
}

Status set_immutable_store(Buffer& buffer, GLsizeiptr size, const void* data, GLbitfield flags) {
  REQUIRE(size > 0, rule::buffer_storage_size_positive, size);
  const bool persistent = (flags & GL_MAP_PERSISTENT_BIT) != 0;
  REQUIRE((flags & ~(storage_access | GL_DYNAMIC_STORAGE_BIT | GL_CLIENT_STORAGE_BIT)) == 0, rule::bits_defined,
          "flags", flags);
  REQUIRE(persistent ? (flags & read_or_write) != 0 : (flags & GL_MAP_COHERENT_BIT) == 0,
          rule::buffer_storage_flags_agree);
  REQUIRE(!buffer.immutable, rule::buffer_store_mutable, buffer.name);
  replace_store(buffer, size, data);
  buffer.usage = GL_DYNAMIC_DRAW;
  buffer.storage_flags = flags;
  buffer.immutable = true;
  return {};
}

Status write_store(Context& gl, Buffer& buffer, GLintptr offset, GLsizeiptr size, const void* data) {
  const std::span<std::byte> bytes = TRY(accessible_range(gl, buffer, offset, size));
  REQUIRE(!buffer.immutable || (buffer.storage_flags & GL_DYNAMIC_STORAGE_BIT) != 0, rule::buffer_store_dynamic,
          buffer.name);
  check_access(gl, MemoryPath::buffer_update, bytes);
  if (observer && data) observer->write_buffer(bytes, true);
  if (data && size > 0) std::memmove(bytes.data(), data, size);
  return {};
}

Status read_store(Context& gl, Buffer& buffer, GLintptr offset, GLsizeiptr size, void* data) {
  const std::span<std::byte> bytes = TRY(accessible_range(gl, buffer, offset, size));
  REQUIRE(!buffer.blocked_by_mapping(), rule::buffer_range_not_mapped, buffer.name);
  check_access(gl, MemoryPath::buffer_update, bytes);
  if (data && size > 0) std::memmove(data, bytes.data(), size);
  return {};
}

Status copy_store(Context& gl, Buffer& source, Buffer& destination, GLintptr from, GLintptr to, GLsizeiptr size) {
  const std::span<std::byte> bytes = TRY(accessible_range(gl, destination, to, size));
  REQUIRE(!destination.blocked_by_mapping(), rule::buffer_range_not_mapped, destination.name);
  REQUIRE(&source != &destination || !is_within(from, size, source.size) || std::abs(from - to) >= size,
          rule::buffer_copy_disjoint, size, from, to);
  return read_store(gl, source, from, size, bytes.data());
}

Result<void*> map_range(Context& gl, Buffer& buffer, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  const GLbitfield known = (gl.is_es() && !gl.has(Extension::EXT_buffer_storage) ? read_or_write : storage_access) |
                           discarding_access | GL_MAP_FLUSH_EXPLICIT_BIT;
  REQUIRE(is_within(offset, length, buffer.size), rule::buffer_range_in_store, offset, length, buffer.size);
  REQUIRE((access & ~known) == 0, rule::bits_defined, "access", access);
  REQUIRE(length > 0, rule::map_length_positive);
  REQUIRE(!buffer.mapping.active, rule::map_once, buffer.name);
  REQUIRE((access & read_or_write) != 0, rule::map_access_consistent, "it has neither the read bit nor the write bit");
  REQUIRE((access & GL_MAP_READ_BIT) == 0 || (access & discarding_access) == 0, rule::map_access_consistent,
          "a mapping for reading cannot invalidate or be unsynchronized");
  REQUIRE((access & GL_MAP_FLUSH_EXPLICIT_BIT) == 0 || (access & GL_MAP_WRITE_BIT) != 0, rule::map_access_consistent,
          "explicit flushing needs the write bit");
  REQUIRE((access & storage_access & ~buffer.storage_flags) == 0, rule::map_access_in_storage_flags, access,
          buffer.storage_flags);
  finish_uses_of(gl, buffer);
  if (observer && (access & GL_MAP_READ_BIT) != 0) observer->read_buffer(buffer.bytes().subspan(offset, length));
  if (observer && (access & GL_MAP_READ_BIT) == 0) observer->write_buffer(buffer.bytes().subspan(offset, length), true);
  if ((access & GL_MAP_READ_BIT) != 0)
    check_access(gl, MemoryPath::buffer_update, buffer.bytes().subspan(offset, length));
  buffer.mapping = {true, access, offset, length};
  const GLbitfield direction = access & read_or_write;
  buffer.legacy_access = direction == read_or_write     ? GL_READ_WRITE
                         : direction == GL_MAP_READ_BIT ? GL_READ_ONLY
                                                        : GL_WRITE_ONLY;
  return buffer.storage.get() + offset;
}

Result<void*> map_whole(Context& gl, Buffer& buffer, GLenum access) {
  REQUIRE(access >= GL_READ_ONLY && access <= GL_READ_WRITE, rule::enum_accepted, "access", enum_name(access));
  return map_range(gl, buffer, 0, buffer.size,
                   (access != GL_WRITE_ONLY ? GL_MAP_READ_BIT : 0) | (access != GL_READ_ONLY ? GL_MAP_WRITE_BIT : 0));
}

/// A mapping is the store itself, so there is nothing to copy.
Status flush_mapping(const Buffer& buffer, GLintptr offset, GLsizeiptr length) {
  REQUIRE(offset >= 0 && length >= 0, rule::flush_range_in_mapping, offset, length, buffer.mapping.length);
  REQUIRE((buffer.mapping.access & GL_MAP_FLUSH_EXPLICIT_BIT) != 0, rule::flush_needs_explicit_mapping, buffer.name);
  REQUIRE(is_within(offset, length, buffer.mapping.length), rule::flush_range_in_mapping, offset, length,
          buffer.mapping.length);
  return {};
}

Result<bool> unmap(Buffer& buffer) {
  REQUIRE(buffer.mapping.active, rule::unmap_needs_mapping, buffer.name);
  buffer.mapping = {};
  buffer.legacy_access = GL_READ_WRITE;  // §6.3.1 leaves it out of what is reset; the conformance suite does not.
  return true;
}

StateValue buffer_parameter(const Buffer& buffer, GLenum pname) {
  switch (pname) {
    case GL_BUFFER_SIZE: return buffer.size;
    case GL_BUFFER_USAGE: return buffer.usage;
    case GL_BUFFER_ACCESS: return buffer.legacy_access;
    case GL_BUFFER_ACCESS_FLAGS: return buffer.mapping.access;
    case GL_BUFFER_IMMUTABLE_STORAGE: return buffer.immutable;
    case GL_BUFFER_MAPPED: return buffer.mapping.active;
    case GL_BUFFER_MAP_OFFSET: return buffer.mapping.offset;
    case GL_BUFFER_MAP_LENGTH: return buffer.mapping.length;
    case GL_BUFFER_STORAGE_FLAGS: return buffer.storage_flags;
    default: return {};
  }
}

Status query_buffer_parameter(Context& gl, const Buffer& buffer, GLenum pname, Outputs outputs) {
  const StateValue value = buffer_parameter(buffer, pname);
  REQUIRE(value.count > 0 && gl.has_enum(pname), rule::enum_accepted, "pname", enum_name(pname));
  outputs.write(value);
  return {};
}

Status query_map_pointer(const Buffer& buffer, GLenum pname, void** pointer) {
  REQUIRE(pname == GL_BUFFER_MAP_POINTER, rule::enum_accepted, "pname", enum_name(pname));
  if (pointer) *pointer = buffer.mapping.active ? buffer.storage.get() + buffer.mapping.offset : nullptr;
  return {};
}

Result<Buffer&> buffer_to_invalidate(Context& gl, BufferId id) {
  Buffer* buffer = gl.objects<Buffer>().get(id);
  REQUIRE(buffer, rule::buffer_name_valid, id);
  return *buffer;
}

}  // namespace

Status buffer_data(Context& gl, GLenum target, GLsizeiptr size, const void* data, GLenum usage) {
  return set_mutable_store(gl, TRY(bound_buffer(gl, target)), size, data, usage);
}

Status named_buffer_data(Context& gl, BufferId id, GLsizeiptr size, const void* data, GLenum usage) {
  return set_mutable_store(gl, TRY(existing_buffer(gl, id)), size, data, usage);
}

Status buffer_storage(Context& gl, GLenum target, GLsizeiptr size, const void* data, GLbitfield flags) {
  return set_immutable_store(TRY(bound_buffer(gl, target)), size, data, flags);
}

Status named_buffer_storage(Context& gl, BufferId id, GLsizeiptr size, const void* data, GLbitfield flags) {
  return set_immutable_store(TRY(existing_buffer(gl, id)), size, data, flags);
}

Status buffer_sub_data(Context& gl, GLenum target, GLintptr offset, GLsizeiptr size, const void* data) {
  return write_store(gl, TRY(bound_buffer(gl, target)), offset, size, data);
}

Status named_buffer_sub_data(Context& gl, BufferId id, GLintptr offset, GLsizeiptr size, const void* data) {
  return write_store(gl, TRY(existing_buffer(gl, id)), offset, size, data);
}

Status get_buffer_sub_data(Context& gl, GLenum target, GLintptr offset, GLsizeiptr size, void* data) {
  return read_store(gl, TRY(bound_buffer(gl, target)), offset, size, data);
}

Status get_named_buffer_sub_data(Context& gl, BufferId id, GLintptr offset, GLsizeiptr size, void* data) {
  return read_store(gl, TRY(existing_buffer(gl, id)), offset, size, data);
}

Status copy_buffer_sub_data(Context& gl, GLenum read, GLenum write, GLintptr from, GLintptr to, GLsizeiptr size) {
  Buffer& source = TRY(bound_buffer(gl, read));
  return copy_store(gl, source, TRY(bound_buffer(gl, write)), from, to, size);
}

Status copy_named_buffer_sub_data(Context& gl, BufferId read, BufferId write, GLintptr from, GLintptr to,
                                  GLsizeiptr size) {
  Buffer& source = TRY(existing_buffer(gl, read));
  return copy_store(gl, source, TRY(existing_buffer(gl, write)), from, to, size);
}

Result<void*> map_buffer_range(Context& gl, GLenum target, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  return map_range(gl, TRY(bound_buffer(gl, target)), offset, length, access);
}

Result<void*> map_named_buffer_range(Context& gl, BufferId id, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  return map_range(gl, TRY(existing_buffer(gl, id)), offset, length, access);
}

Result<void*> map_buffer(Context& gl, GLenum target, GLenum access) {
  return map_whole(gl, TRY(bound_buffer(gl, target)), access);
}

Result<void*> map_named_buffer(Context& gl, BufferId id, GLenum access) {
  return map_whole(gl, TRY(existing_buffer(gl, id)), access);
}

Status flush_mapped_buffer_range(Context& gl, GLenum target, GLintptr offset, GLsizeiptr length) {
  return flush_mapping(TRY(bound_buffer(gl, target)), offset, length);
}

Status flush_mapped_named_buffer_range(Context& gl, BufferId id, GLintptr offset, GLsizeiptr length) {
  return flush_mapping(TRY(existing_buffer(gl, id)), offset, length);
}

Result<bool> unmap_buffer(Context& gl, GLenum target) { return unmap(TRY(bound_buffer(gl, target))); }
Result<bool> unmap_named_buffer(Context& gl, BufferId id) { return unmap(TRY(existing_buffer(gl, id))); }

/// Invalidated data keeps its values.
Status invalidate_buffer_sub_data(Context& gl, BufferId id, GLintptr offset, GLsizeiptr length) {
  TRY(accessible_range(gl, TRY(buffer_to_invalidate(gl, id)), offset, length));
  return {};
}

Status invalidate_buffer_data(Context& gl, BufferId id) {
  return invalidate_buffer_sub_data(gl, id, 0, TRY(buffer_to_invalidate(gl, id)).size);
}

// Family: glGetBufferParameteri(64)?v
Status get_buffer_parameter(Context& gl, GLenum target, GLenum pname, Outputs outputs) {
  return query_buffer_parameter(gl, TRY(bound_buffer(gl, target)), pname, outputs);
}

// Family: glGetNamedBufferParameteri(64)?v
Status get_named_buffer_parameter(Context& gl, BufferId id, GLenum pname, Outputs outputs) {
  return query_buffer_parameter(gl, TRY(existing_buffer(gl, id)), pname, outputs);
}

Status get_buffer_pointer_v(Context& gl, GLenum target, GLenum pname, void** pointer) {
  return query_map_pointer(TRY(bound_buffer(gl, target)), pname, pointer);
}

Status get_named_buffer_pointer_v(Context& gl, BufferId id, GLenum pname, void** pointer) {
  return query_map_pointer(TRY(existing_buffer(gl, id)), pname, pointer);
}

}  // namespace refgl::api
