#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/rules/join.hpp"
#include "glsl/availability.hpp"
#include "glsl/join/merge.hpp"

namespace refgl::glsl {
namespace {

/// What two declarations differ in; empty if they agree.
using Difference = std::string_view;

template <typename T>
bool merge_optional(std::optional<T>& into, const std::optional<T>& other) {
  if (!into) into = other;
  return !other || into == other;
}

void merge_usage(Usage& into, const Usage& other) {
  into.statically_used = into.statically_used || other.statically_used;
  into.statically_written = into.statically_written || other.statically_written;
  into.highest_index = std::max(into.highest_index, other.highest_index);
}

Difference merge_qualifiers(Qualifiers& into, const Qualifiers& other) {
  const auto interpolation = [](const Qualifiers& q) { return std::max(q.interpolation, Interpolation::smooth); };
  if (!merge_optional(into.location, other.location)) return "location";
  if (!merge_optional(into.component, other.component)) return "component";
  if (!merge_optional(into.index, other.index)) return "index";
  if (!merge_optional(into.binding, other.binding)) return "binding";
  if (!merge_optional(into.offset, other.offset) || !merge_optional(into.align, other.align))
    return "offset or alignment";
  if (!merge_optional(into.stream, other.stream)) return "stream";
  if (!merge_optional(into.xfb_buffer, other.xfb_buffer) || !merge_optional(into.xfb_offset, other.xfb_offset)) {
    return "transform feedback layout";
  }
  if (interpolation(into) != interpolation(other) || into.sampling != other.sampling || into.patch != other.patch) {
    return "interpolation or auxiliary storage";
  }
  if (into.packing != other.packing || into.row_major != other.row_major) return "memory layout";
  if (into.memory != other.memory || into.image_format != other.image_format) return "memory qualifiers or format";
  if (into.invariant != other.invariant && into.builtin == BuiltinVariable::none) return "invariance";
  into.invariant = into.invariant || other.invariant;
  into.precise = into.precise || other.precise;
  return {};
}

Difference merge_type(Type& into, const Type& other);

Difference merge_block(Type& into, const Type& other) {
  Structure block = into.structure();
  const std::vector<Member>& others = other.structure().members;
  if (block.members.size() != others.size()) return "their members";
  for (std::size_t i = 0; i < others.size(); ++i) {
    Member& member = block.members[i];
    if (member.name != others[i].name || !merge_type(member.type, others[i].type).empty()) return "their members";
    if (!merge_qualifiers(member.qualifiers, others[i].qualifiers).empty()) return "the qualifiers of their members";
  }
  into = Type::structure(std::move(block));
  return {};
}

/// An array with no size takes that of the other declaration.
Difference merge_type(Type& into, const Type& other) {
  if (into.is_block() && other.is_block()) return merge_block(into, other);
  if (!into.is_array() || !other.is_array()) return same_across_shaders(into, other) ? "" : "type";
  if (into.length() != other.length() && into.length() != Type::unsized && other.length() != Type::unsized)
    return "size";
  Type element = into.element();
  const Difference difference = merge_type(element, other.element());
  into = Type::array(element, std::max(into.length(), other.length()));
  return difference;
}

/// gl_in and gl_out have more members in some versions than in others. Gives both the members of either, in one order.
void unite_builtin_blocks(Variable& into, Variable& other) {
  Structure united = into.type.innermost().structure();
  std::vector<Usage> usage(united.members.size());
  const std::vector<Member>& members = other.type.innermost().structure().members;
  for (std::size_t i = 0; i < members.size(); ++i) {
    const std::size_t place = std::find_if(united.members.begin(), united.members.end(),
                                           [&](const Member& member) { return member.name == members[i].name; }) -
                              united.members.begin();
    if (place == united.members.size()) united.members.push_back(members[i]);
    usage.resize(united.members.size());
    if (i < other.member_usage.size()) usage[place] = other.member_usage[i];
  }
  other.member_usage = std::move(usage);
  const Type block = Type::structure(std::move(united));
  into.type = Type::array(block, into.type.length());
  other.type = Type::array(block, other.type.length());
}

bool is_block(const Variable& variable) { return variable.type.innermost().is_block(); }

class InterfaceMerger {
 public:
  InterfaceMerger(ShaderObjects objects, StageInterface& joined, Diagnostics& diagnostics)
      : objects_(objects), joined_(joined), diagnostics_(diagnostics) {}

