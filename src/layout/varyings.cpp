// Locations and ports of inputs and outputs (GLSL 4.60 §4.4.1, §4.4.2; OpenGL 4.6 §11.1.1, §15.2.3).
#include <algorithm>
#include <array>
#include <iterator>
#include <map>

#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

/// The location and component of a word of a leaf.
struct Slot {
  int location = nowhere;
  int component = 0;
};

Slot slot_of(const VaryingLeaf& leaf, int word) {
  const int column_words = leaf.element_words() / leaf.type.columns();
  const int column_locations = leaf.element_locations / leaf.type.columns();
  const int component = leaf.qualifiers.component.value_or(0) + word % column_words;
  if (leaf.location == nowhere) return {nowhere, component};
  const int location = leaf.location + word / column_words * column_locations;
  return column_locations == 1 ? Slot{location, component} : Slot{location + component / 4, component % 4};
}

/// GLSL 4.60 §4.4.1: signed and unsigned integers count as one numeric type, except in a fragment output.
bool may_share_location(const VaryingLeaf& a, const VaryingLeaf& b, bool fragment_output) {
  const auto kind = [&](const VaryingLeaf& leaf) {
    const ScalarKind own = leaf.type.scalar_kind();
    return own == ScalarKind::uint32 && !fragment_output ? ScalarKind::int32 : own;
  };
  const auto interpolation = [](const VaryingLeaf& leaf) {
    return std::max(leaf.qualifiers.interpolation, Interpolation::smooth);
  };
  return kind(a) == kind(b) && interpolation(a) == interpolation(b) && a.qualifiers.sampling == b.qualifiers.sampling &&
         a.qualifiers.patch == b.qualifiers.patch;
}

template <typename T>
const T* bound_by_api(const std::map<std::string, T>& bindings, const Variable& variable) {
  auto found = bindings.find(variable.name);
  if (found == bindings.end() && variable.type.is_array()) found = bindings.find(variable.name + "[0]");
  return found == bindings.end() ? nullptr : &found->second;
}

/// The inputs, or the outputs, of one stage.
class Side {
 public:
  Side(const Link& link, LinkedStage& stage, Storage storage)
      : link_(link),
        stage_(stage),
        storage_(storage),
        attributes_(storage == Storage::input && stage.interface.stage == Stage::vertex),
        colors_(storage == Storage::output && stage.interface.stage == Stage::fragment),
        exposed_(&stage == (storage == Storage::input ? link.stages.front() : link.stages.back())) {}

  void place() {
    collect();
    const bool aliased = attributes_ && !may_alias() && !declarations_are_disjoint();
    for (Entry& entry : entries_) {
      if (!aliased && (entry.active || !attributes_)) claim(entry);
    }
    if (attributes_ || colors_) assign_free_locations();
    if (colors_) check_color_outputs();
    for (const Entry& entry : entries_) {
      if (!entry.active) continue;
      add_ports(stage_, entry.leaves);
      if (exposed_) list(entry);
    }
  }

 private:
  struct Entry {
    const Variable* variable;
    std::vector<VaryingLeaf> leaves;
    bool active;

    void start_at(int location) {
      for (VaryingLeaf& leaf : leaves) {
        leaf.location = location;
        location += leaf.locations();
      }
    }
  };

  void collect() {
    // Another program may use anything on this side of a separable one (OpenGL 4.6 §7.4.1).
    const bool all_active = exposed_ && link_.options.separable && !attributes_ && !colors_;
    std::vector<const Variable*> variables;
    for (int i = 0; i < std::ssize(stage_.interface.variables); ++i) {
      const Variable& variable = stage_.interface.variables[i];
      if (variable.storage != storage_) continue;
      Entry entry{&variable, varying_leaves(stage_.interface, i),
                  variable.usage.active || (all_active && !is_builtin(variable))};
      if (entry.leaves.empty()) continue;
      if ((entry.active || attributes_) && !variable.qualifiers.location) apply_binding(entry);
      entries_.push_back(std::move(entry));
      variables.push_back(&variable);
    }
    check_global_names(link_, variables);
  }

  void apply_binding(Entry& entry) const {
    const BuiltinVariable builtin = entry.variable->qualifiers.builtin;
    if (builtin == BuiltinVariable::frag_color || builtin == BuiltinVariable::frag_data) {
      entry.start_at(0);
    } else if (attributes_ && entry.variable->name == "gl_Vertex") {
      // Generic attribute zero is the vertex position (§10.2 of the compatibility profile).
      entry.start_at(0);
      entry.leaves.front().qualifiers.builtin = BuiltinVariable::none;
    } else if (attributes_) {
      if (const int* location = bound_by_api(link_.options.attribute_locations, *entry.variable)) {
        entry.start_at(*location);
      }
    } else if (colors_) {
      if (const FragmentBinding* binding = bound_by_api(link_.options.fragment_locations, *entry.variable)) {
        entry.start_at(binding->location);
        for (VaryingLeaf& leaf : entry.leaves) leaf.qualifiers.index = binding->index;
      }
    }
  }

