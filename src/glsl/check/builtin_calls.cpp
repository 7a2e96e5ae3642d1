// Calls of built-in functions, and what GLSL 4.60 §8 demands of their arguments besides types.
#include <algorithm>
#include <utility>

#include "base/rules/glsl_expressions.hpp"
#include "glsl/builtins/overloads.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

const Offer* offer_in(const Context& context, const Overload& overload, SourceLocation where) {
  return overload.offer(context.version, context.extensions(where), context.stage);
}

bool takes_exactly(const Overload& overload, const Arguments& arguments) {
  const std::span<const BuiltinParameter> parameters = overload.parameters();
  return std::equal(
      parameters.begin(), parameters.end(), arguments.values.begin(), arguments.values.end(),
      [](const BuiltinParameter& parameter, const Expression& value) { return parameter.type.is(value.type); });
}

/// Says where an overload that this shader lacks does exist.
void report_unavailable(Context& context, const Overload& overload, SourceLocation where) {
  std::string versions;
  bool in_other_stage = false;
  for (const Offer& offer : overload.offers()) {
    if (offer.covers(context.stage)) versions += (versions.empty() ? "" : ", or ") + offer.availability.text();
    in_other_stage |= offer.availability.holds(context.version, context.extensions(where));
  }
  context.error(rule::builtin_function_available, where, overload.prototype(),
                in_other_stage || versions.empty()
                    ? fmt::format("{} shaders", to_string(context.stage))
                    : fmt::format("{}; it is in {}", language_name(context.version), versions));
}

const Overload* choose_builtin(Context& context, std::string_view name, const Arguments& arguments,
                               SourceLocation where) {
  const std::span<const Overload> overloads = overloads_named(name);
  const Overload* unavailable = nullptr;
  for (const Overload& overload : overloads) {
    if (!takes_exactly(overload, arguments)) continue;
    if (offer_in(context, overload, where)) return &overload;
    unavailable = &overload;
  }
  if (overloads.empty()) {
    context.error(rule::function_declared, where, name);
    context.scopes.declare(name, {});
    return nullptr;
  }
  std::vector<const Overload*> offered;
  std::vector<Signature> candidates;
  for (const Overload& overload : overloads) {
    if (!offer_in(context, overload, where)) continue;
    offered.push_back(&overload);
    Signature& signature = candidates.emplace_back();
    for (const BuiltinParameter& parameter : overload.parameters())
      signature.push_back({parameter.type.type(), parameter.direction});
  }
  const auto viable = [&](const Signature& signature) { return is_viable(context, signature, arguments, where); };
  if (offered.empty() || (unavailable && std::none_of(candidates.begin(), candidates.end(), viable))) {
    report_unavailable(context, unavailable ? *unavailable : overloads.front(), where);
    return nullptr;
  }
  const std::optional<std::size_t> chosen = resolve_overload(context, name, candidates, arguments, where);
  return chosen ? offered[*chosen] : nullptr;
}

bool require_constant(Context& context, const Expression& argument, std::string_view what) {
  if (!is_constant(argument)) context.error(rule::argument_constant, argument.location, what);
  return is_constant(argument);
}

bool check_constant_range(Context& context, const Expression& argument, std::string_view what, int least,
                          int greatest) {
  if (!require_constant(context, argument, what)) return false;
  for (const Scalar bits : argument.value) {
    const auto value = static_cast<std::int32_t>(bits);
    if (value >= least && value <= greatest) continue;
    context.error(rule::argument_in_range, argument.location, what, value, least, greatest);
    return false;
  }
  return true;
}

/// §8.14.2.
bool check_interpolant(Context& context, const Expression& argument) {
  const Root root = root_of(context, argument);
  if (!root.global || root.global->storage != Storage::input) {
    context.error(rule::interpolant_is_input, argument.location);
    return false;
  }
  for (const Expression* part = &argument; part->kind != Expression::Kind::global; part = &part->operands[0]) {
    const bool of_unnamed_block = part->operands[0].kind == Expression::Kind::global && root.global->name.empty();
    if (part->kind == Expression::Kind::member && !of_unnamed_block) {
      if (!context.require(Feature::interpolant_members, part->location)) return false;
    } else if (part->kind == Expression::Kind::swizzle) {
      if (!context.require(Feature::interpolant_swizzles, part->location)) return false;
    }
  }
  return true;
}

/// §8.11.
bool check_atomic_memory(Context& context, const Expression& argument) {
  const Variable* variable = root_of(context, argument).global;
  if (variable && (variable->storage == Storage::buffer || variable->storage == Storage::shared)) return true;
  context.error(rule::atomic_memory_shared, argument.location);
  return false;
}

