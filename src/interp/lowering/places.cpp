#include "interp/lowering/places.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace refgl::interp {
namespace {

using ir::Space;
using ir::Value;
using layout::MemoryLayout;

constexpr std::int64_t word_bytes = sizeof(Word);
constexpr std::int64_t addressable_bytes = std::int64_t{1} << 31;
constexpr Scalar no_offset = 0xFFFFFFFF;
constexpr std::int64_t max_variable_words = 1 << 20;

// A variable with more components than these lives in memory, where an index costs one access and not a choice among
// all elements, and where control flow needs no phis for it.
constexpr std::int64_t max_indexed_cells = 16;
constexpr std::int64_t max_cells = 256;

bool is_double(const Type& type) { return type.is_numeric() && type.scalar_kind() == ScalarKind::float64; }
bool is_bool(const Type& type) { return type.is_numeric() && type.scalar_kind() == ScalarKind::boolean; }
std::int64_t scalar_bytes(const Type& type) { return is_double(type) ? 2 * word_bytes : word_bytes; }

std::int64_t element_count(const Type& type) {
  return type.is_array() ? type.length() : type.is_matrix() ? type.columns() : type.rows();
}

/// Calls `visit(leaf, byte)` for each component in order, with the vector, matrix or opaque type that holds it.
template <typename Visit>
void for_each_component(const Type& type, const MemoryLayout* layout, std::int64_t byte, const Visit& visit) {
  if (type.is_array()) {
    const Type element = type.element();
    const std::int64_t stride = layout != nullptr ? layout->array_stride : element.word_count() * word_bytes;
    for (int i = 0; i < type.length(); ++i) {
      for_each_component(element, layout != nullptr ? &layout->children[0] : nullptr, byte + i * stride, visit);
    }
  } else if (type.is_structure()) {
    const std::vector<Member>& members = type.structure().members;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const MemoryLayout* child = layout != nullptr ? &layout->children[i] : nullptr;
      for_each_component(members[i].type, child, child != nullptr ? byte + child->offset : byte, visit);
      if (child == nullptr) byte += members[i].type.word_count() * word_bytes;
    }
  } else if (!type.is_void()) {
    std::int64_t row_stride = scalar_bytes(type);
    std::int64_t column_stride = layout != nullptr ? layout->matrix_stride : row_stride * type.rows();
    if (type.is_matrix() && layout != nullptr && layout->row_major) std::swap(row_stride, column_stride);
    for (int column = 0; column < type.columns(); ++column) {
      for (int row = 0; row < type.rows(); ++row) visit(type, byte + column * column_stride + row * row_stride);
    }
  }
}

std::int64_t component_of(const Place& place, std::int64_t i) { return place.swizzle ? (*place.swizzle)[i] : i; }

std::int64_t vector_stride(const Place& place) {
  return place.component_stride != 0 ? place.component_stride : scalar_bytes(place.type);
}

template <typename Visit>
void for_each_component(const Place& place, const Visit& visit) {
  if (!place.swizzle && place.component_stride == 0) {
    for_each_component(place.type, place.layout, place.first, visit);
    return;
  }
  for (int i = 0; i < place.type.rows(); ++i)
    visit(place.type, place.first + component_of(place, i) * vector_stride(place));
}

std::uint32_t displacement_of(std::int64_t byte) {
  return static_cast<std::uint32_t>(std::min(byte, addressable_bytes));
}

}  // namespace

void Places::release(Mark mark) {
  flow_.release_from(mark.cells);
  private_words_ = mark.private_words;
}

void Places::require_storage(std::int64_t words) const {
  if (words > max_variable_words) throw ir::LimitExceeded{ir::LimitExceeded::Limit::storage, builder_.location};
}

Place Places::allocate(const Type& type, bool indexed) {
  if (type.component_count() <= (indexed ? max_indexed_cells : max_cells)) {
    Place place{.type = type, .first = flow_.cell_count()};
    builder_.spend(type.component_count());
    for_each_component(type, nullptr, 0,
                       [&](const Type& leaf, std::int64_t) { flow_.allocate(ir::Builder::unset(is_double(leaf))); });
    return place;
  }
  Place place = in_memory(type, Space::invocation, private_words_ * word_bytes);
  private_words_ += type.word_count();
  require_storage(private_words_);
  std::uint32_t& most = builder_.program().private_words;
  most = std::max(most, static_cast<std::uint32_t>(private_words_));
  return place;
}

