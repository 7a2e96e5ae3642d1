#include "api/buffer.hpp"

#include <algorithm>

#include "api/feedback.hpp"
#include "api/vertex_array.hpp"
#include "base/rules/buffers.hpp"

namespace refgl::api {
namespace {

std::shared_ptr<Buffer>* binding_in_any_version(Context& gl, GLenum target) {
  BufferBindings& bindings = gl.buffers();
  switch (target) {
    case GL_ARRAY_BUFFER: return &bindings.array;
    case GL_ATOMIC_COUNTER_BUFFER: return &bindings.atomic_counter;
    case GL_COPY_READ_BUFFER: return &bindings.copy_read;
    case GL_COPY_WRITE_BUFFER: return &bindings.copy_write;
    case GL_DISPATCH_INDIRECT_BUFFER: return &bindings.dispatch_indirect;
    case GL_DRAW_INDIRECT_BUFFER: return &bindings.draw_indirect;
    case GL_ELEMENT_ARRAY_BUFFER: return &gl.vertex_arrays().bound->elements;
    case GL_PARAMETER_BUFFER: return &bindings.parameter;
    case GL_PIXEL_PACK_BUFFER: return &bindings.pixel_pack;
    case GL_PIXEL_UNPACK_BUFFER: return &bindings.pixel_unpack;
    case GL_QUERY_BUFFER: return &bindings.query;
    case GL_SHADER_STORAGE_BUFFER: return &bindings.shader_storage;
    case GL_TEXTURE_BUFFER: return &bindings.texture;
    case GL_TRANSFORM_FEEDBACK_BUFFER: return &bindings.transform_feedback;
    case GL_UNIFORM_BUFFER: return &bindings.uniform;
    default: return nullptr;
  }
}

}  // namespace

BufferBindings& Context::buffers() { return buffers_.get(*this); }

BufferBindings::BufferBindings(Context& gl)
    : atomic_counter_ranges(gl.limits().max_atomic_counter_buffer_bindings),
      shader_storage_ranges(gl.limits().max_shader_storage_buffer_bindings),
      uniform_ranges(gl.limits().max_uniform_buffer_bindings) {}

std::span<std::byte> BufferRange::bytes() const {
  if (!buffer || offset >= buffer->size) return {};
  const GLsizeiptr rest = buffer->size - offset;
  return buffer->bytes().subspan(offset, size == 0 ? rest : std::min(size, rest));
}

std::shared_ptr<Buffer>* buffer_binding(Context& gl, GLenum target) {
  return gl.has_enum(target) ? binding_in_any_version(gl, target) : nullptr;
}

std::vector<BufferRange>* indexed_buffer_bindings(Context& gl, GLenum target) {
  if (!gl.has_enum(target)) return nullptr;
  switch (target) {
    case GL_ATOMIC_COUNTER_BUFFER: return &gl.buffers().atomic_counter_ranges;
    case GL_SHADER_STORAGE_BUFFER: return &gl.buffers().shader_storage_ranges;
    case GL_TRANSFORM_FEEDBACK_BUFFER: return &gl.feedbacks().bound->ranges;
    case GL_UNIFORM_BUFFER: return &gl.buffers().uniform_ranges;
    default: return nullptr;
  }
}

Result<std::shared_ptr<Buffer>> buffer_to_bind(Context& gl, BufferId id) {
  Objects<Buffer> buffers = gl.objects<Buffer>();
  if (id == BufferId{} || buffers.get(id)) return buffers.share(id);
  REQUIRE(buffers.in_use(id) || !gl.is_core(), rule::buffer_name_generated, id);
  return buffers.create(id);
}

Result<Buffer&> existing_buffer(Context& gl, BufferId id) {
  Buffer* buffer = gl.objects<Buffer>().get(id);
  REQUIRE(buffer, rule::buffer_exists, id);
  return *buffer;
}

Result<Buffer&> bound_buffer(Context& gl, GLenum target) {
  const std::shared_ptr<Buffer>* binding = buffer_binding(gl, target);
  REQUIRE(binding, rule::buffer_target_known, enum_name(target));
  REQUIRE(*binding, rule::buffer_is_bound, enum_name(target));
  return **binding;
}

Result<std::span<std::byte>> accessible_range(Context& gl, Buffer& buffer, GLintptr offset, GLsizeiptr size) {
  REQUIRE(is_within(offset, size, buffer.size), rule::buffer_range_in_store, offset, size, buffer.size);
  const Buffer::Mapping& mapping = buffer.mapping;
  REQUIRE(!buffer.blocked_by_mapping() || offset >= mapping.offset + mapping.length || mapping.offset >= offset + size,
          rule::buffer_range_not_mapped, buffer.name);
  finish_uses_of(gl, buffer);
  return buffer.bytes().subspan(offset, size);
}

void finish_uses_of(Context& gl, const Buffer& buffer) {
  if (buffer.storage.use_count() > 1) gl.finish();
}

Status check_range_binding(Context& gl, GLenum target, GLintptr offset, GLsizeiptr size) {
  REQUIRE(offset >= 0 && size > 0, rule::buffer_binding_range_positive, offset, size);
  const int alignment = target == GL_UNIFORM_BUFFER          ? gl.limits().uniform_buffer_offset_alignment
                        : target == GL_SHADER_STORAGE_BUFFER ? gl.limits().shader_storage_buffer_offset_alignment
                                                             : 4;
  REQUIRE(offset % alignment == 0, rule::buffer_binding_aligned, "offset", offset, enum_name(target), alignment);
  REQUIRE(target != GL_TRANSFORM_FEEDBACK_BUFFER || size % 4 == 0, rule::buffer_binding_aligned, "size", size,
          enum_name(target), 4);
  return {};
}

}  // namespace refgl::api
