// Vertex array objects: their formats, bindings and divisors (OpenGL 4.6 §10.3).
#include "base/rules/vertex_arrays.hpp"
#include "api/vertex_array.hpp"
#include "base/rules/buffers.hpp"

namespace refgl::api {
namespace {

/// OpenGL ES keeps the commands that separate formats from buffers off the default object.
Result<VertexArray&> bound_named_array(Context& gl) {
  REQUIRE(gl.vertex_arrays().bound->name != 0 || gl.is_compatibility(), rule::vertex_array_is_bound);
  return *gl.vertex_arrays().bound;
}

/// Table 10.3.
bool accepts_attribute_type(Context& gl, AttributeClass kind, GLenum type) {
  if (kind == AttributeClass::double_precision) return type == GL_DOUBLE;
  if (type >= GL_BYTE && type <= GL_UNSIGNED_INT) return type < GL_INT || gl.at_least(20, 30);
  if (kind == AttributeClass::integer) return false;
  switch (type) {
    case GL_FLOAT: return true;
    case GL_DOUBLE:
    case GL_UNSIGNED_INT_10F_11F_11F_REV: return !gl.is_es();
    case GL_FIXED:
    case GL_HALF_FLOAT:
    case GL_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_2_10_10_10_REV: return gl.has_enum(type);
    default: return false;
  }
}

Status check_attribute_format(Context& gl, const AttributeFormat& format) {
  const bool bgra = format.size == GL_BGRA && format.kind == AttributeClass::floating && !gl.is_es();
  REQUIRE(bgra || (format.size >= 1 && format.size <= 4), rule::vertex_size_in_range, format.size);
  REQUIRE(accepts_attribute_type(gl, format.kind, format.type), rule::enum_accepted, "type", enum_name(format.type));
  const bool packed = format.type == GL_INT_2_10_10_10_REV || format.type == GL_UNSIGNED_INT_2_10_10_10_REV;
  REQUIRE(!bgra || (format.normalized && (packed || format.type == GL_UNSIGNED_BYTE)), rule::vertex_bgra_format);
  const int needed = packed ? 4 : format.type == GL_UNSIGNED_INT_10F_11F_11F_REV ? 3 : format.components();
  REQUIRE(format.components() == needed, rule::vertex_packed_size, enum_name(format.type), needed, format.size);
  return {};
}

Status check_vertex_stride(Context& gl, GLsizei stride) {
  REQUIRE(stride >= 0, rule::count_not_negative, "stride", stride);
  REQUIRE(stride <= gl.limits().max_vertex_attrib_stride || !gl.at_least(44, 31), rule::vertex_stride_in_range, stride,
          gl.limits().max_vertex_attrib_stride);
  return {};
}

Status set_format(Context& gl, VertexArray& array, GLuint index, const AttributeFormat& format, GLuint offset) {
  TRY(check_attribute_index(gl, index));
  TRY(check_attribute_format(gl, format));
  const auto limit = static_cast<GLuint>(gl.limits().max_vertex_attrib_relative_offset);
  REQUIRE(offset <= limit, rule::vertex_relative_offset_in_range, offset, limit);
  array.attributes[index].format = format;
  array.attributes[index].relative_offset = offset;
  return {};
}

Status set_pointer(Context& gl, GLuint index, const AttributeFormat& format, GLsizei stride, const void* pointer) {
  TRY(check_attribute_index(gl, index));
  TRY(check_attribute_format(gl, format));
  TRY(check_vertex_stride(gl, stride));
  VertexArray& array = TRY(bound_vertex_array(gl));
  const std::shared_ptr<Buffer>& buffer = gl.buffers().array;
  REQUIRE(buffer || !pointer || array.name == 0, rule::vertex_pointer_needs_buffer);
  array.attributes[index] = {array.attributes[index].enabled, format, 0, index, stride, pointer};
  array.bindings[index] = {buffer, reinterpret_cast<GLintptr>(pointer), stride != 0 ? stride : format.bytes(),
                           array.bindings[index].divisor, !buffer && pointer};
  return {};
}

Status set_vertex_buffer(Context& gl, VertexArray& array, GLuint index, BufferId id, GLintptr offset, GLsizei stride) {
  TRY(check_vertex_binding_index(gl, index));
  REQUIRE(offset >= 0, rule::count_not_negative, "offset", offset);
  TRY(check_vertex_stride(gl, stride));
  REQUIRE(id == BufferId{} || gl.objects<Buffer>().in_use(id) || gl.is_compatibility(), rule::buffer_name_generated,
          id);
  std::shared_ptr<Buffer> buffer = TRY(buffer_to_bind(gl, id));
  array.bindings[index] = {std::move(buffer), offset, stride, array.bindings[index].divisor};
  return {};
}

Status set_one_of_many(Context& gl, VertexArray& array, GLuint index, BufferId id, GLintptr offset, GLsizei stride) {
  if (id != BufferId{}) TRY(existing_buffer(gl, id));
  return set_vertex_buffer(gl, array, index, id, offset, stride);
}

Status set_vertex_buffers(Context& gl, VertexArray& array, GLuint first, GLsizei count, const GLuint* names,
                          const GLintptr* offsets, const GLsizei* strides) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  const int limit = gl.limits().max_vertex_attrib_bindings;
  REQUIRE(std::int64_t{first} + count <= limit, rule::buffer_bindings_fit, first, count, limit);
  for (GLsizei i = 0; i < count; ++i) {
    const Status status = names && offsets && strides
                              ? set_one_of_many(gl, array, first + i, BufferId{names[i]}, offsets[i], strides[i])
                              : set_one_of_many(gl, array, first + i, {}, 0, VertexBinding{}.stride);
    if (!status.ok()) gl.record_error(status.violation());
  }
  return {};
}

Status set_attribute_binding(Context& gl, VertexArray& array, GLuint index, GLuint binding) {
  TRY(check_attribute_index(gl, index));
  TRY(check_vertex_binding_index(gl, binding));
  array.attributes[index].binding = binding;
  return {};
}

Status set_divisor(Context& gl, VertexArray& array, GLuint binding, GLuint divisor) {
  TRY(check_vertex_binding_index(gl, binding));
  array.bindings[binding].divisor = divisor;
  return {};
}

Status switch_array(Context& gl, VertexArray& array, GLuint index, bool enabled) {
  TRY(check_attribute_index(gl, index));
  array.attributes[index].enabled = enabled;
  return {};
}

}  // namespace

