// Calls of functions and subroutine uniforms, and the choice among overloads (GLSL 4.60 §6.1).
#include <algorithm>
#include <utility>

#include "base/rules/glsl_expressions.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

enum class Conversion : std::uint8_t { exact, float_to_double, integer_to_float, integer_to_double, int_to_uint };

/// Of a viable argument.
Conversion conversion_of(const Parameter& parameter, const Type& actual) {
  if (parameter.type == actual) return Conversion::exact;
  const auto [from, to] = std::minmax({parameter.type.scalar_kind(), actual.scalar_kind()});
  if (from == ScalarKind::float32) return Conversion::float_to_double;
  if (to == ScalarKind::uint32) return Conversion::int_to_uint;
  return to == ScalarKind::float32 ? Conversion::integer_to_float : Conversion::integer_to_double;
}

/// The three rules of §6.1, which leave int to uint neither better nor worse than an integer to floating point.
bool is_better(Conversion a, Conversion b) {
  return a < b && (b != Conversion::int_to_uint || a <= Conversion::float_to_double);
}

bool is_better_match(const Signature& a, const Signature& b, const Arguments& arguments) {
  bool better = false;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Conversion of_a = conversion_of(a[i], arguments.values[i].type);
    const Conversion of_b = conversion_of(b[i], arguments.values[i].type);
    if (is_better(of_b, of_a)) return false;
    better |= is_better(of_a, of_b);
  }
  return better;
}

bool is_exact(const Signature& signature, const Arguments& arguments) {
  return std::equal(signature.begin(), signature.end(), arguments.values.begin(), arguments.values.end(),
                    [](const Parameter& parameter, const Expression& value) { return parameter.type == value.type; });
}

Signature signature_of(const Function& function) {
  Signature signature;
  for (int i = 0; i < function.parameter_count; ++i)
    signature.push_back({function.locals[i].type, function.locals[i].direction});
  return signature;
}

/// §4.10: a parameter may add memory qualifiers to an image, but can take away only `restrict`, and that not
/// in every version.
bool check_image_argument(Context& context, const Expression& argument, const MemoryQualifiers& formal) {
  const Root root = root_of(context, argument);
  if (argument.type.innermost().kind() != Type::Kind::image || (!root.global && !root.local)) return true;
  const MemoryQualifiers& actual = root.qualifiers().memory;
  const std::string_view lost = actual.coherent && !formal.coherent && !formal.is_volatile ? "coherent"
                                : actual.is_volatile && !formal.is_volatile                ? "volatile"
                                : actual.read_only && !formal.read_only                    ? "readonly"
                                : actual.write_only && !formal.write_only                  ? "writeonly"
                                                                                           : "";
  if (!lost.empty()) context.error(rule::parameter_keeps_memory_qualifiers, argument.location, root.name(), lost);
  const bool loses_restrict = actual.is_restrict && !formal.is_restrict;
  return lost.empty() && (!loses_restrict || context.require(Feature::restrict_removable, argument.location));
}

Expression call_function(Context& context, Expression::Kind kind, const Function& function, Arguments arguments,
                         SourceLocation where) {
  bool valid = !function.return_type.is_error();
  for (int i = 0; i < function.parameter_count; ++i) {
    const Local& formal = function.locals[i];
    valid &= check_image_argument(context, arguments.values[i], formal.qualifiers.memory) &&
             pass_argument(context, arguments, i, {formal.type, formal.direction});
  }
  if (!valid) return {};
  return {.kind = kind,
          .precision = function.return_precision,
          .type = function.return_type,
          .location = where,
          .operands = std::move(arguments.values)};
}

Expression call_user_function(Context& context, std::string_view name, const std::vector<int>& overloads,
                              Arguments arguments, SourceLocation where) {
  std::vector<Signature> candidates;
  for (const int index : overloads) {
    const Signature& signature = candidates.emplace_back(signature_of(context.shader.functions[index]));
    // A wrong declaration may be the one that was meant.
    if (std::any_of(signature.begin(), signature.end(), [](const Parameter& p) { return p.type.is_error(); }))
      return {};
  }
  // In GLSL ES 1.00 a shader's functions overload the built-in ones; in desktop GLSL they hide them.
  const auto matches = [&](const Signature& signature) { return is_exact(signature, arguments); };
  if (context.version.es && std::none_of(candidates.begin(), candidates.end(), matches) &&
      has_builtin_function(context, name, where)) {
    return check_builtin_call(context, name, std::move(arguments), where);
  }
  const std::optional<std::size_t> chosen = resolve_overload(context, name, candidates, arguments, where);
  if (!chosen) return {};
  const int index = overloads[*chosen];
  Expression call =
      call_function(context, Expression::Kind::call, context.shader.functions[index], std::move(arguments), where);
  call.index = index;
  return call;
}

