#include "layout/leaves.hpp"

#include <algorithm>
#include <charconv>
#include <iterator>

namespace refgl::layout {
namespace {

constexpr std::int64_t count_ceiling = std::int64_t{1} << 31;

bool is_aggregate(const Type& type) { return type.is_array() || type.is_structure(); }

class LeafWalk {
 public:
  void visit(const std::string& name, const Type& type, const MemoryLayout* layout, Bytes offset) {
    if (type.is_structure()) {
      const std::vector<Member>& members = type.structure().members;
      for (std::size_t i = 0; i < members.size(); ++i) {
        const MemoryLayout* child = layout ? &layout->children[i] : nullptr;
        visit(name + "." + members[i].name, members[i].type, child, offset + (child ? child->offset : 0));
      }
    } else if (type.is_array() && is_aggregate(type.element())) {
      for (int i = 0; i < type.length(); ++i) {
        visit(name + "[" + std::to_string(i) + "]", type.element(), layout ? &layout->children.front() : nullptr,
              offset + (layout ? layout->array_stride * i : 0));
      }
    } else {
      leaves.push_back({name, type.innermost(), type.is_array(), type.is_array() ? type.length() : 1,
                        static_cast<int>(std::min(words_, count_ceiling - 1)), offset, layout});
      words_ += type.word_count();
    }
  }

  std::vector<Leaf> leaves;

 private:
  std::int64_t words_ = 0;
};

/// GLSL 4.60 §4.4.1: a dvec3 or dvec4 takes two locations, but as a vertex input only one.
int locations_of_basic(const Type& type, bool vertex_input) {
  const bool wide = type.scalar_kind() == ScalarKind::float64 && type.rows() > 2 && !vertex_input;
  return type.columns() * (wide ? 2 : 1);
}

Qualifiers inherited(Qualifiers member, const Qualifiers& block) {
  if (member.interpolation == Interpolation::none) member.interpolation = block.interpolation;
  if (member.sampling == Sampling::center) member.sampling = block.sampling;
  if (!member.stream) member.stream = block.stream;
  if (!member.xfb_buffer) member.xfb_buffer = block.xfb_buffer;
  member.patch |= block.patch;
  return member;
}

/// Hands out words and locations to the parts of one input or output in turn.
class VaryingWalk {
 public:
  explicit VaryingWalk(bool vertex_input) : vertex_input_(vertex_input) {}

  void move_to(std::optional<int> location) {
    if (location) location_ = *location;
  }

  /// `pattern` has the fields that the part's leaves share, and its two names hold their prefixes.
  void add(const std::string& name, const Type& type, const VaryingLeaf& pattern) {
    for (const Leaf& leaf : leaves_of(name, type)) {
      VaryingLeaf& added = leaves.emplace_back(pattern);
      static_cast<Leaf&>(added) = leaf;
      added.name = pattern.name + leaf.name;
      added.capture_name += leaf.name;
      added.first_word += words_;
      added.element_locations = locations_of_basic(leaf.type, vertex_input_);
      added.location = static_cast<int>(std::min(location_, count_ceiling / 2));
      if (location_ != nowhere) location_ += added.locations();
    }
    words_ += static_cast<int>(type.word_count());
  }

  std::vector<VaryingLeaf> leaves;

 private:
  bool vertex_input_;
  int words_ = 0;
  std::int64_t location_ = nowhere;
};

}  // namespace

std::int64_t leaf_count(const Type& type) {
  if (type.is_array() && is_aggregate(type.element())) {
    return std::min(leaf_count(type.element()) * std::max(type.length(), 1), count_ceiling);
  }
  if (!type.is_structure()) return 1;
  std::int64_t count = 0;
  for (const Member& member : type.structure().members) {
    count += leaf_count(member.type);
    if (count >= count_ceiling) return count_ceiling;
  }
  return count;
}

std::vector<Leaf> leaves_of(const std::string& name, const Type& type, const MemoryLayout* layout, Bytes offset) {
  LeafWalk walk;
  walk.visit(name, type, layout, offset);
  return std::move(walk.leaves);
}

std::vector<std::size_t> order_in_memory(const MemoryLayout& structure) {
  const std::vector<MemoryLayout>& members = structure.children;
  std::vector<std::size_t> order(members.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = i;
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return members[a].offset < members[b].offset; });
  return order;
}

std::int64_t element_count(const Type& type) {
  return type.is_array() ? std::min(element_count(type.element()) * std::max(type.length(), 1), count_ceiling) : 1;
}

std::string subscripts(const Type& type, int element) {
  if (!type.is_array()) return {};
  const std::int64_t inner = element_count(type.element());
  return "[" + std::to_string(element / inner) + "]" + subscripts(type.element(), static_cast<int>(element % inner));
}

Subscripted split_subscript(std::string_view name) {
  const std::size_t open = name.rfind('[');
  if (open == std::string_view::npos || !name.ends_with(']')) return {name};
  const std::string_view digits = name.substr(open + 1, name.size() - open - 2);
  if (digits.empty() || digits[0] == '-' || (digits[0] == '0' && digits.size() > 1)) return {name};
  int element = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), element);
  if (error != std::errc{} || end != digits.data() + digits.size()) return {name};
  return {name.substr(0, open), element};
}

Resource to_resource(const Leaf& leaf, StageSet referenced_by) {
  return {.name = leaf.is_array ? leaf.name + "[0]" : leaf.name,
          .referenced_by = referenced_by,
          .type = leaf.type,
          .is_array = leaf.is_array,
          .array_size = leaf.length};
}

bool is_builtin(const Variable& variable) { return interface_name(variable).starts_with("gl_"); }

const std::string& interface_name(const Variable& variable) {
  const Type& type = variable.type.innermost();
  return type.is_block() ? type.structure().name : variable.name;
}

Type vertex_type(const Variable& variable) {
  return variable.per_vertex && variable.type.is_array() ? variable.type.element() : variable.type;
}

std::vector<VaryingLeaf> varying_leaves(const StageInterface& stage, int index) {
  const Variable& variable = stage.variables[index];
  const Type type = vertex_type(variable);
  VaryingWalk walk(stage.stage == Stage::vertex && variable.storage == Storage::input);
  walk.move_to(variable.qualifiers.location);
  VaryingLeaf pattern{.variable = index, .qualifiers = variable.qualifiers};
  if (!type.innermost().is_block()) {
    walk.add(variable.name, type, pattern);
    return std::move(walk.leaves);
  }
  const Structure& block = type.innermost().structure();
  for (pattern.instance = 0; pattern.instance < element_count(type); ++pattern.instance) {
    if (!variable.name.empty()) {
      pattern.name = block.name + ".";
      pattern.capture_name = block.name + subscripts(type, pattern.instance) + ".";
    }
    for (pattern.member = 0; pattern.member < std::ssize(block.members); ++pattern.member) {
      const Member& member = block.members[pattern.member];
      pattern.qualifiers = inherited(member.qualifiers, variable.qualifiers);
      if (pattern.instance == 0) walk.move_to(member.qualifiers.location);
      walk.add(member.name, member.type, pattern);
    }
  }
  return std::move(walk.leaves);
}

}  // namespace refgl::layout
