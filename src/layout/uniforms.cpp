// The default uniform block: storage, locations, samplers, images and atomic counters (OpenGL 4.6 §7.6, §7.7).
#include <algorithm>
#include <iterator>
#include <map>

#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

constexpr int counter_size = 4;

bool is_counter(const Type& type) { return type.innermost().kind() == Type::Kind::atomic_counter; }

/// One for each basic element, be it a matrix (GLSL 4.60 §4.4.3).
std::int64_t uniform_location_count(const Type& type) {
  const Type& innermost = type.innermost();
  if (!innermost.is_structure()) return element_count(type);
  std::int64_t count = 0;
  for (const Member& member : innermost.structure().members) {
    count = std::min(count + uniform_location_count(member.type), max_uniform_words);
    if (count == max_uniform_words) break;
  }
  return std::min(count * element_count(type), max_uniform_words);
}

/// Whether code can reach this word of the flattened variable, going by its elements and its own members.
bool reaches(const Variable& variable, std::int64_t word) {
  const Type& element = variable.type.innermost();
  const std::vector<bool>& elements = variable.active_elements;
  if (!variable.usage.active || (!elements.empty() && !elements[word / element.word_count()])) return false;
  word %= element.word_count();
  for (std::size_t member = 0; member < variable.member_usage.size(); ++member) {
    word -= element.structure().members[member].type.word_count();
    if (word < 0) return variable.member_usage[member].active;
  }
  return true;
}

void check_counters_distinct(const Link& link, std::span<const SharedVariable> uniforms) {
  struct Range {
    const Variable* variable;
    int binding;
    std::int64_t begin, end;
  };
  std::vector<Range> ranges;
  for (const SharedVariable& shared : uniforms) {
    const Variable& variable = shared.front().variable();
    if (!is_counter(variable.type)) continue;
    const std::int64_t offset = declared_value(shared, &Qualifiers::offset).value_or(0);
    const Range range{&variable, declared_value(shared, &Qualifiers::binding).value_or(0), offset,
                      offset + counter_size * element_count(variable.type)};
    const auto other = std::find_if(ranges.begin(), ranges.end(), [&](const Range& earlier) {
      return earlier.binding == range.binding && earlier.begin < range.end && range.begin < earlier.end;
    });
    if (other != ranges.end()) {
      link.diagnostics.error(rule::link_counters_distinct, variable.location, other->variable->name, variable.name,
                             std::max(range.begin, other->begin), range.binding);
    }
    ranges.push_back(range);
  }
}

class DefaultBlock {
 public:
  explicit DefaultBlock(const Link& link)
      : link_(link),
        program_(link.program),
        locations_(link, link.program.uniform_locations, "GL_MAX_UNIFORM_LOCATIONS",
                   link.profile.limits.max_uniform_locations) {}

  void place() {
    const std::vector<SharedVariable> uniforms = shared_variables(link_, Storage::uniform, false);
    check_counters_distinct(link_, uniforms);
    std::vector<std::optional<int>> explicit_locations;
    for (const SharedVariable& shared : uniforms) {
      std::optional<int> location = declared_value(shared, &Qualifiers::location);
      if (location && !locations_.reserve(shared.front().variable(), *location)) location.reset();
      explicit_locations.push_back(location);
    }
    for (std::size_t i = 0; i < uniforms.size(); ++i) {
      if (active_stages(uniforms[i]) != 0) add(uniforms[i], explicit_locations[i]);
    }
    list_counter_buffers();
  }

 private:
  /// What the leaves of one uniform take in turn.
  struct Cursor {
    std::optional<int> location, binding;
    int offset = 0;
    std::size_t component = 0;  ///< Into the initializer.
    const Constant* initializer = nullptr;
  };

  void add(const SharedVariable& shared, std::optional<int> location) {
    const Variable& variable = shared.front().variable();
    const int first = static_cast<int>(program_.initial_uniforms.size());
    if (!link_.within_capacity("'" + variable.name + "'", first + variable.type.word_count(), max_uniform_words,
                               "components of uniforms", variable.location)) {
      return;
    }
    const BuiltinVariable builtin = variable.qualifiers.builtin;
    const bool stored = builtin != BuiltinVariable::depth_range && builtin != BuiltinVariable::num_samples;
    Cursor cursor{location, declared_value(shared, &Qualifiers::binding),
                  declared_value(shared, &Qualifiers::offset).value_or(0)};
    for (const Declaration& declaration : shared) {
      const Variable& own = declaration.variable();
      if (own.initializer) cursor.initializer = &*own.initializer;
      if (own.usage.active && stored) declaration.placement().first = first;
    }
    std::vector<Resource>& list = program_.list(Interface::uniform);
    for (const Leaf& leaf : leaves_of(variable.name, variable.type)) {
      const int index = static_cast<int>(list.size());
      Resource& resource = list.emplace_back(to_resource(leaf, active_stages(shared)));
      count(leaf, resource.referenced_by);
      if (!stored) continue;
      resource.first_word = first + leaf.first_word;
      if (leaf.type.is_numeric()) {
        store_values(leaf, cursor);
      } else if (is_counter(leaf.type)) {
        store_counters(resource, index, cursor);
        continue;
      } else {
        store_units(shared, leaf, index, cursor);
      }
      if (!is_builtin(variable)) locations_.assign(resource, index, cursor.location);
      if (cursor.location) *cursor.location += leaf.length;
    }
  }

