// Vertex array objects and the current attribute values (OpenGL 4.6 §10.2 and §10.3).
#pragma once

#include <array>
#include <memory>

#include "api/buffer.hpp"
#include "api/values.hpp"

namespace refgl::api {

inline constexpr int vertex_attribute_count = 16;

/// Which of glVertexAttribFormat, glVertexAttribIFormat and glVertexAttribLFormat.
enum class AttributeClass : std::uint8_t { floating, integer, double_precision };

struct AttributeFormat {
  GLint size = 4;  ///< Or GL_BGRA.
  GLenum type = GL_FLOAT;
  bool normalized = false;
  AttributeClass kind = AttributeClass::floating;

  int components() const { return size == GL_BGRA ? 4 : size; }
  int bytes() const;
};

struct VertexAttribute {
  bool enabled = false;
  AttributeFormat format;
  GLuint relative_offset = 0, binding = 0;
  GLsizei pointer_stride = 0;  ///< With `pointer`, as glVertexAttribPointer gave it.
  const void* pointer = nullptr;
};

struct VertexBinding {
  std::shared_ptr<Buffer> buffer;
  GLintptr offset = 0;
  GLsizei stride = 16;
  GLuint divisor = 0;
  bool is_client_pointer = false;  ///< The offset is an address, not what is left of a buffer that has gone.
};

struct VertexArray : Object {
  using Id = VertexArrayId;
  static constexpr GLenum identifier = GL_VERTEX_ARRAY;

  VertexArray();

  std::array<VertexAttribute, vertex_attribute_count> attributes;
  std::array<VertexBinding, vertex_attribute_count> bindings;
  std::shared_ptr<Buffer> elements;
};

struct CurrentAttribute {
  GLenum type = GL_FLOAT;                             ///< Or GL_INT, GL_UNSIGNED_INT or GL_DOUBLE.
  std::array<Word, 8> words = {0, 0, 0, 0x3F800000};  ///< Four values of that type.
};

struct VertexArrays {
  explicit VertexArrays(Context& /*gl*/) {}

  /// It stands for "none" in a core context.
  std::shared_ptr<VertexArray> default_array = std::make_shared<VertexArray>();
  std::shared_ptr<VertexArray> bound = default_array;
  std::array<CurrentAttribute, vertex_attribute_count> current;
};

/// The bound object, unless a core context has none.
Result<VertexArray&> bound_vertex_array(Context& gl);
Result<VertexArray&> existing_vertex_array(Context& gl, VertexArrayId id);
Status check_attribute_index(Context& gl, GLuint index);
Status check_vertex_binding_index(Context& gl, GLuint index);

/// No value for a pname that is not a binding's.
StateValue vertex_binding_state(const VertexBinding& binding, GLenum pname);

}  // namespace refgl::api