Place Places::allocate_shared(const Type& type) {
  std::uint32_t& words = builder_.program().shared_words;
  Place place = in_memory(type, Space::shared, words * word_bytes);
  require_storage(words + type.word_count());
  words += static_cast<std::uint32_t>(type.word_count());
  return place;
}

Place Places::in_memory(const Type& type, Space space, std::int64_t first, int resource, const MemoryLayout* layout) {
  return {.kind = Place::Kind::memory,
          .type = type,
          .first = first,
          .space = space,
          .resource = builder_.constant(resource),
          .offset = builder_.constant(0),
          .in_range = builder_.constant(scalar_true),
          .layout = layout};
}

Place Places::of_vertices(const Type& type, Space space, int first_port, bool per_vertex) {
  Place place = in_memory(type, space, first_port * word_bytes);
  place.among_vertices = per_vertex;
  return place;
}

Place Places::vertex_of(Place vertices, int vertex) {
  select_in_memory(vertices, builder_.constant(vertex), vertices.type.length());
  return vertices;
}

Place Places::in_table(const Type& type, const Constant& value) {
  builder_.spend(std::ssize(value) / 16);
  std::vector<Word> words;
  const Scalar* next = value.data();
  for_each_component(type, nullptr, 0, [&](const Type& leaf, std::int64_t) {
    words.push_back(static_cast<Word>(*next));
    if (is_double(leaf)) words.push_back(static_cast<Word>(*next >> 32));
    ++next;
  });
  std::vector<Word>& table = builder_.program().table;
  const auto [entry, added] = tables_.try_emplace(std::move(words), std::ssize(table) * word_bytes);
  if (added) table.insert(table.end(), entry->first.begin(), entry->first.end());
  return in_memory(type, Space::table, entry->second);
}

Place Places::of_value(glsl::Components value) {
  return {.kind = Place::Kind::temporary, .type = std::move(value.type), .temporary = std::move(value.scalars)};
}

void Places::select_member(Place& place, int index) {
  const Type whole = place.type;
  const std::vector<Member>& members = whole.structure().members;
  place.type = members[index].type;
  if (place.layout != nullptr) {
    place.layout = &place.layout->children[index];
    place.first += place.layout->offset;
    return;
  }
  for (int i = 0; i < index; ++i) {
    const Type& before = members[i].type;
    place.first += place.kind == Place::Kind::memory ? before.word_count() * word_bytes : before.component_count();
  }
}

void Places::select_components(Place& place, std::array<std::uint8_t, 4> swizzle, const Type& result) {
  for (int i = 0; i < result.rows(); ++i) swizzle[i] = static_cast<std::uint8_t>(component_of(place, swizzle[i]));
  place.swizzle = swizzle;
  place.type = result;
}

void Places::select_element(Place& place, Value index) {
  std::int64_t count = element_count(place.type);
  if (place.swizzle) {
    Value component = builder_.constant(no_offset);
    for (int i = 0; i < count; ++i) {
      const Value chosen = builder_.apply(Operation::equal_word, index, builder_.constant(i));
      component = builder_.select(chosen, builder_.constant((*place.swizzle)[i]), component);
    }
    index = component;
    count = 1 + *std::max_element(place.swizzle->begin(), place.swizzle->begin() + count);
    place.swizzle.reset();
  }
  if (place.kind == Place::Kind::memory) {
    select_in_memory(place, index, count);
  } else {
    select_candidates(place, index, count);
  }
}

Value Places::noted_as_index(const Place& place, Value index, std::string_view name) {
  const std::int64_t count = element_count(place.type);
  return builder_.note(ir::Note::index, index, builder_.constant(count == Type::unsized ? addressable_bytes : count),
                       name);
}

void Places::select_candidates(Place& place, Value index, std::int64_t count) {
  place.type = place.type.element();
  const std::int64_t stride = place.type.component_count();
  if (const std::optional<Scalar> known = builder_.constant_value(index); known && *known < Scalar(count)) {
    place.first += static_cast<std::int64_t>(*known) * stride;
    return;
  }
  std::vector<Place::Candidate> candidates;
  for (const Place::Candidate& outer :
       place.candidates.value_or(std::vector<Place::Candidate>{{builder_.constant(scalar_true), 0}})) {
    builder_.spend(count);
    for (std::int64_t i = 0; i < count; ++i) {
      const Value chosen = builder_.apply(Operation::equal_word, index, builder_.constant(i));
      candidates.push_back({builder_.apply(Operation::and_word, outer.condition, chosen), outer.offset + i * stride});
    }
  }
  place.candidates = std::move(candidates);
}