  void count(const Leaf& leaf, StageSet stages) const {
    for (LinkedStage* stage : link_.stages) {
      if ((stages & stage_bit(stage->interface.stage)) == 0) continue;
      switch (leaf.type.kind()) {
        case Type::Kind::sampler: stage->counts.samplers += leaf.length; break;
        case Type::Kind::image: stage->counts.images += leaf.length; break;
        case Type::Kind::atomic_counter: stage->counts.atomic_counters += leaf.length; break;
        default: stage->counts.uniform_components += leaf.words();
      }
    }
  }

  void store_values(const Leaf& leaf, Cursor& cursor) {
    for (std::int64_t i = 0; i < leaf.type.component_count() * leaf.length; ++i) {
      const Scalar value = cursor.initializer ? cursor.initializer->at(cursor.component++) : 0;
      program_.initial_uniforms.push_back(static_cast<Word>(value));
      if (leaf.type.scalar_kind() == ScalarKind::float64) program_.initial_uniforms.push_back(value >> 32);
    }
  }

  void store_units(const SharedVariable& shared, const Leaf& leaf, int index, Cursor& cursor) {
    std::vector<OpaqueUniform>& table = leaf.type.kind() == Type::Kind::sampler ? program_.samplers : program_.images;
    for (int i = 0; i < leaf.length; ++i) {
      const bool reachable = std::any_of(shared.begin(), shared.end(), [&](const Declaration& declaration) {
        return reaches(declaration.variable(), leaf.first_word + i);
      });
      program_.initial_uniforms.push_back(table.size());
      table.push_back({index, cursor.binding ? (*cursor.binding)++ : 0, reachable});
    }
  }

  void store_counters(Resource& resource, int index, Cursor& cursor) {
    const int binding = cursor.binding.value_or(0);
    resource.offset = cursor.offset;
    resource.array_stride = resource.is_array ? counter_size : 0;
    resource.matrix_stride = 0;
    for (int i = 0; i < resource.array_size; ++i, cursor.offset += counter_size) {
      program_.initial_uniforms.push_back(program_.counters.size());
      program_.counters.push_back({binding, cursor.offset});
    }
    Resource& buffer = counter_buffers_[binding];
    buffer.binding = binding;
    buffer.referenced_by |= resource.referenced_by;
    buffer.data_size = std::max(buffer.data_size, cursor.offset);
    buffer.members.push_back(index);
  }

  void list_counter_buffers() {
    std::vector<Resource>& buffers = program_.list(Interface::atomic_counter_buffer);
    for (const auto& [binding, buffer] : counter_buffers_) {
      link_.within_limit("the atomic counter buffer at binding " + std::to_string(binding), buffer.data_size,
                         "GL_MAX_ATOMIC_COUNTER_BUFFER_SIZE", link_.profile.limits.max_atomic_counter_buffer_size);
      for (const int counter : buffer.members) {
        program_.list(Interface::uniform)[counter].buffer_index = static_cast<int>(buffers.size());
      }
      for (LinkedStage* stage : link_.stages) {
        if ((buffer.referenced_by & stage_bit(stage->interface.stage)) != 0) ++stage->counts.atomic_counter_buffers;
      }
      buffers.push_back(buffer);
    }
  }

  const Link& link_;
  LinkedProgram& program_;
  LocationTable locations_;
  std::map<int, Resource> counter_buffers_;  ///< By binding.
};

}  // namespace

bool LocationTable::reserve(const Variable& variable, int first) {
  const std::int64_t end = first + uniform_location_count(variable.type);
  if (!link_.within_limit("'" + variable.name + "'", end, limit_name_, limit_, variable.location)) return false;
  entries_.resize(std::max<std::size_t>(entries_.size(), end));
  owners_.resize(entries_.size());
  for (int location = first; location < end; ++location) {
    if (const Variable* owner = owners_[location]) {
      link_.diagnostics.error(rule::link_uniform_locations_distinct, variable.location, owner->name, variable.name,
                              location);
      break;
    }
    owners_[location] = &variable;
    entries_[location].reserved = true;
  }
  return true;
}

int LocationTable::free_run(int length) {
  const auto taken = [&](int location) {
    return entries_[location].reserved || entries_[location].resource != nowhere;
  };
  while (first_free_ < std::ssize(entries_) && taken(first_free_)) ++first_free_;
  int first = first_free_;
  for (int location = first; location < std::ssize(entries_) && location < first + length; ++location) {
    if (taken(location)) first = location + 1;
  }
  return first;
}

void LocationTable::assign(Resource& resource, int index, std::optional<int> first) {
  if (exhausted_) return;
  const int location = first ? *first : free_run(resource.array_size);
  const int end = location + resource.array_size;
  exhausted_ = !link_.within_limit("'" + resource.name + "'", end, limit_name_, limit_);
  if (exhausted_) return;
  resource.location = location;
  entries_.resize(std::max<std::size_t>(entries_.size(), end));
  for (int element = 0; element < resource.array_size; ++element) entries_[location + element] = {index, element};
}

void place_uniforms(const Link& link) { DefaultBlock(link).place(); }

}  // namespace refgl::layout