bool check_constraint(Context& context, Constraint constraint, const Expression& argument) {
  const Limits& limits = context.limits();
  switch (constraint) {
    case Constraint::none: return true;
    case Constraint::texel_offset:
      return check_constant_range(context, argument, "a texel offset", limits.min_program_texel_offset,
                                  limits.max_program_texel_offset);
    case Constraint::gather_offset:
      return allows_variable_gather_offset(context.version, context.extensions(argument.location)) ||
             require_constant(context, argument, "a texel offset");
    case Constraint::gather_offsets: return require_constant(context, argument, "an array of texel offsets");
    case Constraint::component: return check_constant_range(context, argument, "the component to gather", 0, 3);
    case Constraint::stream: return require_constant(context, argument, "a stream");
    case Constraint::memory: return check_atomic_memory(context, argument);
    case Constraint::interpolant: return check_interpolant(context, argument);
  }
  return true;
}

/// §4.10 and §8.12.
bool check_image_access(Context& context, const Overload& overload, const Expression& image) {
  const Root root = root_of(context, image);
  if (!root.global && !root.local) return true;
  const Qualifiers& qualifiers = root.qualifiers();
  const bool atomic = overload.access == Access::atomic;
  if ((atomic || overload.access == Access::load) && qualifiers.memory.write_only) {
    context.error(rule::writeonly_not_read, image.location, root.name());
    return false;
  }
  if ((atomic || overload.access == Access::store) && qualifiers.memory.read_only) {
    context.error(rule::target_is_writable, image.location, root.name(), "readonly");
    return false;
  }
  // A parameter has no format, and nor has a uniform whose declaration was wrong.
  if (!atomic || qualifiers.image_format == 0) return true;
  for (const LayoutRecord& record : all_layout_names()) {
    if (record.name.starts_with("r32") && record.value == static_cast<int>(qualifiers.image_format)) return true;
  }
  context.error(rule::atomic_image_format, image.location, root.name());
  return false;
}

/// §8.16.
bool check_control_barrier(Context& context, SourceLocation where) {
  const Body& body = context.body;
  if (body.name == "main" && body.loops + body.switches + body.branches == 0 && !body.has_returned) return true;
  context.error(rule::control_barrier_placement, where);
  return false;
}

/// GLSL ES 3.20 §8. `highest` is that of the arguments.
Precision result_precision(const Overload& overload, const Expression& call) {
  switch (overload.precision) {
    case ResultPrecision::highest: return call.precision;
    case ResultPrecision::first: return call.operands.front().precision;
    case ResultPrecision::low: return Precision::low;
    case ResultPrecision::medium: return Precision::medium;
    case ResultPrecision::high: break;
  }
  return Precision::high;
}

}  // namespace

bool has_builtin_function(const Context& context, std::string_view name, SourceLocation where) {
  const std::span<const Overload> overloads = overloads_named(name);
  return std::any_of(overloads.begin(), overloads.end(),
                     [&](const Overload& overload) { return offer_in(context, overload, where); });
}

bool redefines_builtin(const Context& context, const Function& function) {
  const std::span<const Overload> overloads = overloads_named(function.name);
  return std::any_of(overloads.begin(), overloads.end(), [&](const Overload& overload) {
    const std::span<const BuiltinParameter> parameters = overload.parameters();
    return offer_in(context, overload, function.location) &&
           std::equal(
               parameters.begin(), parameters.end(), function.locals.begin(), function.locals.end(),
               [](const BuiltinParameter& parameter, const Local& local) { return parameter.type.is(local.type); });
  });
}

Expression check_builtin_call(Context& context, std::string_view name, Arguments arguments, SourceLocation where) {
  const Overload* overload = choose_builtin(context, name, arguments, where);
  if (!overload) return {};
  const Availability& availability = offer_in(context, *overload, where)->availability;
  if (!availability.in(context.version)) {
    if (const std::optional<Extension> extension = availability.through(context.extensions(where)))
      context.note_use(*extension, where);
  }
  const std::span<const BuiltinParameter> parameters = overload->parameters();
  bool valid = true;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    valid &= pass_argument(context, arguments, i, {parameters[i].type.type(), parameters[i].direction}) &&
             check_constraint(context, parameters[i].constraint, arguments.values[i]);
  }
  if (overload->family == Family::image) valid &= check_image_access(context, *overload, arguments.values.front());
  if (overload->family == Family::barrier && context.stage == Stage::tess_control)
    valid &= check_control_barrier(context, where);
  if (!valid) return {};

  Expression call =
      make_expression(Expression::Kind::builtin_call, overload->result.type(), where, std::move(arguments.values));
  call.function = overload->function;
  if (context.version.es) call.precision = result_precision(*overload, call);
  if (!context.has(Feature::constant_builtin_calls, where)) return call;
  // GLSL ES 3.20 §4.3.3: the derivative of a constant is the constant zero.
  if (overload->family == Family::derivative && is_constant(call.operands.front())) {
    return make_constant(call.type, Constant(call.type.rows()), where);
  }
  return overload->family == Family::pure ? folded(std::move(call)) : std::move(call);
}

}  // namespace refgl::glsl::check
