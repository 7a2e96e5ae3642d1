#include "api/vertex_array.hpp"

#include "base/rules/vertex_arrays.hpp"

namespace refgl::api {

VertexArrays& Context::vertex_arrays() { return vertex_arrays_.get(*this); }

VertexArray::VertexArray() {
  for (GLuint i = 0; i < attributes.size(); ++i) attributes[i].binding = i;
}

int AttributeFormat::bytes() const {
  switch (type) {
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return components();
    case GL_SHORT:
    case GL_UNSIGNED_SHORT:
    case GL_HALF_FLOAT: return 2 * components();
    case GL_DOUBLE: return 8 * components();
    case GL_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_2_10_10_10_REV:
    case GL_UNSIGNED_INT_10F_11F_11F_REV: return 4;
    default: return 4 * components();
  }
}

Result<VertexArray&> bound_vertex_array(Context& gl) {
  VertexArray& array = *gl.vertex_arrays().bound;
  REQUIRE(array.name != 0 || !gl.is_core(), rule::vertex_array_is_bound);
  return array;
}

Result<VertexArray&> existing_vertex_array(Context& gl, VertexArrayId id) {
  if (id == VertexArrayId{} && gl.is_compatibility()) return *gl.vertex_arrays().default_array;
  VertexArray* array = gl.objects<VertexArray>().get(id);
  REQUIRE(array, rule::vertex_array_exists, id);
  return *array;
}

Status check_attribute_index(Context& gl, GLuint index) {
  const auto count = static_cast<GLuint>(gl.limits().max_vertex_attribs);
  REQUIRE(index < count, rule::vertex_attribute_in_range, index, count);
  return {};
}

Status check_vertex_binding_index(Context& gl, GLuint index) {
  const auto count = static_cast<GLuint>(gl.limits().max_vertex_attrib_bindings);
  REQUIRE(index < count, rule::vertex_binding_in_range, index, count);
  return {};
}

StateValue vertex_binding_state(const VertexBinding& binding, GLenum pname) {
  switch (pname) {
    case GL_VERTEX_BINDING_BUFFER: return name_of(binding.buffer.get());
    case GL_VERTEX_BINDING_DIVISOR: return binding.divisor;
    case GL_VERTEX_BINDING_OFFSET: return binding.offset;
    case GL_VERTEX_BINDING_STRIDE: return binding.stride;
    default: return {};
  }
}

}  // namespace refgl::api
