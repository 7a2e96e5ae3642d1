#include <algorithm>
#include <utility>

#include "base/rules/join.hpp"
#include "glsl/array_sizing.hpp"
#include "glsl/builtin_functions.hpp"
#include "glsl/compiler.hpp"
#include "glsl/join/call_graph.hpp"
#include "glsl/join/merge.hpp"
#include "glsl/join/walk.hpp"

namespace refgl::glsl {

namespace {

/// Gives implicitly sized arrays their sizes (GLSL 4.60 §4.1.9).
class ImplicitSizes {
 public:
  ImplicitSizes(const Limits& limits, Diagnostics& diagnostics) : limits_(limits), diagnostics_(diagnostics) {}

  /// Whether any type has changed.
  bool apply(StageInterface& stage) {
    for (Variable& variable : stage.variables) {
      if (variable.per_vertex && variable.type.is_array()) size_by_vertices(stage, variable);
      size(variable.type, variable.name, variable.usage, variable.location);
      if (variable.type.innermost().is_block()) size_members(variable);
    }
    return resized_ > 0;
  }

 private:
  void size_by_vertices(const StageInterface& stage, Variable& variable) {
    const std::optional<int> count = vertex_count(stage, variable.storage, limits_);
    if (!count || variable.type.length() == *count) return;
    // SPIR-V need not declare every vertex that a patch might have.
    if (stage.spirv && stage.stage != Stage::geometry && variable.storage == Storage::input) return;
    if (variable.type.length() != Type::unsized) {
      return diagnostics_.error(rule::stage_vertex_array_size, variable.location, variable.name, variable.type.length(),
                                *count);
    }
    variable.type = Type::array(variable.type.element(), *count);
    ++resized_;
  }

  void size(Type& type, const std::string& name, const Usage& usage, SourceLocation location) {
    if (!type.is_array()) return;
    if (type.length() != Type::unsized) {
      if (usage.highest_index < type.length()) return;
      return diagnostics_.error(rule::stage_index_within_size, location, name, usage.highest_index, type.length());
    }
    // A built-in array that is never indexed takes no room: a size would count as a clip distance, for one.
    if (usage.highest_index < 0 && name.starts_with("gl_") && !type.innermost().is_block()) return;
    type = Type::array(type.element(), std::max(usage.highest_index, 0) + 1);
    ++resized_;
  }

  void size_members(Variable& variable) {
    Structure block = variable.type.innermost().structure();
    variable.member_usage.resize(block.members.size());
    const int resized_before = resized_;
    for (std::size_t i = 0; i < block.members.size(); ++i) {
      Member& member = block.members[i];
      const bool sized_at_run_time = variable.storage == Storage::buffer && i + 1 == block.members.size();
      if (sized_at_run_time) continue;
      if (variable.storage == Storage::buffer && member.type.is_array() && member.type.length() == Type::unsized &&
          variable.member_usage[i].highest_index < 0) {
        diagnostics_.error(rule::stage_buffer_array_sized, member.location, member.name);
      }
      size(member.type, member.name, variable.member_usage[i], member.location);
    }
    if (resized_ > resized_before) variable.type = with_innermost(variable.type, Type::structure(std::move(block)));
  }

  const Limits& limits_;
  Diagnostics& diagnostics_;
  int resized_ = 0;
};

/// GLSL 4.60 §8.13: the streams that a geometry shader emits to must exist, and need points.
void check_streams(const Expression& expression, const StageLayout& layout, const Limits& limits,
                   Diagnostics& diagnostics) {
  for (const Expression& operand : expression.operands) check_streams(operand, layout, limits, diagnostics);
  if (expression.kind != Expression::Kind::builtin_call ||
      (expression.function != BuiltinFunction::emit_stream_vertex &&
       expression.function != BuiltinFunction::end_stream_primitive))
    return;
  const auto stream = static_cast<std::int32_t>(expression.operands[0].value[0]);
  if (stream < 0 || stream >= limits.max_vertex_streams) {
    diagnostics.error(rule::stage_stream_exists, expression.location, stream, limits.max_vertex_streams - 1);
  } else if (stream != 0 && layout.output_primitive.value_or(Primitive::points) != Primitive::points) {
    diagnostics.error(rule::stage_streams_need_points, expression.location, stream);
  }
}

void check_streams(const Shader& stage, const Limits& limits, Diagnostics& diagnostics) {
  const auto check = [&](const Expression& root) { check_streams(root, stage.interface.layout, limits, diagnostics); };
  for (const Function& function : stage.functions) {
    if (function.body) for_each_root(*function.body, check);
  }
}

/// Before GLSL 4.30, which took in storage blocks, nothing says whether this is a compile error or a link error.
void check_buffer_indices(const Expression& expression, Diagnostics& diagnostics) {
  for (const Expression& operand : expression.operands) check_buffer_indices(operand, diagnostics);
  if (expression.kind != Expression::Kind::element || expression.operands[1].kind == Expression::Kind::constant) return;
  const Expression& array = expression.operands[0];
  if (array.kind != Expression::Kind::member || !array.type.is_array() || array.type.length() != Type::unsized) return;
  const std::vector<Member>& members = array.operands[0].type.structure().members;
  if (array.index + 1 == std::ssize(members)) return;
  diagnostics.error(rule::stage_buffer_array_indexed, expression.location, members[array.index].name);
}

void check_buffer_indices(const Shader& object, Diagnostics& diagnostics) {
  const auto is_buffer = [](const Variable& variable) { return variable.storage == Storage::buffer; };
  const std::vector<Variable>& variables = object.interface.variables;
  if (object.interface.version.at_least(430, 100) || std::none_of(variables.begin(), variables.end(), is_buffer))
    return;
  const auto check = [&](const Expression& root) { check_buffer_indices(root, diagnostics); };
  std::for_each(object.global_initializers.begin(), object.global_initializers.end(), check);
  for (const Function& function : object.functions) {
    if (function.body) for_each_root(*function.body, check);
  }
}

int find_main(const Shader& stage) {
  const auto is_main = [](const Function& function) { return function.name == "main" && function.body; };
  const auto found = std::find_if(stage.functions.begin(), stage.functions.end(), is_main);
  return found == stage.functions.end() ? -1 : static_cast<int>(found - stage.functions.begin());
}

}  // namespace

std::shared_ptr<const Shader> join(std::span<const std::shared_ptr<const Shader>> objects, const Profile& profile,
                                   Diagnostics& diagnostics) {
  const int errors_before = diagnostics.error_count();
  for (const std::shared_ptr<const Shader>& object : objects) check_buffer_indices(*object, diagnostics);
  const bool merges = objects.size() > 1;
  auto stage = std::make_shared<Shader>(merges ? merge_objects(objects, diagnostics) : Shader(*objects.front()));
  if (diagnostics.error_count() > errors_before) return nullptr;
  stage->main = find_main(*stage);
  if (stage->main < 0) {
    diagnostics.error(rule::stage_has_main, {}, to_string(stage->interface.stage));
    return nullptr;
  }
  if (merges) refresh_types(*stage);
  // Before a length becomes a constant: asking for it is a use of the array.
  follow_calls(*stage, diagnostics);
  if (stage->interface.stage == Stage::geometry) check_streams(*stage, profile.limits, diagnostics);
  const bool resized = ImplicitSizes(profile.limits, diagnostics).apply(stage->interface);
  if (diagnostics.error_count() > errors_before) return nullptr;
  if (resized) refresh_types(*stage);
  return stage;
}

}  // namespace refgl::glsl