  std::vector<std::vector<int>> run() {
    joined_.stage = objects_.front()->interface.stage;
    joined_.version = objects_.front()->interface.version;
    std::vector<std::vector<int>> places;
    for (const auto& object : objects_) {
      merge_version(object->interface.version);
      merge_layout(object->interface.layout);
      std::vector<int>& own = places.emplace_back();
      for (const Variable& variable : object->interface.variables) own.push_back(add(variable));
    }
    check_redeclared_alike(BuiltinVariable::frag_coord, &Usage::statically_used);
    check_redeclared_alike(BuiltinVariable::frag_depth, &Usage::statically_written);
    check_builtin_block();
    check_color_outputs();
    return places;
  }

 private:
  std::string_view stage_name() const { return to_string(joined_.stage); }

  void merge_version(LanguageVersion version) {
    LanguageVersion& into = joined_.version;
    if ((into.es || version.es) && into != version) {
      diagnostics_.error(rule::stage_versions_agree, {}, stage_name(), language_name(into), language_name(version));
    }
    into.number = std::max(into.number, version.number);
    into.compatibility = into.compatibility || version.compatibility;
  }

  void merge_layout(const StageLayout& other) {
    StageLayout& into = joined_.layout;
    const auto require = [&](bool agree, std::string_view what) {
      if (!agree) diagnostics_.error(rule::stage_layouts_agree, {}, stage_name(), what);
    };
    require(merge_optional(into.local_size, other.local_size), "work group sizes");
    require(merge_optional(into.input_primitive, other.input_primitive), "input primitives");
    require(merge_optional(into.output_primitive, other.output_primitive), "output primitives");
    require(merge_optional(into.max_vertices, other.max_vertices), "values of max_vertices");
    require(merge_optional(into.invocations, other.invocations), "numbers of invocations");
    require(merge_optional(into.patch_vertices, other.patch_vertices), "numbers of vertices");
    require(merge_optional(into.spacing, other.spacing), "spacings");
    require(merge_optional(into.clockwise, other.clockwise), "vertex orders");
    for (const auto& [buffer, stride] : other.xfb_strides) {
      require(into.xfb_strides.emplace(buffer, stride).first->second == stride, "values of xfb_stride for one buffer");
    }
    if (!into.depth) into.depth = other.depth;
    for (bool StageLayout::*flag :
         {&StageLayout::point_mode, &StageLayout::early_fragment_tests, &StageLayout::origin_upper_left,
          &StageLayout::pixel_center_integer, &StageLayout::declares_xfb, &StageLayout::invariant_outputs}) {
      into.*flag = into.*flag || other.*flag;
    }
    into.blend_support |= other.blend_support;
  }

  int add(const Variable& variable) {
    // A block is known by its block name, within its interface.
    const std::string& name = is_block(variable) ? variable.type.innermost().structure().name : variable.name;
    const auto key = std::pair(is_block(variable) ? variable.storage : Storage::global, name);
    const auto [entry, is_new] = places_.emplace(key, static_cast<int>(joined_.variables.size()));
    if (is_new) {
      joined_.variables.push_back(variable);
    } else {
      merge_variable(joined_.variables[entry->second], variable, name);
    }
    return entry->second;
  }

