// Creating, binding and deleting buffer objects, and the queries of bindings (OpenGL 4.6 §6.1 and §6.7.1).
#include "api/buffer.hpp"
#include "api/feedback.hpp"
#include "api/state_table.hpp"
#include "api/vertex_array.hpp"
#include "base/rules/buffers.hpp"

namespace refgl::api {
namespace {

struct BufferTarget {
  GLenum target, binding, start = GL_NONE, size = GL_NONE;
};

/// Tables 6.1 and 6.5.
constexpr BufferTarget buffer_targets[] = {
    {GL_ARRAY_BUFFER, GL_ARRAY_BUFFER_BINDING},
    {GL_ATOMIC_COUNTER_BUFFER, GL_ATOMIC_COUNTER_BUFFER_BINDING, GL_ATOMIC_COUNTER_BUFFER_START,
     GL_ATOMIC_COUNTER_BUFFER_SIZE},
    {GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER_BINDING},
    {GL_COPY_WRITE_BUFFER, GL_COPY_WRITE_BUFFER_BINDING},
    {GL_DISPATCH_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER_BINDING},
    {GL_DRAW_INDIRECT_BUFFER, GL_DRAW_INDIRECT_BUFFER_BINDING},
    {GL_ELEMENT_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER_BINDING},
    {GL_PARAMETER_BUFFER, GL_PARAMETER_BUFFER_BINDING},
    {GL_PIXEL_PACK_BUFFER, GL_PIXEL_PACK_BUFFER_BINDING},
    {GL_PIXEL_UNPACK_BUFFER, GL_PIXEL_UNPACK_BUFFER_BINDING},
    {GL_QUERY_BUFFER, GL_QUERY_BUFFER_BINDING},
    {GL_SHADER_STORAGE_BUFFER, GL_SHADER_STORAGE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER_START,
     GL_SHADER_STORAGE_BUFFER_SIZE},
    {GL_TEXTURE_BUFFER, GL_TEXTURE_BUFFER_BINDING},
    {GL_TRANSFORM_FEEDBACK_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, GL_TRANSFORM_FEEDBACK_BUFFER_START,
     GL_TRANSFORM_FEEDBACK_BUFFER_SIZE},
    {GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE},
};

/// §5.1.2.
void unbind_buffer(Context& gl, Buffer& buffer) {
  buffer.mapping = {};
  for (const BufferTarget& row : buffer_targets) {
    std::shared_ptr<Buffer>* binding = buffer_binding(gl, row.target);
    if (binding && binding->get() == &buffer) binding->reset();
    std::vector<BufferRange>* ranges = indexed_buffer_bindings(gl, row.target);
    if (!ranges) continue;
    for (BufferRange& range : *ranges) {
      if (range.buffer.get() == &buffer) range = {};
    }
  }
  for (VertexBinding& binding : gl.vertex_arrays().bound->bindings) {
    if (binding.buffer.get() != &buffer) continue;
    binding.buffer.reset();
    binding.is_client_pointer = false;
  }
}

Result<std::vector<BufferRange>&> ranges_to_change(Context& gl, GLenum target) {
  std::vector<BufferRange>* ranges = indexed_buffer_bindings(gl, target);
  REQUIRE(ranges, rule::buffer_target_indexed, enum_name(target));
  REQUIRE(target != GL_TRANSFORM_FEEDBACK_BUFFER || !gl.feedbacks().bound->active, rule::feedback_buffers_fixed);
  return *ranges;
}

/// A range with no size is the whole buffer.
Status bind_indexed(Context& gl, GLenum target, GLuint index, BufferId id, GLintptr offset,
                    std::optional<GLsizeiptr> size) {
  std::vector<BufferRange>& ranges = TRY(ranges_to_change(gl, target));
  REQUIRE(index < ranges.size(), rule::buffer_binding_index_in_range, index, enum_name(target), ranges.size());
  if (size && id != BufferId{}) TRY(check_range_binding(gl, target, offset, *size));
  // ARB_shader_storage_buffer_object makes no exception for the buffer zero.
  if (size && target == GL_SHADER_STORAGE_BUFFER && !gl.is_es()) TRY(check_range_binding(gl, target, offset, 1));
  const std::shared_ptr<Buffer> buffer = TRY(buffer_to_bind(gl, id));
  ranges[index] = buffer ? BufferRange{buffer, offset, size.value_or(0)} : BufferRange{};
  *buffer_binding(gl, target) = buffer;
  return {};
}

Result<BufferRange> range_of_many(Context& gl, GLenum target, BufferId id, const GLintptr* offset,
                                  const GLsizeiptr* size) {
  if (id == BufferId{}) return BufferRange{};
  TRY(existing_buffer(gl, id));
  if (!offset || !size) return BufferRange{gl.objects<Buffer>().share(id)};
  TRY(check_range_binding(gl, target, *offset, *size));
  return BufferRange{gl.objects<Buffer>().share(id), *offset, *size};
}

}  // namespace

Status gen_buffers(Context& gl, GLsizei count, GLuint* names) { return gl.objects<Buffer>().generate(count, names); }
Status create_buffers(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Buffer>().create_many(count, names);
}
Result<bool> is_buffer(Context& gl, BufferId id) { return gl.objects<Buffer>().get(id) != nullptr; }

Status delete_buffers(Context& gl, GLsizei count, const GLuint* names) {
  return gl.objects<Buffer>().delete_many(count, names, [&](Buffer& buffer) { unbind_buffer(gl, buffer); });
}

Status bind_buffer(Context& gl, GLenum target, BufferId id) {
  std::shared_ptr<Buffer>* binding = buffer_binding(gl, target);
  REQUIRE(binding, rule::buffer_target_known, enum_name(target));
  *binding = TRY(buffer_to_bind(gl, id));
  return {};
}

Status bind_buffer_base(Context& gl, GLenum target, GLuint index, BufferId id) {
  return bind_indexed(gl, target, index, id, 0, std::nullopt);
}

Status bind_buffer_range(Context& gl, GLenum target, GLuint index, BufferId id, GLintptr offset, GLsizeiptr size) {
  return bind_indexed(gl, target, index, id, offset, size);
}

/// EXT_transform_feedback: the range reaches to the end of the buffer.
Status bind_buffer_offset_ext(Context& gl, GLenum target, GLuint index, BufferId id, GLintptr offset) {
  REQUIRE(target == GL_TRANSFORM_FEEDBACK_BUFFER, rule::enum_accepted, "target", enum_name(target));
  TRY(check_range_binding(gl, target, offset, 4));
  return bind_indexed(gl, target, index, id, offset, std::nullopt);
}

Status bind_buffers_range(Context& gl, GLenum target, GLuint first, GLsizei count, const GLuint* names,
                          const GLintptr* offsets, const GLsizeiptr* sizes) {
  std::vector<BufferRange>& ranges = TRY(ranges_to_change(gl, target));
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(std::size_t{first} + count <= ranges.size(), rule::buffer_bindings_fit, first, count, ranges.size());
  for (GLsizei i = 0; i < count; ++i) {
    Result<BufferRange> range = range_of_many(gl, target, BufferId{names ? names[i] : 0},
                                              offsets ? offsets + i : nullptr, sizes ? sizes + i : nullptr);
    if (range.ok()) {
      ranges[first + i] = range.take();
    } else {
      gl.record_error(range.violation());
    }
  }
  return {};
}

Status bind_buffers_base(Context& gl, GLenum target, GLuint first, GLsizei count, const GLuint* names) {
  return bind_buffers_range(gl, target, first, count, names, nullptr, nullptr);
}

StateValue binding_state(Context& gl, GLenum pname, std::optional<GLuint> index) {
  for (const BufferTarget& row : buffer_targets) {
    if (pname != row.binding && pname != row.start && pname != row.size) continue;
    if (!index) return name_of(buffer_binding(gl, row.target)->get());
    const BufferRange& range = (*indexed_buffer_bindings(gl, row.target))[*index];
    if (pname == row.binding) return name_of(range.buffer.get());
    return pname == row.start ? range.offset : range.size;
  }
  switch (pname) {
    case GL_TRANSFORM_FEEDBACK_BINDING: return gl.feedbacks().bound->name;
    case GL_TRANSFORM_FEEDBACK_ACTIVE: return gl.feedbacks().bound->active;
    case GL_TRANSFORM_FEEDBACK_PAUSED: return gl.feedbacks().bound->paused;
    case GL_VERTEX_ARRAY_BINDING: return gl.vertex_arrays().bound->name;
    default: return vertex_binding_state(gl.vertex_arrays().bound->bindings[index.value_or(0)], pname);
  }
}

}  // namespace refgl::api
