// Loading and reading the default uniform block (OpenGL 4.6 §7.6.1, §7.14).
#include <algorithm>
#include <bit>
#include <cstring>
#include <iterator>

#include "api/resource_query.hpp"
#include "api/values.hpp"

namespace refgl::api {
namespace {

const layout::UniformLocation* find_location(const LinkResult& code, GLint location) {
  const std::vector<layout::UniformLocation>& locations = code.layout.uniform_locations;
  return location >= 0 && location < std::ssize(locations) ? &locations[location] : nullptr;
}

bool can_load(const Type& type, const Values& values) {
  if (!type.is_numeric()) return values.type == GL_INT && values.size == 1;
  if (type.rows() != values.size || type.columns() != values.columns) return false;
  switch (type.scalar_kind()) {
    case ScalarKind::boolean: return values.type != GL_DOUBLE;
    case ScalarKind::int32: return values.type == GL_INT;
    case ScalarKind::uint32: return values.type == GL_UNSIGNED_INT;
    case ScalarKind::float32: return values.type == GL_FLOAT;
    case ScalarKind::float64: return values.type == GL_DOUBLE;
  }
  return false;
}

/// The entry in the program's table of samplers or images that a word of the storage stands for.
layout::OpaqueUniform& opaque_uniform(LinkResult& code, const layout::Resource& uniform, int element) {
  auto& table = uniform.type.kind() == Type::Kind::sampler ? code.layout.samplers : code.layout.images;
  return table[code.uniforms[uniform.first_word + element]];
}

Status load_units(Context& gl, LinkResult& code, const layout::Resource& uniform, int first, int count,
                  const Values& values) {
  const bool sampler = uniform.type.kind() == Type::Kind::sampler;
  REQUIRE(sampler || !gl.is_es(), rule::uniform_image_unit_fixed, uniform.name);
  const int limit = sampler ? gl.limits().max_combined_texture_image_units : gl.limits().max_image_units;
  for (int i = 0; i < count; ++i) {
    REQUIRE(values.integer(i) >= 0 && values.integer(i) < limit, rule::uniform_unit_in_range, values.integer(i),
            sampler ? "GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS" : "GL_MAX_IMAGE_UNITS", limit);
  }
  for (int i = 0; i < count; ++i) {
    const int unit = values.integer(i);
    if (std::exchange(opaque_uniform(code, uniform, first + i).unit, unit) != unit) gl.invalidate_draw_state();
  }
  return {};
}

void load_numbers(Word* words, const Type& type, int count, bool transpose, const Values& values) {
  const int components = values.size * values.columns;
  const std::size_t component_words = values.type == GL_DOUBLE ? 2 : 1;
  if (type.scalar_kind() == ScalarKind::boolean) {
    for (int i = 0; i < count * components; ++i) words[i] = values.number(i) != 0 ? scalar_true : 0;
  } else if (!transpose) {
    std::memcpy(words, values.data, count * components * component_words * sizeof(Word));
  } else {
    for (int i = 0; i < count * components; ++i) {
      const int column = i % components / values.size;
      const int row = i % values.size;
      const int source = i - i % components + row * values.columns + column;
      std::memcpy(words + i * component_words,
                  static_cast<const std::byte*>(values.data) + source * component_words * sizeof(Word),
                  component_words * sizeof(Word));
    }
  }
}

Status load_uniform(Context& gl, LinkResult& code, GLint location, GLsizei count, bool transpose,
                    const Values& values) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(!transpose || gl.at_least(10, 30), rule::uniform_not_transposed);
  const layout::UniformLocation* entry = find_location(code, location);
  if (location == -1 || (entry && entry->reserved)) return {};
  REQUIRE(entry && entry->resource != layout::nowhere, rule::uniform_location_exists, location);
  const layout::Resource& uniform = code.layout.list(Interface::uniform)[entry->resource];
  REQUIRE(can_load(uniform.type, values), rule::uniform_type_matches, uniform.name, uniform.type.name());
  REQUIRE(count <= 1 || uniform.is_array, rule::uniform_count_for_array, count, uniform.name);
  if (!values.data) return {};
  const int elements = std::min(count, uniform.array_size - entry->element);
  if (!uniform.type.is_numeric()) return load_units(gl, code, uniform, entry->element, elements, values);
  load_numbers(&code.uniforms[uniform.first_word + entry->element * uniform.type.word_count()], uniform.type, elements,
               transpose, values);
  return {};
}

Status load_active_uniform(Context& gl, GLint location, GLsizei count, bool transpose, const Values& values) {
  const Program* program = gl.programs().uniform_target();
  REQUIRE(program, rule::uniform_program_active);
  return load_uniform(gl, *program->installed, location, count, transpose, values);
}

Result<StateValue> uniform_value(Context& gl, ProgramId id, GLint location) {
  LinkResult& code = *TRY(linked_program(gl, id)).latest;
  const layout::UniformLocation* entry = find_location(code, location);
  REQUIRE(entry && entry->resource != layout::nowhere, rule::uniform_location_exists, location);
  const layout::Resource& uniform = code.layout.list(Interface::uniform)[entry->resource];
  if (!uniform.type.is_numeric()) return opaque_uniform(code, uniform, entry->element).unit;

  const Word* words = &code.uniforms[uniform.first_word + entry->element * uniform.type.word_count()];
  const ScalarKind kind = uniform.type.scalar_kind();
  StateValue value;
  value.count = static_cast<int>(uniform.type.component_count());
  if (kind == ScalarKind::float32 || kind == ScalarKind::float64) value.kind = StateValue::Kind::real;
  for (int i = 0; i < value.count; ++i) {
    switch (kind) {
      case ScalarKind::boolean: value.integer[i] = words[i] != 0; break;
      case ScalarKind::int32: value.integer[i] = static_cast<std::int32_t>(words[i]); break;
      case ScalarKind::uint32: value.integer[i] = words[i]; break;
      case ScalarKind::float32: value.real[i] = std::bit_cast<float>(words[i]); break;
      case ScalarKind::float64: std::memcpy(&value.real[i], words + 2 * i, sizeof(double)); break;
    }
  }
  return value;
}

}  // namespace

