// GLSL's types (GLSL 4.60 §4.1), as small immutable values.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/operation.hpp"
#include "base/source.hpp"
#include "types/qualifiers.hpp"

namespace refgl {

enum class ScalarKind : std::uint8_t { boolean, int32, uint32, float32, float64 };

enum class Dimension : std::uint8_t { d1, d2, d3, cube, rectangle, buffer };

/// What a sampler or an image type says about its texture.
struct TextureShape {
  Dimension dimension = Dimension::d2;
  bool arrayed = false;
  bool multisample = false;
  bool shadow = false;

  bool operator==(const TextureShape&) const = default;
};

struct Structure;

class Type {
 public:
  /// `error` is the type of an expression already reported as wrong; it raises no further diagnostics.
  enum class Kind : std::uint8_t { error, none, numeric, sampler, image, atomic_counter, subroutine, structure, array };

  static constexpr int unsized = 0;

  Type() = default;
  static Type none();  ///< void
  static Type scalar(ScalarKind kind) { return matrix(kind, 1, 1); }
  static Type vector(ScalarKind kind, int size) { return matrix(kind, 1, size); }  ///< A size of 1 is a scalar.
  static Type matrix(ScalarKind kind, int columns, int rows);
  static Type sampler(ScalarKind kind, TextureShape shape);
  static Type image(ScalarKind kind, TextureShape shape);
  static Type atomic_counter();
  static Type subroutine(std::string name);
  static Type structure(Structure structure);
  static Type array(Type element, int length);

  Kind kind() const { return kind_; }
  bool is_error() const { return kind_ == Kind::error; }
  bool is_void() const { return kind_ == Kind::none; }
  bool is_numeric() const { return kind_ == Kind::numeric; }  ///< A scalar, vector or matrix, bool included.
  bool is_scalar() const { return is_numeric() && columns_ == 1 && rows_ == 1; }
  bool is_vector() const { return is_numeric() && columns_ == 1 && rows_ > 1; }
  bool is_matrix() const { return is_numeric() && columns_ > 1; }
  bool is_opaque() const { return kind_ >= Kind::sampler && kind_ <= Kind::subroutine; }
  bool is_structure() const { return kind_ == Kind::structure; }  ///< A block is a structure too.
  bool is_array() const { return kind_ == Kind::array; }
  bool is_block() const;

  /// Of a numeric type, or of the texels of a sampler or an image.
  ScalarKind scalar_kind() const { return scalar_kind_; }
  int columns() const { return columns_; }
  int rows() const { return rows_; }  ///< Also a vector's size.
  TextureShape shape() const { return shape_; }
  const Structure& structure() const;
  int length() const { return length_; }  ///< Of an array; `unsized` if not yet known, or known only at run time.
  Type element() const;                   ///< Of an array; a matrix's column; a vector's scalar.
  const Type& innermost() const;          ///< This type without its array dimensions.
  Type with_scalar_kind(ScalarKind kind) const { return matrix(kind, columns_, rows_); }

  /// A value is flattened in declaration order: elements, members, columns, components. An opaque value is one
  /// component. In words, a double counts twice. Both counts stop growing at 2^40.
  std::int64_t component_count() const;
  std::int64_t word_count() const;

  /// Whether this type, or an element or member at any depth, satisfies the predicate.
  bool contains(bool (*predicate)(const Type&)) const;

  /// As GLSL spells it, such as "vec3[2][4]".
  std::string name() const;

  /// The enum that reflection reports, such as GL_FLOAT_VEC3; 0 for a type that has none.
  std::uint32_t gl_enum() const;

  /// Structures are equal only if they come from one declaration.
  bool operator==(const Type& other) const;

 private:
  Kind kind_ = Kind::error;
  ScalarKind scalar_kind_ = ScalarKind::float32;
  std::uint8_t columns_ = 1;
  std::uint8_t rows_ = 1;
  TextureShape shape_;
  int length_ = unsized;
  std::shared_ptr<const void> detail_;  ///< An array's element Type, or a Structure.
};

/// Equality between shaders: structures match by name and by their members' names and types (GLSL 4.60 §4.2).
bool same_across_shaders(const Type& a, const Type& b);

struct Member {
  std::string name;
  Type type;
  Qualifiers qualifiers;
  SourceLocation location;
  std::vector<int> array_strides;  ///< With an explicit layout: of each dimension, the outermost first.
  int matrix_stride = 0;           ///< Likewise.
};

/// A structure or an interface block. A subroutine type has one too, for its name.
struct Structure {
  std::string name;
  std::vector<Member> members;
  bool is_block = false;
  bool explicit_layout = false;  ///< Each member has its offset and strides, as in SPIR-V (OpenGL 4.6 §7.6.2.3).
};

/// A value's flattened components.
using Constant = std::vector<Scalar>;

}  // namespace refgl