  int location_count(const VaryingLeaf& leaf) const {
    const Limits& limits = link_.profile.limits;
    if (attributes_) return limits.max_vertex_attribs;
    if (colors_) return limits.max_draw_buffers;
    const StageLimits own = stage_limits(limits, stage_.interface.stage);
    const int per_vertex = storage_ == Storage::input ? own.input_components : own.output_components;
    return std::max(per_vertex, leaf.qualifiers.patch ? limits.max_tess_patch_components : 0) / 4;
  }

  bool in_range(const Entry& entry, const VaryingLeaf& leaf, int count) const {
    const int last = leaf.location + leaf.locations() - 1;
    if (last < count) return true;
    link_.diagnostics.error(rule::link_location_in_range, entry.variable->location, leaf.name, last,
                            storage_ == Storage::input ? "input" : "output", to_string(stage_.interface.stage),
                            count - 1);
    return false;
  }

  void claim(const Entry& entry) {
    if (colors_ && is_builtin(*entry.variable)) return;
    for (const VaryingLeaf& leaf : entry.leaves) {
      if (leaf.location == nowhere) continue;
      if (!in_range(entry, leaf, location_count(leaf))) return;
      for (int word = 0; word < leaf.words(); ++word) {
        if (!claim_slot(entry, leaf, slot_of(leaf, word))) return;
      }
    }
  }

  /// Attributes may alias, except in GLSL ES 3.00 and later (OpenGL 4.6 §11.1.1; OpenGL ES 3.2 §11.1.1).
  bool may_alias() const { return attributes_ && !link_.version.at_least(0, 300); }

  /// An inactive attribute takes no location, yet it must not alias another (GLSL ES 3.00 §12.46).
  bool declarations_are_disjoint() {
    bool disjoint = true;
    for (const Entry& entry : entries_) {
      for (const VaryingLeaf& leaf : entry.leaves) {
        for (int word = 0; disjoint && leaf.location != nowhere && word < leaf.words(); ++word) {
          disjoint = claim_slot(entry, leaf, slot_of(leaf, word));
        }
      }
    }
    owners_.clear();
    return disjoint;
  }

  bool claim_slot(const Entry& entry, const VaryingLeaf& leaf, Slot slot) {
    Owners& owners = owners_[{slot.location, leaf.qualifiers.index.value_or(0)}];
    for (int component = 0; component < std::ssize(owners) && !may_alias(); ++component) {
      const VaryingLeaf* other = owners[component];
      if (!other || other == &leaf) continue;
      if (link_.spirv && exposed_ && storage_ == Storage::output && !colors_) {
        // OpenGL forbids this of SPIR-V only in fragment outputs (§15.2.3.1), and capture does not go by location.
        if (component != slot.component) continue;
        link_.diagnostics.warning(rule::link_components_distinct, entry.variable->location, other->name, leaf.name,
                                  slot.component, slot.location);
        return false;
      }
      if (component == slot.component) {
        link_.diagnostics.error(rule::link_components_distinct, entry.variable->location, other->name, leaf.name,
                                slot.component, slot.location);
        return false;
      }
      if (!may_share_location(*other, leaf, colors_)) {
        link_.diagnostics.error(rule::link_location_shared_alike, entry.variable->location, other->name, leaf.name,
                                slot.location);
        return false;
      }
    }
    owners.at(slot.component % owners.size()) = &leaf;
    return true;
  }

  static int locations_needed(const Entry& entry) {
    int count = 0;
    for (const VaryingLeaf& leaf : entry.leaves) count += leaf.locations();
    return count;
  }

  /// The largest first, so that single locations do not break up the runs that matrices and arrays need.
  void assign_free_locations() {
    std::vector<Entry*> waiting;
    for (Entry& entry : entries_) {
      const bool placed = entry.leaves.front().location != nowhere;
      if (entry.active && !placed && !is_builtin(*entry.variable)) waiting.push_back(&entry);
    }
    std::stable_sort(waiting.begin(), waiting.end(),
                     [](const Entry* a, const Entry* b) { return locations_needed(*a) > locations_needed(*b); });
    for (Entry* entry : waiting) {
      const int needed = locations_needed(*entry);
      int first = 0;
      for (const auto& [key, owners] : owners_) {
        if (key.second == 0 && key.first < first + needed) first = key.first + 1;
      }
      if (first + needed > location_count(entry->leaves.front())) {
        link_.diagnostics.error(rule::link_location_available, entry->variable->location, needed,
                                entry->variable->name);
        return;
      }
      entry->start_at(first);
      claim(*entry);
    }
  }