void Places::select_in_memory(Place& place, Value index, std::int64_t count) {
  const Type element = place.type.element();
  if (std::exchange(place.among_vertices, false)) {  // The space itself knows how many vertices there are.
    place.type = element;
    place.resource = index;
    return;
  }
  const bool among_blocks = place.layout != nullptr && element.innermost().is_block();
  std::int64_t stride = element.word_count() * word_bytes;
  if (among_blocks) {
    stride = 1;
    for (Type inner = element; inner.is_array(); inner = inner.element()) stride *= inner.length();
  } else if (!place.type.is_array() && !place.type.is_matrix()) {
    stride = vector_stride(place);
  } else if (place.layout != nullptr && place.type.is_array()) {
    stride = place.layout->array_stride;
    place.layout = &place.layout->children[0];
    if (count == Type::unsized) count = addressable_bytes;
  } else if (place.layout != nullptr) {
    stride = place.layout->row_major ? scalar_bytes(element) : place.layout->matrix_stride;
    if (place.layout->row_major) place.component_stride = place.layout->matrix_stride;
  }
  place.type = element;
  count = std::min(count, addressable_bytes / std::max<std::int64_t>(stride, 1));

  const std::optional<Scalar> known = builder_.constant_value(index);
  if (known && *known < Scalar(count) && !among_blocks) {
    place.first += static_cast<std::int64_t>(*known) * stride;
    return;
  }
  const Value below_count = builder_.apply(Operation::less_uint, index, builder_.constant(count));
  place.in_range = builder_.apply(Operation::and_word, place.in_range, below_count);
  const Value distance = builder_.apply(Operation::multiply_word, index, builder_.constant(static_cast<Word>(stride)));
  Value& position = among_blocks ? place.resource : place.offset;
  position = builder_.apply(Operation::add_word, position, distance);
}

Value Places::checked_offset(const Place& place) {
  return builder_.select(place.in_range, place.offset, builder_.constant(no_offset));
}

MemoryAddress Places::address(const Place& place) {
  const std::int64_t byte = place.first + component_of(place, 0) * vector_stride(place);
  return {place.resource, checked_offset(place), displacement_of(byte)};
}

Value Places::length(const Place& place) {
  if (place.type.length() != Type::unsized || place.layout == nullptr) return builder_.constant(place.type.length());
  const Value resource = builder_.select(place.in_range, place.resource, builder_.constant(no_offset));
  const Value size = builder_.reuse_or_emit(
      {.opcode = ir::Opcode::size_of, .variant = static_cast<std::uint8_t>(place.space)}, {resource});
  const Value start = builder_.constant(displacement_of(place.first));
  const Value room = builder_.apply(Operation::subtract_word, builder_.apply(Operation::max_uint, size, start), start);
  return builder_.apply(Operation::divide_uint, room, builder_.constant(displacement_of(place.layout->array_stride)));
}

Scalars Places::read(const Place& place) {
  const std::int64_t count = place.type.component_count();
  builder_.spend(count);
  if (place.kind == Place::Kind::memory) return read_memory(place);
  const auto at = [&](std::int64_t offset, std::int64_t i) {
    const std::int64_t position = place.first + offset + component_of(place, i);
    return place.kind == Place::Kind::cells ? flow_.read(position) : value_of(place.temporary[position]);
  };
  if (!place.candidates) {
    Scalars scalars(count);
    for (std::int64_t i = 0; i < count; ++i) scalars[i] = id_of(at(0, i));
    return scalars;
  }
  Scalars scalars = unset(place.type);
  for (const Place::Candidate& candidate : *place.candidates) {
    for (std::int64_t i = 0; i < count; ++i) {
      scalars[i] = id_of(builder_.select(candidate.condition, at(candidate.offset, i), value_of(scalars[i])));
    }
  }
  return scalars;
}

