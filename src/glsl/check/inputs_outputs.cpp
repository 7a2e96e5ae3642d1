// What inputs and outputs may be, in each stage (GLSL 4.60 §4.3.4, §4.3.6, §4.4.1, §4.4.2, §4.5).
#include <algorithm>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/declarations.hpp"

namespace refgl::glsl::check {
namespace {

bool is_vertex_input(const Context& context, Storage storage) {
  return context.stage == Stage::vertex && storage == Storage::input;
}

bool is_fragment_output(const Context& context, Storage storage) {
  return context.stage == Stage::fragment && storage == Storage::output;
}

/// Passed from one programmable stage to the next.
bool is_varying(const Context& context, Storage storage) {
  return (storage == Storage::input || storage == Storage::output) && !is_vertex_input(context, storage) &&
         !is_fragment_output(context, storage);
}

bool is_boolean(const Type& type) { return type.is_numeric() && type.scalar_kind() == ScalarKind::boolean; }

/// GLSL ES allows one level of aggregation between stages.
bool is_nested_aggregate(const Type& type) {
  const auto is_aggregate = [](const Type& part) { return part.is_array() || part.is_structure(); };
  if (type.is_array()) return is_aggregate(type.element());
  if (!type.is_structure()) return false;
  const std::vector<Member>& members = type.structure().members;
  return std::any_of(members.begin(), members.end(), [&](const Member& member) { return is_aggregate(member.type); });
}

/// Whether no version of this kind of GLSL allows the type.
bool is_barred_from_interface(const Context& context, const Type& type, Storage storage, bool in_block) {
  const Type& innermost = type.innermost();
  if (type.contains(is_boolean) || contains_opaque(type)) return true;
  if (!is_varying(context, storage) && innermost.is_structure()) return true;
  if (is_fragment_output(context, storage) && (innermost.is_matrix() || contains_double(type))) return true;
  return context.version.es && !in_block && is_nested_aggregate(type);
}

void check_flat(Context& context, const Type& type, Storage storage, SourceLocation where) {
  if (!type.contains(is_integral) && !contains_double(type)) return;
  if (context.stage == Stage::fragment && storage == Storage::input) {
    context.error(rule::integer_input_flat, where, describe_storage(context, storage), type.name());
  } else if (context.stage == Stage::vertex && storage == Storage::output) {
    // Before there were geometry shaders, the rule was also one for vertex shaders. GLSL 1.50 withdrew it.
    if (context.version.es && !context.has(Feature::io_blocks, where)) {
      context.error(rule::integer_input_flat, where, describe_storage(context, storage), type.name());
    } else if (!context.version.at_least(150, 100)) {
      context.warning(rule::integer_output_flat, where, type.name());
    }
  }
}

void take_location(Context& context, Qualification& qualification, Variable& variable) {
  const LayoutValue* location = qualification.layout.take(LayoutGroup::location);
  if (location) {
    const bool varying = is_varying(context, variable.storage);
    context.require(varying ? Feature::varying_locations : Feature::attribute_locations, location->location);
    variable.qualifiers.location = location->value;
  }
  if (!is_fragment_output(context, variable.storage)) return;
  // An output that has an index needs no location, even in GLSL ES: the API or the linker can give it one.
  if (context.extensions(variable.location).has(Extension::EXT_blend_func_extended)) variable.qualifiers.index = 0;
  const LayoutValue* index = qualification.layout.take(LayoutGroup::index);
  if (!index || !context.require(Feature::output_indices, index->location)) return;
  if (!location && !qualification.layout.is_damaged())
    context.error(rule::layout_needs_location, index->location, "index");
  if (check_layout_range(context, *index, 0, 1)) variable.qualifiers.index = index->value;
}

}  // namespace

void check_invariant(Context& context, Storage storage, BuiltinVariable builtin, SourceLocation where) {
  if (is_fragment_output(context, storage)) {
    context.require(Feature::invariant_fragment_outputs, where);
  } else if (!is_varying(context, storage) || builtin == BuiltinVariable::front_facing) {
    context.error(rule::invariant_is_output, where);
  } else if (storage == Storage::input) {
    context.require(Feature::invariant_inputs, where);
  }
}

void check_interface_keywords(Context& context, Qualification& qualification, Storage storage) {
  if (const syntax::Qualifier* invariant = qualification[QualifierClass::invariant]) {
    check_invariant(context, storage, BuiltinVariable::none, invariant->location);
  }
  if (!qualification[QualifierClass::auxiliary] && !qualification[QualifierClass::interpolation]) return;
  const std::string what = describe_storage(context, storage);
  if (!is_varying(context, storage)) {
    qualification.forbid(context, {QualifierClass::auxiliary, QualifierClass::interpolation}, what);
  }
  if (qualification.has(Keyword::varying))
    qualification.forbid(context, {QualifierClass::interpolation}, "a `varying`");
  if (!qualification.has(Keyword::patch)) return;
  qualification.forbid(context, {QualifierClass::interpolation}, "a `patch` variable");
  if (context.stage != (storage == Storage::input ? Stage::tess_evaluation : Stage::tess_control)) {
    qualification.forbid(context, {QualifierClass::auxiliary}, what);
  }
}

void check_interface_type(Context& context, const Type& type, const Qualifiers& qualifiers, Storage storage,
                          bool in_block, SourceLocation where) {
  if (type.is_error()) return;
  if (is_barred_from_interface(context, type, storage, in_block)) {
    return context.error(rule::type_allowed_here, where, describe_storage(context, storage), type.name());
  }
  if (type.innermost().is_structure() && !context.require(Feature::structure_interface, where)) return;
  if (type.contains(is_integral) && !context.require(Feature::integer_interface, where)) return;
  if (is_vertex_input(context, storage)) {
    if (type.is_array()) context.require(Feature::vertex_input_arrays, where);
    if (contains_double(type)) context.require(Feature::double_vertex_inputs, where);
  }
  if (qualifiers.interpolation != Interpolation::flat) check_flat(context, type, storage, where);
}

void take_component(Context& context, LayoutQualifiers& layout, const Type& type, bool has_location,
                    Qualifiers& qualifiers) {
  const LayoutValue* component = layout.take(LayoutGroup::component);
  if (!component || type.is_error()) return;
  const Type& innermost = type.innermost();
  const int width = innermost.scalar_kind() == ScalarKind::float64 ? 2 : 1;
  if (!has_location) {
    if (!layout.is_damaged()) context.error(rule::layout_needs_location, component->location, "component");
  } else if (!innermost.is_scalar() && !innermost.is_vector()) {
    context.error(rule::layout_qualifier_applies, component->location, "component", "the type " + type.name());
  } else if (component->value % width != 0 || component->value > 4 - innermost.rows() * width) {
    context.error(rule::components_fit_location, component->location, innermost.name(), component->value);
  } else {
    qualifiers.component = component->value;
  }
}

void take_output_layout(Context& context, LayoutQualifiers& layout, const Type& type, Qualifiers& qualifiers,
                        const Qualifiers* block) {
  if (context.stage == Stage::fragment) return;
  qualifiers.xfb_buffer = block ? block->xfb_buffer : context.defaults.xfb_buffer;
  if (context.stage == Stage::geometry) qualifiers.stream = block ? block->stream : context.defaults.stream;
  if (block) {
    const auto check_inherited = [&](LayoutGroup group, int inherited) {
      const LayoutValue* own = layout.take(group);
      if (own && own->value != inherited) {
        context.error(rule::member_layout_matches_block, own->location, own->record->name, own->value, inherited);
      }
    };
    check_inherited(LayoutGroup::xfb_buffer, block->xfb_buffer.value_or(0));
    if (block->stream) check_inherited(LayoutGroup::stream, *block->stream);
  }
  take_stream_and_buffer(context, layout, qualifiers);

  const LayoutValue* offset = layout.take(LayoutGroup::xfb_offset);
  if (!offset) return;
  context.layout().declares_xfb = true;
  qualifiers.xfb_offset = offset->value;
  qualifiers.xfb_buffer = qualifiers.xfb_buffer.value_or(0);
  const int alignment = contains_double(type) ? 8 : 4;
  if (offset->value % alignment != 0) {
    context.error(rule::layout_value_aligned, offset->location, "xfb_offset", offset->value, alignment);
  }
  require_sized(context, type, "an output with xfb_offset", offset->location);
}

void check_input_or_output(Context& context, Qualification& qualification, Variable& variable) {
  const syntax::Qualifier& keyword = *qualification[QualifierClass::storage];
  if (context.stage == Stage::compute) {
    return context.error(rule::storage_in_stage, keyword.location, keyword.text, to_string(context.stage));
  }
  if (keyword.kind == Keyword::attribute || keyword.kind == Keyword::varying) {
    if (!context.version.at_least(130, 300)) {
      qualification.forbid(context, {QualifierClass::layout}, fmt::format("`{}`", keyword.text));
    }
  } else {
    context.require(Feature::global_in_out, keyword.location);
  }
  variable.per_vertex = !variable.name.empty() && is_per_vertex(context, variable.storage, variable.qualifiers.patch);
  if (variable.per_vertex) size_per_vertex_array(context, variable);
  const Type type = variable.per_vertex ? variable.type.element() : variable.type;
  if (!variable.name.empty()) {
    check_interface_type(context, type, variable.qualifiers, variable.storage, false, variable.location);
  }
  take_location(context, qualification, variable);
  take_component(context, qualification.layout, type, variable.qualifiers.location.has_value(), variable.qualifiers);
  if (variable.storage == Storage::output) take_output_layout(context, qualification.layout, type, variable.qualifiers);
}

void check_fragment_outputs(Context& context) {
  const Variable* colour = nullptr;
  for (const Variable& variable : context.globals()) {
    if (variable.storage != Storage::output || !variable.usage.statically_written) continue;
    const BuiltinVariable builtin = variable.qualifiers.builtin;
    if (builtin == BuiltinVariable::frag_depth && context.version.es && context.layout().early_fragment_tests) {
      context.error(rule::early_tests_keep_depth, variable.location);
    }
    if (builtin != BuiltinVariable::none && builtin != BuiltinVariable::frag_color &&
        builtin != BuiltinVariable::frag_data) {
      continue;
    }
    if (colour && colour->qualifiers.builtin != builtin) {
      return context.error(rule::one_kind_of_colour_output, variable.location, colour->name, variable.name);
    }
    colour = &variable;
  }
}

}  // namespace refgl::glsl::check