/// §6.1.2. `uniform` is the subroutine uniform, or an element of an array of them.
Expression call_subroutine(Context& context, const syntax::Expression& source, Expression uniform,
                           Arguments arguments) {
  if (uniform.type.is_error()) return {};
  if (uniform.type.kind() != Type::Kind::subroutine) {
    context.error(rule::callee_is_function, source.location, source.text);
    return {};
  }
  record_use(context, uniform);
  const auto type = std::find_if(context.subroutine_types.begin(), context.subroutine_types.end(),
                                 [&](const Function& function) { return function.name == uniform.type.name(); });
  const Signature signature = signature_of(*type);
  if (!resolve_overload(context, source.text, std::span(&signature, 1), arguments, source.location)) return {};
  Expression call =
      call_function(context, Expression::Kind::subroutine_call, *type, std::move(arguments), source.location);
  if (!call.type.is_error()) call.operands.insert(call.operands.begin(), std::move(uniform));
  return call;
}

Expression call_by_name(Context& context, const syntax::Expression& source, Arguments arguments) {
  const std::string_view name = source.text;
  const SourceLocation where = source.location;
  const Symbol* symbol = context.scopes.find(name);
  const bool names_variable = symbol && symbol->kind != Symbol::Kind::functions;
  if (source.dimensions > 0 || (names_variable && !context.has(Feature::function_name_space, where))) {
    if (symbol && symbol->kind != Symbol::Kind::global && symbol->kind != Symbol::Kind::invalid) {
      context.error(rule::callee_is_function, where, name);
      return {};
    }
    Expression callee = check_name(context, name, where);
    for (int i = 0; i < source.dimensions; ++i)
      callee = select_element(context, std::move(callee), check_value(context, source.operands[i]), where);
    return call_subroutine(context, source, std::move(callee), std::move(arguments));
  }
  if (const auto found = context.overloads.find(name); symbol && found != context.overloads.end()) {
    return call_user_function(context, name, found->second, std::move(arguments), where);
  }
  if (context.unit.doubtful_names.contains(name) && !has_builtin_function(context, name, where)) return {};
  return check_builtin_call(context, name, std::move(arguments), where);
}

std::string call_text(std::string_view name, const Arguments& arguments) {
  std::string types;
  for (const Expression& value : arguments.values) types += (types.empty() ? "" : ", ") + value.type.name();
  return fmt::format("{}({})", name, types);
}

}  // namespace

bool is_viable(const Context& context, const Signature& signature, const Arguments& arguments, SourceLocation where) {
  if (signature.size() != arguments.values.size()) return false;
  for (std::size_t i = 0; i < signature.size(); ++i) {
    const Type& actual = arguments.values[i].type;
    if (signature[i].direction != Direction::out && !converts(context, actual, signature[i].type, where)) return false;
    if (signature[i].direction != Direction::in && !converts(context, signature[i].type, actual, where)) return false;
  }
  return true;
}

std::optional<std::size_t> resolve_overload(Context& context, std::string_view name,
                                            std::span<const Signature> candidates, const Arguments& arguments,
                                            SourceLocation where) {
  std::vector<std::size_t> viable;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (is_exact(candidates[i], arguments)) return i;
    if (is_viable(context, candidates[i], arguments, where)) viable.push_back(i);
  }
  if (viable.empty()) {
    context.error(rule::call_matches_overload, where, name, call_text(name, arguments));
    return std::nullopt;
  }
  if (viable.size() == 1) return viable.front();
  for (const std::size_t best : viable) {
    const auto is_beaten = [&](std::size_t other) {
      return other == best || is_better_match(candidates[best], candidates[other], arguments);
    };
    if (context.has(Feature::ranked_overloads, where) && std::all_of(viable.begin(), viable.end(), is_beaten))
      return best;
  }
  context.error(rule::call_unambiguous, where, call_text(name, arguments));
  return std::nullopt;
}

bool pass_argument(Context& context, Arguments& arguments, std::size_t index, const Parameter& parameter) {
  Expression& value = arguments.values[index];
  if (parameter.direction != Direction::in && !check_write(context, value, arguments.sources[index])) return false;
  if (parameter.direction != Direction::out && !check_read(context, value)) return false;
  if (parameter.direction == Direction::in && value.type.is_numeric())
    value = converted(std::move(value), parameter.type.scalar_kind());
  return true;
}

Expression check_call(Context& context, const syntax::Expression& source) {
  const std::span<const syntax::Expression> operands = source.operands;
  Arguments arguments{operands.subspan(source.dimensions), {}};
  const std::optional<Type> type = source.type ? source.type : find_type(context, source.text, source.location);
  if (type) {
    return check_constructor(context, with_dimensions(context, *type, operands.first(source.dimensions)),
                             arguments.sources, source.location);
  }
  bool valid = true;
  arguments.values.reserve(arguments.sources.size());
  for (const syntax::Expression& argument : arguments.sources) {
    valid &= !arguments.values.emplace_back(check_expression(context, argument)).type.is_error();
  }
  return valid ? call_by_name(context, source, std::move(arguments)) : Expression();
}

}  // namespace refgl::glsl::check