Status gen_vertex_arrays(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<VertexArray>().generate(count, names);
}

Status create_vertex_arrays(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<VertexArray>().create_many(count, names);
}

Status delete_vertex_arrays(Context& gl, GLsizei count, const GLuint* names) {
  VertexArrays& arrays = gl.vertex_arrays();
  return gl.objects<VertexArray>().delete_many(count, names, [&](const VertexArray& array) {
    if (arrays.bound.get() == &array) arrays.bound = arrays.default_array;
  });
}

Result<bool> is_vertex_array(Context& gl, VertexArrayId id) { return gl.objects<VertexArray>().get(id) != nullptr; }

Status bind_vertex_array(Context& gl, VertexArrayId id) {
  Objects<VertexArray> objects = gl.objects<VertexArray>();
  VertexArrays& arrays = gl.vertex_arrays();
  REQUIRE(id == VertexArrayId{} || objects.in_use(id), rule::vertex_array_name_generated, id);
  arrays.bound = id == VertexArrayId{} ? arrays.default_array
                 : objects.get(id)     ? objects.share(id)
                                       : objects.create(id);
  return {};
}

Status vertex_array_element_buffer(Context& gl, VertexArrayId id, BufferId buffer) {
  VertexArray& array = TRY(existing_vertex_array(gl, id));
  if (buffer != BufferId{}) TRY(existing_buffer(gl, buffer));
  array.elements = gl.objects<Buffer>().share(buffer);
  return {};
}

Status vertex_attrib_format(Context& gl, GLuint index, GLint size, GLenum type, GLboolean normalized, GLuint offset) {
  return set_format(gl, TRY(bound_named_array(gl)), index, {size, type, normalized != 0}, offset);
}

Status vertex_attrib_i_format(Context& gl, GLuint index, GLint size, GLenum type, GLuint offset) {
  return set_format(gl, TRY(bound_named_array(gl)), index, {size, type, false, AttributeClass::integer}, offset);
}

Status vertex_attrib_l_format(Context& gl, GLuint index, GLint size, GLenum type, GLuint offset) {
  return set_format(gl, TRY(bound_named_array(gl)), index, {size, type, false, AttributeClass::double_precision},
                    offset);
}

Status vertex_array_attrib_format(Context& gl, VertexArrayId id, GLuint index, GLint size, GLenum type,
                                  GLboolean normalized, GLuint offset) {
  return set_format(gl, TRY(existing_vertex_array(gl, id)), index, {size, type, normalized != 0}, offset);
}