// Family: glUniform[1-4](f|d|i|ui)
Status set_uniform(Context& gl, GLint location, Values values) {
  return load_active_uniform(gl, location, 1, false, values);
}

// Family: glUniform[1-4](f|d|i|ui)v
Status set_uniform_array(Context& gl, GLint location, GLsizei count, Values values) {
  return load_active_uniform(gl, location, count, false, values);
}

// Family: glUniformMatrix[2-4](x[2-4])?(f|d)v
Status set_uniform_matrices(Context& gl, GLint location, GLsizei count, GLboolean transpose, Values values) {
  return load_active_uniform(gl, location, count, transpose != GL_FALSE, values);
}

// Family: glProgramUniform[1-4](f|d|i|ui)
Status set_program_uniform(Context& gl, ProgramId id, GLint location, Values values) {
  return load_uniform(gl, *TRY(linked_program(gl, id)).latest, location, 1, false, values);
}

// Family: glProgramUniform[1-4](f|d|i|ui)v
Status set_program_uniform_array(Context& gl, ProgramId id, GLint location, GLsizei count, Values values) {
  return load_uniform(gl, *TRY(linked_program(gl, id)).latest, location, count, false, values);
}

// Family: glProgramUniformMatrix[2-4](x[2-4])?(f|d)v
Status set_program_uniform_matrices(Context& gl, ProgramId id, GLint location, GLsizei count, GLboolean transpose,
                                    Values values) {
  return load_uniform(gl, *TRY(linked_program(gl, id)).latest, location, count, transpose != GL_FALSE, values);
}

// Family: glGetUniform(f|d|i|ui)v
Status get_uniform(Context& gl, ProgramId id, GLint location, Outputs params) {
  params.write(TRY(uniform_value(gl, id, location)));
  return {};
}

// Family: glGetnUniform(f|d|i|ui)v
Status get_uniform_within(Context& gl, ProgramId id, GLint location, GLsizei capacity, Outputs params) {
  const StateValue value = TRY(uniform_value(gl, id, location));
  const int size = value.count * (params.type == GL_DOUBLE ? 8 : 4);
  REQUIRE(capacity >= 0, rule::count_not_negative, "bufSize", capacity);
  REQUIRE(size <= capacity, rule::uniform_value_fits, capacity, size);
  params.write(value);
  return {};
}

}  // namespace refgl::api
