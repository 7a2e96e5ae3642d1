// Uniforms outside blocks: locations, bindings, atomic counters and images (GLSL 4.60 §4.4.3, §4.4.6 to §4.4.8).
#include <iterator>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/declarations.hpp"

namespace refgl::glsl::check {
namespace {

constexpr int counter_size = 4;

/// ARB_shader_atomic_counters lets `binding` be inherited; GLSL 4.20 took in the extension without that.
bool has_counter_defaults(const Context& context, SourceLocation where) {
  return context.version.number < 420 && context.has(Feature::counter_defaults, where);
}

/// The binding that a declaration names, whose next offset it may also set; none if it is wrong.
std::optional<int> take_counter_layout(Context& context, LayoutQualifiers& layout, SourceLocation where) {
  const LayoutValue* binding = layout.take(LayoutGroup::binding);
  // Of several counters in one declaration, the offset is that of the first.
  const LayoutValue* offset = layout.is_taken(LayoutGroup::offset) ? nullptr : layout.take(LayoutGroup::offset);
  if (layout.is_damaged()) return std::nullopt;
  if (!binding && !has_counter_defaults(context, where)) {
    context.error(rule::atomic_counter_has_binding, where);
    return std::nullopt;
  }
  if (binding && !check_layout_range(context, *binding, 0, context.limits().max_atomic_counter_buffer_bindings - 1)) {
    return std::nullopt;
  }
  if (offset && offset->value % counter_size != 0) {
    context.error(rule::layout_value_aligned, offset->location, "offset", offset->value, counter_size);
    return std::nullopt;
  }
  const int point = binding ? binding->value : context.defaults.counter_binding;
  if (offset) context.defaults.counters[point].next_offset = offset->value;
  return point;
}

void place_atomic_counter(Context& context, LayoutQualifiers& layout, Variable& variable) {
  const std::optional<int> binding = take_counter_layout(context, layout, variable.location);
  if (!binding || variable.name.empty()) return;
  if (!require_sized(context, variable.type, "an array of atomic counters", variable.location)) return;
  CounterBinding& counters = context.defaults.counters[*binding];
  const std::int64_t first = counters.next_offset;
  const std::int64_t end = first + counter_size * element_count(variable.type);
  // Before GLSL 4.60, an array that is too long is left to the linker, like any excess of counters.
  const std::int64_t checked_end = context.version.at_least(460, 100) ? end : first + counter_size;
  if (checked_end > context.limits().max_atomic_counter_buffer_size) {
    return context.error(rule::atomic_counter_within_buffer, variable.location, variable.name, end,
                         context.limits().max_atomic_counter_buffer_size);
  }
  const auto after = counters.taken.lower_bound(end);
  if (after != counters.taken.begin() && std::prev(after)->second > first) {
    context.error(rule::atomic_counter_offset_free, variable.location, variable.name, first, *binding);
  }
  counters.taken.emplace(first, end);
  counters.next_offset = end;
  variable.qualifiers.binding = binding;
  variable.qualifiers.offset = static_cast<int>(first);
}

ScalarKind format_kind(std::string_view format) {
  if (format.ends_with("ui")) return ScalarKind::uint32;
  return format.ends_with("i") ? ScalarKind::int32 : ScalarKind::float32;
}

void check_image(Context& context, LayoutQualifiers& layout, Variable& variable) {
  const MemoryQualifiers memory = variable.qualifiers.memory;
  const LayoutValue* format = layout.take(LayoutGroup::format);
  if (!format) {
    if (!layout.is_damaged() && (context.version.es || !memory.write_only)) {
      context.error(rule::image_has_format, variable.location, context.version.es ? "" : " or be writeonly");
    }
    return;
  }
  const std::string_view name = format->record->name;
  variable.qualifiers.image_format = format->value;
  if (format_kind(name) != variable.type.innermost().scalar_kind()) {
    context.error(rule::image_format_matches_type, format->location, name, variable.type.innermost().name());
  }
  if (context.version.es && !name.starts_with("r32") && !memory.read_only && !memory.write_only) {
    context.error(rule::image_read_or_written, variable.location, name);
  }
}

void check_subroutine_uniform(Context& context, const Qualification& qualification, const Variable& variable) {
  const syntax::Qualifier* keyword = qualification[QualifierClass::subroutine];
  const bool is_subroutine = variable.type.innermost().kind() == Type::Kind::subroutine;
  if (is_subroutine != (keyword != nullptr) || (keyword && !keyword->subroutine_types.empty())) {
    context.error(rule::subroutine_uniform_form, variable.location);
  } else if (is_subroutine) {
    require_sized(context, variable.type, "an array of subroutine uniforms", variable.location);
  }
}

}  // namespace

std::optional<int> take_binding(Context& context, LayoutQualifiers& layout, const Type& type, int limit) {
  const LayoutValue* binding = layout.take(LayoutGroup::binding);
  if (!binding) return std::nullopt;
  // The extension that adds buffer blocks lets them have bindings.
  const bool of_buffer = type.innermost().is_block() && context.has(Feature::std430, binding->location);
  if (!of_buffer) context.require(Feature::bindings, binding->location);
  const std::int64_t last = binding->value + element_count(type) - 1;
  if (last >= limit) context.error(rule::declared_binding_in_range, binding->location, last, limit);
  return binding->value;
}

void take_counter_defaults(Context& context, LayoutQualifiers& layout, SourceLocation where) {
  if (!has_counter_defaults(context, where)) return;
  context.defaults.counter_binding = take_counter_layout(context, layout, where).value_or(0);
}

void check_uniform(Context& context, Qualification& qualification, Variable& variable) {
  LayoutQualifiers& layout = qualification.layout;
  const Type::Kind kind = variable.type.innermost().kind();
  check_subroutine_uniform(context, qualification, variable);
  if (kind != Type::Kind::image)
    qualification.forbid(context, {QualifierClass::memory}, "a uniform that is not an image");
  if (kind == Type::Kind::atomic_counter) {
    place_atomic_counter(context, layout, variable);
    return layout.reject_rest(context, "an atomic counter");
  }
  if (const LayoutValue* location = layout.take(LayoutGroup::location)) {
    context.require(Feature::uniform_locations, location->location);
    variable.qualifiers.location = location->value;
  }
  if (kind == Type::Kind::sampler) {
    variable.qualifiers.binding =
        take_binding(context, layout, variable.type, context.limits().max_combined_texture_image_units);
  } else if (kind == Type::Kind::image) {
    variable.qualifiers.binding = take_binding(context, layout, variable.type, context.limits().max_image_units);
    check_image(context, layout, variable);
  }
  if (qualification[QualifierClass::layout]) layout.reject_rest(context, "a uniform of type " + variable.type.name());
}

}  // namespace refgl::glsl::check