Status vertex_array_attrib_i_format(Context& gl, VertexArrayId id, GLuint index, GLint size, GLenum type,
                                    GLuint offset) {
  return set_format(gl, TRY(existing_vertex_array(gl, id)), index, {size, type, false, AttributeClass::integer},
                    offset);
}

Status vertex_array_attrib_l_format(Context& gl, VertexArrayId id, GLuint index, GLint size, GLenum type,
                                    GLuint offset) {
  return set_format(gl, TRY(existing_vertex_array(gl, id)), index,
                    {size, type, false, AttributeClass::double_precision}, offset);
}

Status vertex_attrib_pointer(Context& gl, GLuint index, GLint size, GLenum type, GLboolean normalized, GLsizei stride,
                             const void* pointer) {
  return set_pointer(gl, index, {size, type, normalized != 0}, stride, pointer);
}

Status vertex_attrib_i_pointer(Context& gl, GLuint index, GLint size, GLenum type, GLsizei stride,
                               const void* pointer) {
  return set_pointer(gl, index, {size, type, false, AttributeClass::integer}, stride, pointer);
}

Status vertex_attrib_l_pointer(Context& gl, GLuint index, GLint size, GLenum type, GLsizei stride,
                               const void* pointer) {
  return set_pointer(gl, index, {size, type, false, AttributeClass::double_precision}, stride, pointer);
}

Status bind_vertex_buffer(Context& gl, GLuint index, BufferId buffer, GLintptr offset, GLsizei stride) {
  return set_vertex_buffer(gl, TRY(bound_named_array(gl)), index, buffer, offset, stride);
}

Status vertex_array_vertex_buffer(Context& gl, VertexArrayId id, GLuint index, BufferId buffer, GLintptr offset,
                                  GLsizei stride) {
  return set_vertex_buffer(gl, TRY(existing_vertex_array(gl, id)), index, buffer, offset, stride);
}

Status bind_vertex_buffers(Context& gl, GLuint first, GLsizei count, const GLuint* names, const GLintptr* offsets,
                           const GLsizei* strides) {
  return set_vertex_buffers(gl, TRY(bound_named_array(gl)), first, count, names, offsets, strides);
}

Status vertex_array_vertex_buffers(Context& gl, VertexArrayId id, GLuint first, GLsizei count, const GLuint* names,
                                   const GLintptr* offsets, const GLsizei* strides) {
  return set_vertex_buffers(gl, TRY(existing_vertex_array(gl, id)), first, count, names, offsets, strides);
}

Status vertex_attrib_binding(Context& gl, GLuint index, GLuint binding) {
  return set_attribute_binding(gl, TRY(bound_named_array(gl)), index, binding);
}

Status vertex_array_attrib_binding(Context& gl, VertexArrayId id, GLuint index, GLuint binding) {
  return set_attribute_binding(gl, TRY(existing_vertex_array(gl, id)), index, binding);
}

Status vertex_binding_divisor(Context& gl, GLuint binding, GLuint divisor) {
  return set_divisor(gl, TRY(bound_named_array(gl)), binding, divisor);
}

Status vertex_array_binding_divisor(Context& gl, VertexArrayId id, GLuint binding, GLuint divisor) {
  return set_divisor(gl, TRY(existing_vertex_array(gl, id)), binding, divisor);
}

Status vertex_attrib_divisor(Context& gl, GLuint index, GLuint divisor) {
  TRY(check_attribute_index(gl, index));
  VertexArray& array = TRY(bound_vertex_array(gl));
  TRY(set_attribute_binding(gl, array, index, index));
  return set_divisor(gl, array, index, divisor);
}

Status enable_vertex_attrib_array(Context& gl, GLuint index) {
  return switch_array(gl, TRY(bound_vertex_array(gl)), index, true);
}

Status disable_vertex_attrib_array(Context& gl, GLuint index) {
  return switch_array(gl, TRY(bound_vertex_array(gl)), index, false);
}

Status enable_vertex_array_attrib(Context& gl, VertexArrayId id, GLuint index) {
  return switch_array(gl, TRY(existing_vertex_array(gl, id)), index, true);
}

Status disable_vertex_array_attrib(Context& gl, VertexArrayId id, GLuint index) {
  return switch_array(gl, TRY(existing_vertex_array(gl, id)), index, false);
}

}  // namespace refgl::api