void Places::write(const Place& place, const Scalars& scalars) {
  if (place.kind == Place::Kind::memory) {
    write_memory(place, scalars);
    return;
  }
  for (std::int64_t i = 0; i < std::ssize(scalars); ++i) {
    const std::int64_t position = place.first + component_of(place, i);
    if (!place.candidates) {
      flow_.write(position, value_of(scalars[i]));
      continue;
    }
    for (const Place::Candidate& candidate : *place.candidates) {
      const auto cell = static_cast<ir::Cell>(position + candidate.offset);
      flow_.write(cell, builder_.select(candidate.condition, value_of(scalars[i]), flow_.read(cell)));
    }
  }
}

void Places::reset(const Place& variable) {
  if (variable.kind != Place::Kind::memory) {
    const std::int64_t end = variable.first + variable.type.component_count();
    for (auto cell = static_cast<ir::Cell>(variable.first); cell < end; ++cell) {
      flow_.write(cell, ir::Builder::unset(builder_.is_wide(flow_.read(cell))));
    }
    return;
  }
  builder_.emit({.opcode = ir::Opcode::clear,
                 .variant = static_cast<std::uint8_t>(Space::invocation),
                 .immediate = static_cast<std::uint64_t>(variable.type.word_count() * word_bytes)},
                std::array{builder_.constant(variable.first)});
}

Scalars Places::read_memory(const Place& place) {
  if (place.among_vertices) {
    Scalars all;
    for (int vertex = 0; vertex < place.type.length(); ++vertex) {
      const Scalars one = read_memory(vertex_of(place, vertex));
      all.insert(all.end(), one.begin(), one.end());
    }
    return all;
  }
  const Value offset = checked_offset(place);
  const auto load = [&](std::int64_t byte) {
    return builder_.load(place.space, place.resource, offset, displacement_of(byte));
  };
  Scalars scalars;
  scalars.reserve(place.type.component_count());
  for_each_component(place, [&](const Type& leaf, std::int64_t byte) {
    Value value = load(byte);
    if (is_double(leaf)) {
      value = builder_.join(value, load(byte + word_bytes));
    } else if (is_bool(leaf) && place.layout != nullptr) {
      value = builder_.apply(Operation::not_equal_word, value, builder_.constant(0));
    } else if (leaf.is_opaque() && place.space == Space::uniforms) {
      const Value handle = builder_.apply(Operation::add_word, value, builder_.constant(1));
      value = builder_.select(place.in_range, handle, ir::Builder::unset());
    }
    scalars.push_back(id_of(value));
  });
  return scalars;
}

void Places::write_memory(const Place& place, const Scalars& scalars) {
  if (place.among_vertices) {
    const std::int64_t count = place.type.element().component_count();
    for (int vertex = 0; vertex < place.type.length(); ++vertex) {
      const auto first = scalars.begin() + vertex * count;
      write_memory(vertex_of(place, vertex), Scalars(first, first + count));
    }
    return;
  }
  const Value offset = checked_offset(place);
  const auto store = [&](std::int64_t byte, Value word) {
    builder_.emit({.opcode = ir::Opcode::store,
                   .variant = static_cast<std::uint8_t>(place.space),
                   .immediate = displacement_of(byte)},
                  std::array{place.resource, offset, word});
  };
  const glsl::ScalarId* next = scalars.data();
  for_each_component(place, [&](const Type& leaf, std::int64_t byte) {
    const Value value = value_of(*next++);
    if (is_double(leaf)) {
      store(byte, builder_.half(value, 0));
      store(byte + word_bytes, builder_.half(value, 1));
    } else if (is_bool(leaf) && place.layout != nullptr) {
      store(byte, builder_.apply(Operation::and_word, value, builder_.constant(1)));
    } else {
      store(byte, value);
    }
  });
}

Scalars Places::constants(const Type& type, const Constant& value) {
  Scalars scalars = unset(type);
  for (std::size_t i = 0; i < scalars.size(); ++i) {
    scalars[i] = id_of(builder_.constant(value[i], builder_.is_wide(value_of(scalars[i]))));
  }
  return scalars;
}

Scalars Places::unset(const Type& type) {
  builder_.spend(type.component_count());
  Scalars scalars;
  scalars.reserve(type.component_count());
  for_each_component(type, nullptr, 0, [&](const Type& leaf, std::int64_t) {
    scalars.push_back(id_of(ir::Builder::unset(is_double(leaf))));
  });
  return scalars;
}

}  // namespace refgl::interp
