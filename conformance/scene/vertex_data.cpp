// The [vertex data] section: a heading of NAME[INDEX]/TYPE/GLSL-TYPE/COLUMN words, then a row for each vertex.
#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "conformance/scene/scene.hpp"
#include "conformance/scene/values.hpp"

namespace refgl::conformance {
namespace {

std::size_t component_bytes(GLenum type) {
  switch (type) {
    case GL_BYTE:
    case GL_UNSIGNED_BYTE: return 1;
    case GL_SHORT:
    case GL_UNSIGNED_SHORT: return 2;
    case GL_DOUBLE: return 8;
    default: return 4;
  }
}

std::size_t aligned(std::size_t offset) { return (offset + 7) / 8 * 8; }

Arguments split_heading(const std::string& heading) {
  std::vector<std::string> parts(1);
  for (const char c : heading) {
    if (c == '/') {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  if (parts.size() < 3)
    throw InputError(fmt::format("expected a heading such as position/float/3, found `{}`", heading));
  return Arguments(std::move(parts));
}

VertexColumn parse_heading(const std::string& heading) {
  Arguments parts = split_heading(heading);
  VertexColumn column;
  std::tie(column.attribute, column.array_index) = split_subscript(parts.word());
  column.type = parts.choice({{"byte", GL_BYTE},
                              {"ubyte", GL_UNSIGNED_BYTE},
                              {"short", GL_SHORT},
                              {"ushort", GL_UNSIGNED_SHORT},
                              {"int", GL_INT},
                              {"uint", GL_UNSIGNED_INT},
                              {"float", GL_FLOAT},
                              {"double", GL_DOUBLE}});
  using Kind = VertexColumn::Kind;
  const std::string& shape = parts.word();
  if (shape.size() == 1 && shape[0] >= '1' && shape[0] <= '4') {
    column.size = shape[0] - '0';
    column.kind = column.type == GL_FLOAT ? Kind::floats : column.type == GL_DOUBLE ? Kind::doubles : Kind::integers;
  } else {
    const Type type = numeric_type_named(shape);
    column.size = type.rows();
    column.matrix_columns = type.columns();
    column.kind = type.scalar_kind() == ScalarKind::float32   ? Kind::floats
                  : type.scalar_kind() == ScalarKind::float64 ? Kind::doubles
                                                              : Kind::integers;
  }
  if (!parts.done()) column.matrix_column = parts.count(3);
  return column;
}

void store_component(GLenum type, Arguments& row, char* place) {
  if (type == GL_FLOAT || type == GL_DOUBLE) {
    const std::string bytes = read_scalars(type == GL_FLOAT ? ScalarKind::float32 : ScalarKind::float64, 1, row);
    std::copy(bytes.begin(), bytes.end(), place);
    return;
  }
  const std::int32_t value = row.integer();
  const int bits = 8 * static_cast<int>(component_bytes(type));
  if (bits < 32 && (value < -(1 << (bits - 1)) || value >= 1 << bits)) {
    throw InputError(fmt::format("{} does not fit {} bits", value, bits));
  }
  std::memcpy(place, &value, component_bytes(type));
}

}  // namespace

void add_vertex_line(VertexData& data, const std::vector<std::string>& words) {
  if (data.columns.empty()) {
    for (const std::string& heading : words) {
      VertexColumn& column = data.columns.emplace_back(parse_heading(heading));
      column.offset = data.stride;
      data.stride = aligned(data.stride + column.size * component_bytes(column.type));
    }
    return;
  }
  Arguments row(words);
  const std::size_t start = data.bytes.size();
  data.bytes.resize(start + data.stride);
  for (const VertexColumn& column : data.columns) {
    for (int i = 0; i < column.size; ++i) {
      store_component(column.type, row, &data.bytes[start + column.offset + i * component_bytes(column.type)]);
    }
  }
  if (!row.done()) throw InputError("the row has more values than the heading names");
}

}  // namespace refgl::conformance