  void merge_variable(Variable& into, Variable other, const std::string& name) {
    if (name == "gl_PerVertex" && into.redeclared != other.redeclared) {
      return diagnostics_.error(rule::stage_builtin_redeclared_alike, other.location, name, stage_name());
    }
    if (name == "gl_PerVertex" && !into.redeclared) unite_builtin_blocks(into, other);
    const bool is_varying = into.storage == Storage::input || into.storage == Storage::output;
    Difference difference = into.storage == other.storage ? merge_type(into.type, other.type) : "storage";
    if (difference.empty()) difference = merge_qualifiers(into.qualifiers, other.qualifiers);
    if (is_varying ? into.name != other.name : into.name.empty() != other.name.empty())
      difference = "their instance name";
    if (!difference.empty()) {
      return diagnostics_.error(rule::stage_global_matches, other.location, name, stage_name(), difference);
    }
    if (!merge_optional(into.initializer, other.initializer)) {
      diagnostics_.error(rule::stage_global_initializers_agree, other.location, name);
    }
    merge_usage(into.usage, other.usage);
    into.member_usage.resize(std::max(into.member_usage.size(), other.member_usage.size()));
    for (std::size_t i = 0; i < other.member_usage.size(); ++i)
      merge_usage(into.member_usage[i], other.member_usage[i]);
    into.redeclared = into.redeclared || other.redeclared;
    into.in_redeclared_block = into.in_redeclared_block || other.in_redeclared_block;
  }

  /// GLSL 4.60 §4.4.1.3 and §4.4.2.3: gl_FragCoord and gl_FragDepth.
  void check_redeclared_alike(BuiltinVariable builtin, bool Usage::*counts_as_use) {
    std::set<int> forms;
    const Variable* last = nullptr;
    for (const auto& object : objects_) {
      const StageLayout& layout = object->interface.layout;
      const int form = builtin == BuiltinVariable::frag_coord
                           ? 2 * layout.origin_upper_left + layout.pixel_center_integer
                           : static_cast<int>(layout.depth.value_or(DepthLayout::any));
      for (const Variable& variable : object->interface.variables) {
        if (variable.qualifiers.builtin != builtin || !(variable.redeclared || variable.usage.*counts_as_use)) continue;
        forms.insert(variable.redeclared ? form : -1);
        last = &variable;
      }
    }
    if (forms.size() > 1)
      diagnostics_.error(rule::stage_builtin_redeclared_alike, last->location, last->name, stage_name());
  }

  /// The block with no instance name, whose members are variables of their own.
  void check_builtin_block() {
    const bool is_fragment = joined_.stage == Stage::fragment;
    const auto is_member = [&](const Variable& variable) {
      const BuiltinVariable builtin = variable.qualifiers.builtin;
      const bool of_a_vertex = builtin >= BuiltinVariable::position && builtin <= BuiltinVariable::cull_distance;
      return variable.storage == (is_fragment ? Storage::input : Storage::output) &&
             (builtin == BuiltinVariable::legacy || (of_a_vertex && !is_fragment));
    };
    std::set<std::set<std::string_view>> forms;
    for (const auto& object : objects_) {
      std::set<std::string_view> listed;
      bool uses_block = false;
      for (const Variable& variable : object->interface.variables) {
        if (variable.in_redeclared_block) listed.insert(variable.name);
        uses_block = uses_block || (is_member(variable) && variable.usage.statically_used);
      }
      if (uses_block || !listed.empty()) forms.insert(std::move(listed));
    }
    if (forms.size() <= 1) return;
    diagnostics_.error(rule::stage_builtin_redeclared_alike, {}, is_fragment ? "gl_PerFragment" : "gl_PerVertex",
                       stage_name());
  }

  void check_color_outputs() {
    const Variable* first = nullptr;
    for (const Variable& variable : joined_.variables) {
      const BuiltinVariable builtin = variable.qualifiers.builtin;
      const bool is_color = builtin == BuiltinVariable::frag_color || builtin == BuiltinVariable::frag_data ||
                            (builtin == BuiltinVariable::none && variable.storage == Storage::output);
      if (!is_color || !variable.usage.statically_written) continue;
      if (!first) first = &variable;
      if (first->qualifiers.builtin != builtin) {
        return diagnostics_.error(rule::stage_color_outputs_exclusive, variable.location, first->name, variable.name);
      }
    }
  }

  ShaderObjects objects_;
  StageInterface& joined_;
  Diagnostics& diagnostics_;
  std::map<std::pair<Storage, std::string>, int> places_;
};

}  // namespace

std::vector<std::vector<int>> merge_interfaces(ShaderObjects objects, StageInterface& joined,
                                               Diagnostics& diagnostics) {
  return InterfaceMerger(objects, joined, diagnostics).run();
}

}  // namespace refgl::glsl
