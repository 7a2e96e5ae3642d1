#include "tools/refgl/layout/block_study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "layout/leaves.hpp"

namespace refgl::tools {
namespace {

using layout::Interface;
using layout::MemoryLayout;

int layout_rule(const Type& type, const MemoryLayout& layout) {
  const Type& element = type.innermost();
  const int arrayed = type.is_array() ? 1 : 0;
  if (element.is_structure()) return 9 + arrayed;
  if (element.is_matrix()) return (layout.row_major ? 7 : 5) + arrayed;
  if (type.is_array()) return 4;
  if (element.rows() == 3) return 3;
  return element.is_scalar() ? 1 : 2;
}

std::string offset_reason(int rule, const Qualifiers& qualifiers, const MemoryLayout& layout) {
  constexpr std::array<std::string_view, 10> subjects = {"a scalar",
                                                         "a vector",
                                                         "a three-component vector",
                                                         "an array",
                                                         "a column-major matrix",
                                                         "an array of column-major matrices",
                                                         "a row-major matrix",
                                                         "an array of row-major matrices",
                                                         "a structure",
                                                         "an array of structures"};
  const bool realigned = qualifiers.align.value_or(0) > layout.alignment;
  if (qualifiers.offset && *qualifiers.offset == layout.offset) return fmt::format("offset = {}", layout.offset);
  if (qualifiers.offset && realigned) {
    return fmt::format("offset = {}, rounded up to align = {}", *qualifiers.offset, qualifiers.align.value_or(0));
  }
  if (realigned) return fmt::format("align = {}", qualifiers.align.value_or(0));
  return fmt::format("rule {}: {} aligns to {}", rule, subjects.at(rule - 1), layout.alignment);
}

/// The bytes that hold values. An array that is sized at run time counts as one element.
Bytes value_bytes(const Type& type) {
  const Type& element = type.innermost();
  Bytes bytes = 0;
  if (element.is_structure()) {
    for (const Member& member : element.structure().members) bytes += value_bytes(member.type);
  } else {
    bytes = element.word_count() * 4;
  }
  const Bytes count = layout::element_count(type);
  return bytes > layout::size_ceiling / count ? layout::size_ceiling : bytes * count;
}

class FieldWalk {
 public:
  FieldWalk(BlockStudy& study, const std::vector<layout::Resource>& entries) : study_(study) {
    for (const int index : study.instances.front()->members) entries_.emplace(entries[index].name, &entries[index]);
  }

  void visit(const Structure& structure, const MemoryLayout& whole, const std::string& prefix, Bytes base, int depth) {
    Bytes end = 0;
    std::optional<Field> previous;
    for (const std::size_t i : layout::order_in_memory(whole)) {
      const Member& member = structure.members[i];
      const MemoryLayout& own = whole.children[i];
      Field field{prefix + member.name, member.type, depth, base + own.offset, own.offset - end, &own};
      field.rule = layout_rule(member.type, own);
      field.reason = offset_reason(field.rule, member.qualifiers, own);
      const std::string first_element = field.name + layout::subscripts(member.type, 0);
      if (entries_.contains(first_element)) field.resource = entries_.at(first_element);
      study_.fields.push_back(field);
      if (study_.is_fixed())
        advise(field, previous, member.qualifiers.offset || member.qualifiers.align > own.alignment);
      if (member.type.innermost().is_structure()) {
        visit(member.type.innermost().structure(), innermost_layout(own), first_element + ".", field.offset, depth + 1);
      }
      end = own.offset + own.size;
      previous = std::move(field);
    }
  }

 private:
  template <typename... Arguments>
  void warn(std::string_view kind, const Field& field, std::string_view message, const Arguments&... arguments) {
    study_.warnings.push_back(
        {std::string(kind), field.name, fmt::vformat(message, fmt::make_format_args(arguments...))});
  }

  void advise(const Field& field, const std::optional<Field>& previous, bool placed_by_hand) {
    const Type& element = field.type.innermost();
    const Bytes component = component_size(element);
    if (field.padding_before > 0 && !placed_by_hand) {
      if (field.rule == 3 && field.padding_before >= component) {
        warn("vec3", field,
             "'{}' starts at {}, after a hole of {} bytes: a {} aligns to {}, but three components in C do not",
             field.name, field.offset, field.padding_before, element.name(), field.layout->alignment);
      } else {
        warn("hole", field, "there is a hole of {} bytes before '{}'", field.padding_before, field.name);
      }
    }
    if (previous && previous->rule == 3 && field.offset < previous->offset + previous->layout->alignment) {
      warn("vec3", field,
           "'{}' lies in the fourth component of '{}': a host type that pads three components to four "
           "misplaces it",
           field.name, previous->name);
    }
    if (element.is_structure() || (!element.is_matrix() && !field.type.is_array())) return;
    const bool by_rows = field.layout->row_major;
    const int components = by_rows ? element.columns() : element.rows();
    const Bytes stride = element.is_matrix() ? field.layout->matrix_stride : array_strides(*field.layout).back();
    if (stride == components * component) return;
    const std::string_view matrix_parts = by_rows ? "rows" : "columns";
    warn(components == 3 ? "vec3" : "stride", field, "the {} of '{}' are {} bytes apart, not {}",
         element.is_matrix() ? matrix_parts : "elements", field.name, stride, components * component);
  }

