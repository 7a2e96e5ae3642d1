// How GLSL spells a type, and the enum that reflection gives it (OpenGL 4.6 table 7.3).
#include <GL/glcorearb.h>
#include <fmt/core.h>

#include <array>
#include <string_view>

#include "types/type.hpp"

namespace refgl {
namespace {

/// By ScalarKind.
constexpr std::array<std::string_view, 5> scalar_names = {"bool", "int", "uint", "float", "double"};
constexpr std::array<std::string_view, 5> prefixes = {"b", "i", "u", "", "d"};
constexpr GLenum vector_enums[5][4] = {
    {GL_BOOL, GL_BOOL_VEC2, GL_BOOL_VEC3, GL_BOOL_VEC4},
    {GL_INT, GL_INT_VEC2, GL_INT_VEC3, GL_INT_VEC4},
    {GL_UNSIGNED_INT, GL_UNSIGNED_INT_VEC2, GL_UNSIGNED_INT_VEC3, GL_UNSIGNED_INT_VEC4},
    {GL_FLOAT, GL_FLOAT_VEC2, GL_FLOAT_VEC3, GL_FLOAT_VEC4},
    {GL_DOUBLE, GL_DOUBLE_VEC2, GL_DOUBLE_VEC3, GL_DOUBLE_VEC4}};

/// By columns, then rows.
constexpr GLenum float_matrix_enums[3][3] = {{GL_FLOAT_MAT2, GL_FLOAT_MAT2x3, GL_FLOAT_MAT2x4},
                                             {GL_FLOAT_MAT3x2, GL_FLOAT_MAT3, GL_FLOAT_MAT3x4},
                                             {GL_FLOAT_MAT4x2, GL_FLOAT_MAT4x3, GL_FLOAT_MAT4}};
constexpr GLenum double_matrix_enums[3][3] = {{GL_DOUBLE_MAT2, GL_DOUBLE_MAT2x3, GL_DOUBLE_MAT2x4},
                                              {GL_DOUBLE_MAT3x2, GL_DOUBLE_MAT3, GL_DOUBLE_MAT3x4},
                                              {GL_DOUBLE_MAT4x2, GL_DOUBLE_MAT4x3, GL_DOUBLE_MAT4}};

struct ShapeNames {
  TextureShape shape;
  std::string_view suffix;
  std::array<GLenum, 3> samplers, images;  ///< For int, uint and float texels.
  GLenum shadow_sampler;
};

#define REFGL_TEXEL_KINDS(name) \
  { GL_INT_##name, GL_UNSIGNED_INT_##name, GL_##name }
#define REFGL_SHAPE(name) REFGL_TEXEL_KINDS(SAMPLER_##name), REFGL_TEXEL_KINDS(IMAGE_##name)
constexpr ShapeNames shape_names[] = {
    {{Dimension::d1}, "1D", REFGL_SHAPE(1D), GL_SAMPLER_1D_SHADOW},
    {{Dimension::d2}, "2D", REFGL_SHAPE(2D), GL_SAMPLER_2D_SHADOW},
    {{Dimension::d3}, "3D", REFGL_SHAPE(3D), 0},
    {{Dimension::cube}, "Cube", REFGL_SHAPE(CUBE), GL_SAMPLER_CUBE_SHADOW},
    {{Dimension::rectangle}, "2DRect", REFGL_SHAPE(2D_RECT), GL_SAMPLER_2D_RECT_SHADOW},
    {{Dimension::buffer}, "Buffer", REFGL_SHAPE(BUFFER), 0},
    {{Dimension::d1, true}, "1DArray", REFGL_SHAPE(1D_ARRAY), GL_SAMPLER_1D_ARRAY_SHADOW},
    {{Dimension::d2, true}, "2DArray", REFGL_SHAPE(2D_ARRAY), GL_SAMPLER_2D_ARRAY_SHADOW},
    {{Dimension::cube, true}, "CubeArray", REFGL_SHAPE(CUBE_MAP_ARRAY), GL_SAMPLER_CUBE_MAP_ARRAY_SHADOW},
    {{Dimension::d2, false, true}, "2DMS", REFGL_SHAPE(2D_MULTISAMPLE), 0},
    {{Dimension::d2, true, true}, "2DMSArray", REFGL_SHAPE(2D_MULTISAMPLE_ARRAY), 0},
};
#undef REFGL_SHAPE
#undef REFGL_TEXEL_KINDS

const ShapeNames& names_of(TextureShape shape) {
  static constexpr ShapeNames no_such_shape{};
  shape.shadow = false;
  for (const ShapeNames& names : shape_names) {
    if (names.shape == shape) return names;
  }
  return no_such_shape;
}

}  // namespace

std::string Type::name() const {
  const auto scalar = static_cast<std::size_t>(scalar_kind_);
  switch (kind_) {
    case Kind::error: return "<error>";
    case Kind::none: return "void";
    case Kind::atomic_counter: return "atomic_uint";
    case Kind::subroutine:
    case Kind::structure: return structure().name.empty() ? "<unnamed struct>" : structure().name;
    case Kind::sampler:
    case Kind::image:
      return fmt::format("{}{}{}{}", prefixes[scalar], kind_ == Kind::image ? "image" : "sampler",
                         names_of(shape_).suffix, shape_.shadow ? "Shadow" : "");
    case Kind::array: {
      std::string text = innermost().name();
      for (Type type = *this; type.is_array(); type = type.element()) {
        text += type.length() == unsized ? "[]" : fmt::format("[{}]", type.length());
      }
      return text;
    }
    case Kind::numeric: break;
  }
  if (is_scalar()) return std::string(scalar_names[scalar]);
  if (is_vector()) return fmt::format("{}vec{}", prefixes[scalar], rows());
  if (columns_ == rows_) return fmt::format("{}mat{}", prefixes[scalar], columns());
  return fmt::format("{}mat{}x{}", prefixes[scalar], columns(), rows());
}

std::uint32_t Type::gl_enum() const {
  const auto scalar = static_cast<std::size_t>(scalar_kind_);
  switch (kind_) {
    case Kind::atomic_counter: return GL_UNSIGNED_INT_ATOMIC_COUNTER;
    case Kind::sampler: return shape_.shadow ? names_of(shape_).shadow_sampler : names_of(shape_).samplers[scalar - 1];
    case Kind::image: return names_of(shape_).images[scalar - 1];
    case Kind::numeric:
      if (!is_matrix()) return vector_enums[scalar][rows_ - 1];
      return (scalar_kind_ == ScalarKind::float64 ? double_matrix_enums : float_matrix_enums)[columns_ - 2][rows_ - 2];
    default: return 0;
  }
}

}  // namespace refgl
