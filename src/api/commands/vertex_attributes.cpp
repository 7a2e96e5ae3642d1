// Current attribute values, and the queries of attributes and vertex arrays (OpenGL 4.6 §10.2 and §10.5).
#include <algorithm>
#include <bit>
#include <cstring>

#include "api/state_table.hpp"
#include "api/vertex_array.hpp"
#include "texel/codec.hpp"

namespace refgl::api {
namespace {

template <typename T>
CurrentAttribute current_of(GLenum type, const std::array<T, 4>& values) {
  CurrentAttribute current{type, {}};
  std::memcpy(current.words.data(), values.data(), sizeof values);
  return current;
}

/// The values that the command leaves out are 0, 0, 0, 1.
template <typename T, typename Read>
std::array<T, 4> filled(int size, const Read& read) {
  std::array<T, 4> values = {0, 0, 0, 1};
  for (int i = 0; i < size; ++i) values[i] = read(i);
  return values;
}

CurrentAttribute current_from(const Values& values) {
  if (!values.pure) {
    return current_of(GL_FLOAT, filled<float>(values.size, [&](int i) {
                        return values.normalized ? values.color(i) : values.real(i);
                      }));
  }
  if (values.type == GL_DOUBLE) {
    return current_of(GL_DOUBLE, filled<double>(values.size, [&](int i) { return values.number(i); }));
  }
  const bool is_signed = values.type == GL_BYTE || values.type == GL_SHORT || values.type == GL_INT;
  return current_of(is_signed ? GL_INT : GL_UNSIGNED_INT,
                    filled<GLint>(values.size, [&](int i) { return values.integer(i); }));
}

/// Table 10.4.
float packed_component(std::uint32_t bits, int index, bool is_signed, bool normalized) {
  const int width = index == 3 ? 2 : 10;
  const std::uint32_t top = bits << (32 - width - 10 * index);
  const float value = is_signed ? static_cast<float>(static_cast<std::int32_t>(top) >> (32 - width))
                                : static_cast<float>(top >> (32 - width));
  return normalized ? std::max(value / static_cast<float>((1 << (width - is_signed)) - 1), -1.0F) : value;
}

StateValue current_state(const CurrentAttribute& current) {
  const Values values{current.words.data(), current.type};
  if (current.type == GL_FLOAT || current.type == GL_DOUBLE) {
    return StateValue::reals({values.number(0), values.number(1), values.number(2), values.number(3)});
  }
  return state_value(filled<std::int64_t>(4, [&](int i) { return static_cast<std::int64_t>(values.number(i)); }));
}

StateValue attribute_state(const VertexArray& array, GLuint index, GLenum pname) {
  const VertexAttribute& attribute = array.attributes[index];
  switch (pname) {
    case GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING: return name_of(array.bindings[attribute.binding].buffer.get());
    case GL_VERTEX_ATTRIB_ARRAY_DIVISOR: return array.bindings[attribute.binding].divisor;
    case GL_VERTEX_ATTRIB_ARRAY_ENABLED: return attribute.enabled;
    case GL_VERTEX_ATTRIB_ARRAY_INTEGER: return attribute.format.kind == AttributeClass::integer;
    case GL_VERTEX_ATTRIB_ARRAY_LONG: return attribute.format.kind == AttributeClass::double_precision;
    case GL_VERTEX_ATTRIB_ARRAY_NORMALIZED: return attribute.format.normalized;
    case GL_VERTEX_ATTRIB_ARRAY_SIZE: return attribute.format.size;
    case GL_VERTEX_ATTRIB_ARRAY_STRIDE: return attribute.pointer_stride;
    case GL_VERTEX_ATTRIB_ARRAY_TYPE: return attribute.format.type;
    case GL_VERTEX_ATTRIB_BINDING: return attribute.binding;
    case GL_VERTEX_ATTRIB_RELATIVE_OFFSET: return attribute.relative_offset;
    default: return {};
  }
}

Status query_attribute(Context& gl, const VertexArray& array, GLuint index, GLenum pname, Outputs outputs) {
  TRY(check_attribute_index(gl, index));
  const StateValue value = attribute_state(array, index, pname);
  REQUIRE(value.count > 0 && gl.has_enum(pname), rule::enum_accepted, "pname", enum_name(pname));
  outputs.write(value);
  return {};
}

}  // namespace

// Family: glVertexAttrib[IL]?[1-4]N?(u?[bsi]|f|d)v?
Status set_current_attribute(Context& gl, GLuint index, Values values) {
  TRY(check_attribute_index(gl, index));
  gl.vertex_arrays().current[index] = current_from(values);
  return {};
}

// Family: glVertexAttribP[1-4]uiv?
Status set_packed_attribute(Context& gl, GLuint index, GLenum type, GLboolean normalized, Values packed) {
  const bool floats = type == GL_UNSIGNED_INT_10F_11F_11F_REV && packed.size < 4;
  REQUIRE(floats || type == GL_INT_2_10_10_10_REV || type == GL_UNSIGNED_INT_2_10_10_10_REV, rule::enum_accepted,
          "type", enum_name(type));
  TRY(check_attribute_index(gl, index));
  const std::uint32_t bits = packed.bits();
  const auto component = [&](int i) {
    if (!floats) return packed_component(bits, i, type == GL_INT_2_10_10_10_REV, normalized != 0);
    const texel::Codec codec(gl.isa(), texel::info(texel::Format::r11f_g11f_b10f).layout);
    return std::bit_cast<float>(codec.unpack_one(reinterpret_cast<const std::byte*>(&bits))[i]);
  };
  gl.vertex_arrays().current[index] = current_of(GL_FLOAT, filled<float>(packed.size, component));
  return {};
}

// Family: glGetVertexAttrib(d|f|i|Ii|Iui|Ld)v
Status get_vertex_attribute(Context& gl, GLuint index, GLenum pname, Outputs outputs) {
  TRY(check_attribute_index(gl, index));
  if (pname != GL_CURRENT_VERTEX_ATTRIB) return query_attribute(gl, TRY(bound_vertex_array(gl)), index, pname, outputs);
  outputs.write(current_state(gl.vertex_arrays().current[index]));
  return {};
}

Status get_vertex_attrib_pointer_v(Context& gl, GLuint index, GLenum pname, void** pointer) {
  TRY(check_attribute_index(gl, index));
  REQUIRE(pname == GL_VERTEX_ATTRIB_ARRAY_POINTER, rule::enum_accepted, "pname", enum_name(pname));
  const VertexArray& array = TRY(bound_vertex_array(gl));
  if (pointer) *pointer = const_cast<void*>(array.attributes[index].pointer);
  return {};
}

Status get_vertex_array_iv(Context& gl, VertexArrayId id, GLenum pname, Outputs outputs) {
  const VertexArray& array = TRY(existing_vertex_array(gl, id));
  REQUIRE(pname == GL_ELEMENT_ARRAY_BUFFER_BINDING, rule::enum_accepted, "pname", enum_name(pname));
  outputs.write(name_of(array.elements.get()));
  return {};
}

// Family: glGetVertexArrayIndexed(64)?iv
Status get_vertex_array_indexed(Context& gl, VertexArrayId id, GLuint index, GLenum pname, Outputs outputs) {
  const VertexArray& array = TRY(existing_vertex_array(gl, id));
  REQUIRE(outputs.type == GL_INT || pname == GL_VERTEX_BINDING_OFFSET, rule::enum_accepted, "pname", enum_name(pname));
  if (vertex_binding_state({}, pname).count == 0) return query_attribute(gl, array, index, pname, outputs);
  TRY(check_vertex_binding_index(gl, index));
  outputs.write(vertex_binding_state(array.bindings[index], pname));
  return {};
}

}  // namespace refgl::api
