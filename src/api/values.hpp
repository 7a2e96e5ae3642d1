// The typed values that a family of commands takes or returns, and the conversions of OpenGL 4.6 §2.2.1 and §2.2.2.
#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>

#include "api/gl.hpp"

namespace refgl::api {

/// The last arguments of a command such as glUniform3f, glUniformMatrix2x3fv or glTexParameterIiv, with what its name
/// says of them.
struct Values {
  const void* data = nullptr;
  GLenum type = GL_FLOAT;   ///< GL_BYTE to GL_UNSIGNED_INT, GL_FLOAT or GL_DOUBLE.
  int size = 0;             ///< The digit of the name, which is a matrix's rows; 0 if it has none.
  int columns = 1;          ///< More than 1 only for a matrix.
  bool vector = false;      ///< The caller passed a pointer, which may be null.
  bool pure = false;        ///< The name has an I or an L.
  bool normalized = false;  ///< The name has an N.

  double number(int index = 0) const;       ///< Exact.
  float real(int index = 0) const;          ///< As a float.
  GLint integer(int index = 0) const;       ///< A float is rounded to the nearest.
  GLenum enumerant(int index = 0) const;    ///< Likewise.
  float color(int index = 0) const;         ///< An integer is normalized (§2.3.5.1).
  std::uint32_t bits(int index = 0) const;  ///< Of a 32-bit value.
};

/// A piece of state, as a query finds it: up to 16 numbers of one kind.
struct StateValue {
  enum class Kind : std::uint8_t {
    integer,  ///< Also a boolean, an enum or a name.
    mask,     ///< 32 bits, which an integer query returns as they are.
    real,
    color,  ///< A real that an integer query maps from [-1, 1] to its whole range.
  };

  StateValue() = default;
  StateValue(bool value) : StateValue(integers({value})) {}
  StateValue(std::int32_t value) : StateValue(integers({value})) {}
  StateValue(std::uint32_t value) : StateValue(integers({value})) {}
  StateValue(std::int64_t value) : StateValue(integers({value})) {}
  StateValue(float value) : StateValue(reals({value})) {}
  StateValue(const void*) = delete;

  static StateValue integers(std::initializer_list<std::int64_t> values);
  static StateValue mask(std::uint32_t value);
  static StateValue reals(std::initializer_list<double> values);
  static StateValue colors(std::initializer_list<double> values);

  Kind kind = Kind::integer;
  int count = 0;  ///< 0 for no value.
  std::array<std::int64_t, 16> integer{};
  std::array<double, 16> real{};
};

/// The last argument of a command such as glGetTexParameterfv.
struct Outputs {
  void* data = nullptr;
  GLenum type =
      GL_INT;         ///< GL_BOOL, GL_INT, GL_UNSIGNED_INT, GL_INT64_ARB, GL_UNSIGNED_INT64_ARB, GL_FLOAT, GL_DOUBLE.
  bool pure = false;  ///< The name has an I or an L.

  /// Converts the value and writes it from element `first` on. Writes nothing through a null pointer.
  void write(const StateValue& value, int first = 0) const;
};

/// Copies as much of the text as fits with its terminator, and its length without it. Either pointer may be null.
void write_string(const char* text, std::size_t text_length, GLsizei capacity, GLsizei* length, GLchar* destination);

}  // namespace refgl::api