  BlockStudy& study_;
  std::map<std::string, const layout::Resource*> entries_;
};

/// Takes in turn the member that leaves the least hole; of those, the most strictly aligned.
std::optional<TighterOrder> find_tighter_order(const BlockStudy& study) {
  const std::vector<Member>& members = study.block().members;
  if (std::any_of(members.begin(), members.end(), [](const Member& m) { return m.qualifiers.offset.has_value(); })) {
    return std::nullopt;
  }
  std::vector<std::size_t> left(members.size());
  for (std::size_t i = 0; i < left.size(); ++i) left[i] = i;
  Structure reordered{.is_block = true};
  TighterOrder order;
  for (Bytes end = 0; !left.empty();) {
    const auto cost = [&](std::size_t i) {
      const Bytes alignment =
          std::max<Bytes>(study.layout->children[i].alignment, members[i].qualifiers.align.value_or(1));
      const bool must_be_last = members[i].type.is_array() && members[i].type.length() == Type::unsized;
      return std::tuple(must_be_last, layout::round_up(end, alignment) - end, -alignment);
    };
    const auto best = std::min_element(left.begin(), left.end(), [&](auto a, auto b) { return cost(a) < cost(b); });
    end += std::get<1>(cost(*best)) + study.layout->children[*best].size;
    reordered.members.push_back(members[*best]);
    order.members.push_back(members[*best].name);
    left.erase(best);
  }
  order.data_size = layout::buffer_data_size(layout::lay_out_block(reordered, study.variable->qualifiers.packing));
  return order.data_size < study.data_size ? std::optional(order) : std::nullopt;
}

BlockStudy study_block(const layout::LinkedProgram& program, const Variable& variable,
                       const layout::Placement& placement) {
  BlockStudy study{&variable, &placement.block};
  const auto& blocks = program.list(study.is_uniform() ? Interface::uniform_block : Interface::storage_block);
  for (int i = 0; i < layout::element_count(variable.type); ++i)
    study.instances.push_back(&blocks[placement.first + i]);
  FieldWalk(study, program.list(study.is_uniform() ? Interface::uniform : Interface::buffer_variable))
      .visit(study.block(), placement.block, variable.name.empty() ? "" : study.block().name + ".", 0, 0);
  const Bytes values = value_bytes(variable.type.innermost());
  study.data_size = layout::buffer_data_size(placement.block);
  study.least_size = study.is_fixed() ? placement.block.size : values;
  study.padding = study.data_size - values;
  if (study.is_fixed() && study.padding > 0) study.tighter = find_tighter_order(study);
  return study;
}

}  // namespace

std::vector<BlockStudy> study_blocks(const layout::LinkedProgram& program) {
  std::map<std::pair<Storage, int>, BlockStudy> found;
  for (const std::optional<layout::LinkedStage>& stage : program.stages) {
    for (std::size_t i = 0; stage && i < stage->interface.variables.size(); ++i) {
      const Variable& variable = stage->interface.variables[i];
      const layout::Placement& placement = stage->linkage.variables[i];
      const std::pair key(variable.storage, placement.first);
      if (placement.block.children.empty() || found.contains(key)) continue;
      found.emplace(key, study_block(program, variable, placement));
    }
  }
  std::vector<BlockStudy> studies;
  studies.reserve(found.size());
  for (auto& [key, study] : found) studies.push_back(std::move(study));
  return studies;
}

std::vector<const layout::Resource*> counters_of(const layout::LinkedProgram& program, const layout::Resource& buffer) {
  std::vector<const layout::Resource*> counters;
  counters.reserve(buffer.members.size());
  for (const int index : buffer.members) counters.push_back(&program.list(Interface::uniform)[index]);
  std::stable_sort(counters.begin(), counters.end(),
                   [](const auto* a, const auto* b) { return a->offset < b->offset; });
  return counters;
}

std::string_view packing_name(Packing packing) {
  constexpr std::array<std::string_view, 4> names = {"shared", "packed", "std140", "std430"};
  return names[static_cast<std::size_t>(packing)];
}

std::vector<Bytes> array_strides(const MemoryLayout& layout) {
  std::vector<Bytes> strides;
  for (const MemoryLayout* part = &layout; part->array_stride != 0; part = &part->children.front()) {
    strides.push_back(part->array_stride);
  }
  return strides;
}

const MemoryLayout& innermost_layout(const MemoryLayout& layout) {
  return layout.array_stride != 0 ? innermost_layout(layout.children.front()) : layout;
}

}  // namespace refgl::tools
