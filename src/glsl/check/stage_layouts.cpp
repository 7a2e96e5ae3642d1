// Layout qualifiers that speak of a whole stage or set defaults, and the array sizes that follow from them
// (GLSL 4.60 §4.4.1, §4.4.2).
#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/array_sizing.hpp"
#include "glsl/check/declarations.hpp"

namespace refgl::glsl::check {
namespace {

/// Every declaration that says something of the stage must say the same.
template <typename Value>
void settle(Context& context, const LayoutValue& layout, std::optional<Value>& setting) {
  if (setting && *setting != static_cast<Value>(layout.value)) {
    context.error(rule::stage_layout_consistent, layout.location, layout.record->name);
  } else {
    setting = static_cast<Value>(layout.value);
  }
}

void take_count(Context& context, LayoutQualifiers& layout, LayoutGroup group, int least, int greatest,
                std::optional<int>& setting) {
  const LayoutValue* count = layout.take(group);
  if (count && check_layout_range(context, *count, least, greatest)) settle(context, *count, setting);
}

void take_primitive(Context& context, LayoutQualifiers& layout, Storage storage,
                    std::initializer_list<Primitive> allowed) {
  const LayoutValue* primitive = layout.take(LayoutGroup::primitive);
  if (!primitive) return;
  for (const Primitive candidate : allowed) {
    if (candidate != static_cast<Primitive>(primitive->value)) continue;
    StageLayout& stage = context.layout();
    return settle(context, *primitive, storage == Storage::input ? stage.input_primitive : stage.output_primitive);
  }
  context.error(rule::layout_qualifier_applies, primitive->location, primitive->record->name,
                describe_storage(context, storage));
}

void take_local_size(Context& context, LayoutQualifiers& layout, SourceLocation where) {
  const Limits& limits = context.limits();
  const std::array groups = {LayoutGroup::local_size_x, LayoutGroup::local_size_y, LayoutGroup::local_size_z};
  const std::array greatest = {limits.max_compute_work_group_size_x, limits.max_compute_work_group_size_y,
                               limits.max_compute_work_group_size_z};
  std::array size = {1, 1, 1};
  bool declared = false;
  for (std::size_t axis = 0; axis < size.size(); ++axis) {
    const LayoutValue* extent = layout.take(groups[axis]);
    declared |= extent != nullptr;
    if (extent && check_layout_range(context, *extent, 1, greatest[axis])) size[axis] = extent->value;
  }
  if (!declared) return;
  const std::int64_t invocations = std::int64_t{size[0]} * size[1] * size[2];
  if (invocations > limits.max_compute_work_group_invocations) {
    context.error(rule::local_size_within_limit, where, invocations, limits.max_compute_work_group_invocations);
  }
  std::optional<std::array<int, 3>>& setting = context.layout().local_size;
  if (setting && *setting != size) context.error(rule::stage_layout_consistent, where, "local_size");
  setting = size;
}

void take_input_defaults(Context& context, LayoutQualifiers& layout, SourceLocation where) {
  StageLayout& stage = context.layout();
  switch (context.stage) {
    case Stage::tess_evaluation:
      take_primitive(context, layout, Storage::input, {Primitive::triangles, Primitive::quads, Primitive::isolines});
      if (const LayoutValue* spacing = layout.take(LayoutGroup::spacing)) settle(context, *spacing, stage.spacing);
      if (const LayoutValue* ordering = layout.take(LayoutGroup::ordering)) settle(context, *ordering, stage.clockwise);
      if (layout.take(LayoutGroup::point_mode)) stage.point_mode = true;
      break;
    case Stage::geometry:
      take_primitive(context, layout, Storage::input,
                     {Primitive::points, Primitive::lines, Primitive::lines_adjacency, Primitive::triangles,
                      Primitive::triangles_adjacency});
      take_count(context, layout, LayoutGroup::invocations, 1, context.limits().max_geometry_shader_invocations,
                 stage.invocations);
      break;
    case Stage::fragment:
      if (layout.take(LayoutGroup::early_fragment_tests)) stage.early_fragment_tests = true;
      break;
    case Stage::compute: take_local_size(context, layout, where); break;
    default: break;
  }
}

void take_output_defaults(Context& context, LayoutQualifiers& layout) {
  StageLayout& stage = context.layout();
  if (context.stage == Stage::fragment) {
    stage.blend_support |= layout.take_value(LayoutGroup::blend_support).value_or(0);
    return;
  }
  if (context.stage == Stage::tess_control) {
    take_count(context, layout, LayoutGroup::vertices, 1, context.limits().max_patch_vertices, stage.patch_vertices);
  } else if (context.stage == Stage::geometry) {
    take_primitive(context, layout, Storage::output,
                   {Primitive::points, Primitive::line_strip, Primitive::triangle_strip});
    take_count(context, layout, LayoutGroup::max_vertices, 0, context.limits().max_geometry_output_vertices,
               stage.max_vertices);
  }
  Qualifiers qualifiers{.stream = context.defaults.stream, .xfb_buffer = context.defaults.xfb_buffer};
  take_stream_and_buffer(context, layout, qualifiers);
  context.defaults.stream = qualifiers.stream.value_or(0);
  context.defaults.xfb_buffer = qualifiers.xfb_buffer;
}

const std::string& name_of_array(const Variable& variable) {
  return variable.name.empty() && variable.type.is_block() ? variable.type.structure().name : variable.name;
}

void apply_vertex_count(Context& context, Variable& variable, int count, SourceLocation where) {
  if (!is_unsized(variable.type)) {
    if (variable.type.length() == count) return;
    return context.error(rule::per_vertex_size_matches, where, variable.name, variable.type.length(), count);
  }
  if (variable.usage.highest_index >= count) {
    context.error(rule::array_size_covers_indices, where, variable.name, count, variable.usage.highest_index);
  }
  variable.type = Type::array(variable.type.element(), count);
  context.sized_late |= variable.usage.statically_used;
}

}  // namespace

bool check_layout_range(Context& context, const LayoutValue& layout, std::int64_t least, std::int64_t greatest) {
  if (layout.value >= least && layout.value <= greatest) return true;
  context.error(rule::layout_value_in_range, layout.location, layout.record->name, layout.value, least, greatest);
  return false;
}

void take_stream_and_buffer(Context& context, LayoutQualifiers& layout, Qualifiers& qualifiers) {
  const Limits& limits = context.limits();
  const LayoutValue* stream = context.stage == Stage::geometry ? layout.take(LayoutGroup::stream) : nullptr;
  if (stream && check_layout_range(context, *stream, 0, limits.max_vertex_streams - 1))
    qualifiers.stream = stream->value;
  const LayoutValue* buffer = layout.take(LayoutGroup::xfb_buffer);
  const LayoutValue* stride = layout.take(LayoutGroup::xfb_stride);
  if (buffer || stride) context.layout().declares_xfb = true;
  if (buffer && check_layout_range(context, *buffer, 0, limits.max_transform_feedback_buffers - 1)) {
    qualifiers.xfb_buffer = buffer->value;
  }
  if (!stride) return;
  const int earlier =
      context.layout().xfb_strides.try_emplace(qualifiers.xfb_buffer.value_or(0), stride->value).first->second;
  if (earlier != stride->value) context.error(rule::stage_layout_consistent, stride->location, "xfb_stride");
}

void declare_default_layout(Context& context, Qualification& qualification, SourceLocation where) {
  if (!context.scopes.is_global()) return context.error(rule::declared_at_global_scope, where, "a default layout");
  const std::optional<Storage> storage = global_storage(context, qualification);
  if (!storage) return;
  if (!qualification[QualifierClass::layout]) {
    // The grammar allows qualifiers that qualify nothing since it took them in any order.
    context.require(Feature::any_qualifier_order, where);
    return;
  }
  qualification.allow_only(context, {QualifierClass::layout, QualifierClass::storage}, "a default layout");
  LayoutQualifiers& layout = qualification.layout;
  const bool had_vertex_count = vertex_count(context.shader.interface, *storage, context.limits()).has_value();
  switch (*storage) {
    case Storage::uniform:
      context.defaults.uniform = take_block_layout(context, layout, *storage);
      take_counter_defaults(context, layout, where);
      break;
    case Storage::buffer: context.defaults.buffer = take_block_layout(context, layout, *storage); break;
    case Storage::input: take_input_defaults(context, layout, where); break;
    case Storage::output: take_output_defaults(context, layout); break;
    default: break;
  }
  layout.reject_rest(context, "the default layout of " + describe_storage(context, *storage));

  const std::optional<int> count = vertex_count(context.shader.interface, *storage, context.limits());
  if (had_vertex_count || !count) return;
  for (Variable& variable : context.globals()) {
    if (variable.per_vertex && variable.storage == *storage) apply_vertex_count(context, variable, *count, where);
  }
}

bool is_per_vertex(const Context& context, Storage storage, bool patch) {
  if (patch) return false;
  if (storage == Storage::output) return context.stage == Stage::tess_control;
  return storage == Storage::input && context.stage >= Stage::tess_control && context.stage <= Stage::geometry;
}

void size_per_vertex_array(Context& context, Variable& variable) {
  if (!variable.type.is_array()) {
    context.error(rule::per_vertex_is_array, variable.location, name_of_array(variable),
                  describe_storage(context, variable.storage));
    variable.per_vertex = false;
    return;
  }
  if (const std::optional<int> count = vertex_count(context.shader.interface, variable.storage, context.limits())) {
    return apply_vertex_count(context, variable, *count, variable.location);
  }
  if (is_unsized(variable.type)) {
    // GLSL ES 3.20 §4.4.1.2: only an earlier layout can size a geometry shader's input.
    if (context.stage == Stage::geometry && variable.name != "gl_in")
      context.require(Feature::implicit_array_sizes, variable.location);
    return;
  }
  for (const Variable& other : context.globals()) {
    if (other.per_vertex && other.storage == variable.storage && !is_unsized(other.type)) {
      return apply_vertex_count(context, variable, other.type.length(), variable.location);
    }
  }
}

}  // namespace refgl::glsl::check