  void check_color_outputs() {
    const auto declared = std::count_if(entries_.begin(), entries_.end(),
                                        [](const Entry& entry) { return !is_builtin(*entry.variable); });
    const bool dual_source = std::any_of(entries_.begin(), entries_.end(), [](const Entry& entry) {
      return entry.active && entry.leaves.front().qualifiers.index.value_or(0) > 0;
    });
    for (const Entry& entry : entries_) {
      if (is_builtin(*entry.variable)) continue;
      const Qualifiers& qualifiers = entry.variable->qualifiers;
      if (link_.version.es && declared > 1 && !qualifiers.location && !qualifiers.index) {
        link_.diagnostics.error(rule::link_output_has_location, entry.variable->location, entry.variable->name);
      }
      if (!entry.active) continue;
      stage_.counts.color_outputs += locations_needed(entry);
      if (dual_source) in_range(entry, entry.leaves.back(), link_.profile.limits.max_dual_source_draw_buffers);
    }
  }

  /// Outside a block, the dimension that counts vertices is part of the variable as the API sees it.
  std::vector<VaryingLeaf> listed_leaves(const Entry& entry) const {
    const Variable& variable = *entry.variable;
    if (!variable.per_vertex || variable.type.innermost().is_block()) return entry.leaves;
    const Type element = vertex_type(variable);
    std::vector<VaryingLeaf> listed = entry.leaves;
    if (!element.is_array() && !element.is_structure()) {
      listed.front().is_array = true;
      listed.front().length = variable.type.length();
      listed.front().element_locations = 0;
      return listed;
    }
    for (VaryingLeaf& leaf : listed) leaf.name.insert(variable.name.size(), "[0]");
    return listed;
  }

  void list(const Entry& entry) {
    const Variable& variable = *entry.variable;
    const Interface interface = storage_ == Storage::input ? Interface::program_input : Interface::program_output;
    for (const VaryingLeaf& leaf : listed_leaves(entry)) {
      const bool unused_builtin = is_builtin(variable) && leaf.member != nowhere &&
                                  leaf.member < std::ssize(variable.member_usage) &&
                                  !variable.member_usage[leaf.member].active;
      if (leaf.instance > 0 || unused_builtin) continue;
      Resource resource = to_resource(leaf, stage_bit(stage_.interface.stage));
      resource.per_patch = leaf.qualifiers.patch;
      if (!is_builtin(variable)) {
        resource.location = leaf.location;
        resource.location_stride = leaf.element_locations;
        resource.component = leaf.qualifiers.component.value_or(0);
        if (colors_) resource.location_index = leaf.qualifiers.index.value_or(0);
      }
      link_.program.list(interface).push_back(std::move(resource));
    }
  }

  using Owners = std::array<const VaryingLeaf*, 8>;  ///< By component; a dvec4 attribute has eight.

  const Link& link_;
  LinkedStage& stage_;
  Storage storage_;
  bool attributes_, colors_;
  bool exposed_;  ///< This side is at an end of the program.
  std::vector<Entry> entries_;
  std::map<std::pair<int, int>, Owners> owners_;  ///< By location and index.
};

}  // namespace

void add_ports(LinkedStage& stage, std::span<const VaryingLeaf> leaves) {
  const int index = leaves.front().variable;
  const bool input = stage.interface.variables[index].storage == Storage::input;
  std::vector<Port>& ports = input ? stage.linkage.inputs : stage.linkage.outputs;
  stage.linkage.variables[index].first = static_cast<int>(ports.size());
  for (const VaryingLeaf& leaf : leaves) {
    const Qualifiers& qualifiers = leaf.qualifiers;
    const ScalarKind kind = leaf.type.scalar_kind();
    const Interpolation interpolation =
        kind == ScalarKind::float32 ? std::max(qualifiers.interpolation, Interpolation::smooth) : Interpolation::flat;
    for (int word = 0; word < leaf.words(); ++word) {
      const Slot slot = slot_of(leaf, word);
      ports.push_back({.builtin = qualifiers.builtin,
                       .element = word,
                       .location = slot.location,
                       .component = slot.component,
                       .index = qualifiers.index.value_or(0),
                       .kind = kind,
                       .interpolation = interpolation,
                       .sampling = qualifiers.sampling,
                       .patch = qualifiers.patch});
    }
  }
}

void place_varyings(const Link& link) {
  LinkedStage* producer = nullptr;
  for (LinkedStage* stage : link.stages) {
    Side(link, *stage, Storage::input).place();
    Side(link, *stage, Storage::output).place();
    stage->routing = producer ? route(*producer, *stage) : Routing(stage->linkage.inputs.size(), nowhere);
    if (producer) {
      std::vector<Port>& outputs = producer->linkage.outputs;
      for (Port& port : outputs) port.consumed = port.builtin != BuiltinVariable::none;
      for (const int port : stage->routing) {
        if (port != nowhere) outputs[port].consumed = true;
      }
    }
    producer = stage;
  }
}

}  // namespace refgl::layout
