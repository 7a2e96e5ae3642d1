#include "api/values.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace refgl::api {
namespace {

template <typename T>
T load_element(const void* data, int index) {
  T value{};
  if (data) std::memcpy(&value, static_cast<const char*>(data) + index * sizeof(T), sizeof(T));
  return value;
}

template <typename T>
void store_element(void* data, int index, T value) {
  std::memcpy(static_cast<char*>(data) + index * sizeof(T), &value, sizeof(T));
}

/// Halves round away from zero, and NaN gives 0.
std::int64_t nearest_integer(double value) {
  if (std::isnan(value)) return 0;
  if (value >= 0x1p63) return std::numeric_limits<std::int64_t>::max();
  return static_cast<std::int64_t>(std::round(std::max(value, -0x1p63)));
}

template <typename T>
T saturated(std::int64_t value) {
  return static_cast<T>(std::clamp<std::int64_t>(value, std::numeric_limits<T>::min(), std::numeric_limits<T>::max()));
}

double largest_of_type(GLenum type) {
  switch (type) {
    case GL_BYTE: return 127;
    case GL_UNSIGNED_BYTE: return 255;
    case GL_SHORT: return 32767;
    case GL_UNSIGNED_SHORT: return 65535;
    case GL_INT: return 2147483647;
    default: return 4294967295;
  }
}

std::int64_t queried_integer(const StateValue& value, int index) {
  switch (value.kind) {
    case StateValue::Kind::real: return nearest_integer(value.real[index]);
    case StateValue::Kind::color:
      return nearest_integer(std::clamp(value.real[index], -1.0, 1.0) * largest_of_type(GL_INT));
    default: return value.integer[index];
  }
}

}  // namespace

double Values::number(int index) const {
  switch (type) {
    case GL_BYTE: return load_element<GLbyte>(data, index);
    case GL_UNSIGNED_BYTE: return load_element<GLubyte>(data, index);
    case GL_SHORT: return load_element<GLshort>(data, index);
    case GL_UNSIGNED_SHORT: return load_element<GLushort>(data, index);
    case GL_INT: return load_element<GLint>(data, index);
    case GL_UNSIGNED_INT: return load_element<GLuint>(data, index);
    case GL_FLOAT: return load_element<GLfloat>(data, index);
    default: return load_element<GLdouble>(data, index);
  }
}

float Values::real(int index) const {
  return type == GL_FLOAT ? load_element<GLfloat>(data, index) : static_cast<float>(number(index));
}

GLint Values::integer(int index) const {
  if (type == GL_UNSIGNED_INT) return load_element<GLint>(data, index);
  return saturated<GLint>(nearest_integer(number(index)));
}

GLenum Values::enumerant(int index) const { return static_cast<GLenum>(integer(index)); }

float Values::color(int index) const {
  if (type == GL_FLOAT || type == GL_DOUBLE) return real(index);
  return static_cast<float>(std::max(number(index) / largest_of_type(type), -1.0));
}

std::uint32_t Values::bits(int index) const { return load_element<std::uint32_t>(data, index); }

StateValue StateValue::integers(std::initializer_list<std::int64_t> values) {
  StateValue result;
  for (const std::int64_t value : values) result.integer[result.count++] = value;
  return result;
}

StateValue StateValue::mask(std::uint32_t value) {
  StateValue result = integers({value});
  result.kind = Kind::mask;
  return result;
}

StateValue StateValue::reals(std::initializer_list<double> values) {
  StateValue result;
  result.kind = Kind::real;
  for (const double value : values) result.real[result.count++] = value;
  return result;
}

StateValue StateValue::colors(std::initializer_list<double> values) {
  StateValue result = reals(values);
  result.kind = Kind::color;
  return result;
}

void Outputs::write(const StateValue& value, int first) const {
  if (!data) return;
  const bool is_mask = value.kind == StateValue::Kind::mask;
  const bool is_integer = is_mask || value.kind == StateValue::Kind::integer;
  for (int i = 0; i < value.count; ++i) {
    const double number = is_integer ? static_cast<double>(value.integer[i]) : value.real[i];
    const std::int64_t integer = queried_integer(value, i);
    // A pure value keeps its bits in the type of the other signedness.
    const bool keep_bits = is_mask || (pure && is_integer);
    switch (type) {
      case GL_BOOL: store_element<GLboolean>(data, first + i, number != 0); break;
      case GL_INT: store_element(data, first + i, keep_bits ? GLint(integer) : saturated<GLint>(integer)); break;
      case GL_UNSIGNED_INT:
        store_element(data, first + i, keep_bits ? GLuint(integer) : saturated<GLuint>(integer));
        break;
      case GL_FLOAT: store_element(data, first + i, static_cast<float>(number)); break;
      case GL_DOUBLE: store_element(data, first + i, number); break;
      default: store_element(data, first + i, integer);
    }
  }
}

void write_string(const char* text, std::size_t text_length, GLsizei capacity, GLsizei* length, GLchar* destination) {
  std::size_t written = 0;
  if (destination && capacity > 0) {
    written = std::min<std::size_t>(text_length, capacity - 1);
    std::copy_n(text, written, destination);
    destination[written] = '\0';
  }
  if (length) *length = static_cast<GLsizei>(written);
}

}  // namespace refgl::api
