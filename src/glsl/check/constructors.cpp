// Implicit conversions (GLSL 4.60 §4.1.10), initializers (§4.1.11) and constructors (§5.4).
#include <algorithm>
#include <utility>

#include "base/rules/glsl_expressions.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

/// The type with each missing size taken from the same dimension of `model`.
Type sized_like(const Type& type, const Type& model) {
  if (!type.is_array() || !model.is_array()) return type;
  return Type::array(sized_like(type.element(), model.element()), is_unsized(type) ? model.length() : type.length());
}

Expression construct(Context& context, Type type, std::vector<Expression> arguments, SourceLocation where) {
  const auto is_wrong = [](const Expression& argument) { return argument.type.is_error(); };
  if (std::any_of(arguments.begin(), arguments.end(), is_wrong)) return {};
  if (!type.is_numeric() && !check_type_limits(context, type, where)) return {};
  return folded(make_expression(Expression::Kind::construct, std::move(type), where, std::move(arguments)));
}

/// §5.4.1, §5.4.2.
bool check_components(Context& context, const Type& type, const std::vector<Expression>& arguments,
                      SourceLocation where) {
  const std::int64_t needed = type.component_count();
  std::int64_t given = 0;
  for (const Expression& argument : arguments) {
    if (!argument.type.is_numeric()) {
      context.error(rule::constructor_argument_type, argument.location, type.name(), argument.type.name());
      return false;
    }
    if (type.is_matrix() && argument.type.is_matrix()) {
      if (arguments.size() == 1) return context.require(Feature::matrix_from_matrix, where);
      context.error(rule::matrix_argument_alone, argument.location);
      return false;
    }
    if (given >= needed) {
      context.error(rule::constructor_argument_used, argument.location, type.name());
      return false;
    }
    given += argument.type.component_count();
  }
  if (given >= needed || given == 1) return true;
  context.error(rule::constructor_count, where, type.name(), needed, "components", given);
  return false;
}

/// How many parts an initializer list or an aggregate's constructor must give.
std::size_t part_count(const Type& type, std::size_t given) {
  if (type.is_structure()) return type.structure().members.size();
  if (type.is_array()) return is_unsized(type) ? std::max<std::size_t>(given, 1) : type.length();
  return type.is_matrix() ? type.columns() : type.rows();
}

/// One value for each member, element, column or component: an initializer list, or an aggregate's constructor.
Expression construct_from_parts(Context& context, const Type& type, std::span<const syntax::Expression> parts,
                                SourceLocation where) {
  const std::size_t needed = part_count(type, parts.size());
  if (needed != parts.size()) {
    context.error(rule::constructor_count, where, type.name(), needed, "values", parts.size());
    return {};
  }
  std::vector<Expression> values;
  values.reserve(parts.size());
  Type element = type.is_structure() ? Type() : type.element();
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (type.is_structure()) element = type.structure().members[i].type;
    values.push_back(check_initializer(context, element, parts[i]));
    // The first element gives the others any sizes that the type leaves out.
    if (!values.back().type.is_error()) element = values.back().type;
  }
  return construct(context, type.is_array() ? Type::array(element, static_cast<int>(needed)) : type, std::move(values),
                   where);
}

}  // namespace

bool converts(const Context& context, ScalarKind from, ScalarKind to, SourceLocation where) {
  if (from == to) return true;
  if (from == ScalarKind::boolean || to < from) return false;
  return context.has(to == ScalarKind::uint32 ? Feature::unsigned_conversions : Feature::implicit_conversions, where);
}

bool converts(const Context& context, const Type& from, const Type& to, SourceLocation where) {
  if (!from.is_numeric() || !to.is_numeric()) return from == to;
  return from.columns() == to.columns() && from.rows() == to.rows() &&
         converts(context, from.scalar_kind(), to.scalar_kind(), where);
}

Expression converted(Expression expression, ScalarKind kind) {
  if (expression.type.scalar_kind() == kind) return expression;
  Type type = expression.type.with_scalar_kind(kind);
  const SourceLocation where = expression.location;
  return folded(
      make_expression(Expression::Kind::construct, std::move(type), where, operands_of(std::move(expression))));
}

Expression convert_to(Context& context, Expression expression, const Type& type, std::string_view what) {
  if (type.is_error() || expression.type.is_error()) return {};
  if (expression.type == type) return expression;
  if (converts(context, expression.type, type, expression.location))
    return converted(std::move(expression), type.scalar_kind());
  context.error(rule::value_type_matches, expression.location, what, expression.type.name(), type.name());
  return {};
}

Expression check_constructor(Context& context, const Type& type, std::span<const syntax::Expression> arguments,
                             SourceLocation where) {
  if (type.innermost().is_void() || contains_opaque(type)) {
    context.error(rule::type_has_constructor, where, type.name());
    return {};
  }
  if (type.is_array() && !context.require(Feature::array_values, where)) return {};
  if (type.is_array() || type.is_structure()) return construct_from_parts(context, type, arguments, where);
  std::vector<Expression> values;
  values.reserve(arguments.size());
  bool valid = !type.is_error();
  for (const syntax::Expression& argument : arguments)
    valid &= !values.emplace_back(check_value(context, argument)).type.is_error();
  if (!valid || !check_components(context, type, values, where)) return {};
  return construct(context, type, std::move(values), where);
}

Expression check_initializer(Context& context, const Type& type, const syntax::Expression& source) {
  if (source.kind == syntax::Expression::Kind::initializer_list) {
    if (type.is_error() || !context.require(Feature::initializer_lists, source.location)) return {};
    if (!type.is_scalar()) return construct_from_parts(context, type, source.operands, source.location);
    context.error(rule::initializer_list_composite, source.location, type.name());
    return {};
  }
  Expression value = check_value(context, source);
  if (type.is_error() || value.type.is_error()) return {};
  const Type complete = sized_like(type, value.type);
  value = convert_to(context, std::move(value), complete, "the value");
  if (value.type.is_error() || !check_whole_operand(context, complete, "=", source.location)) return {};
  return value;
}

bool admit_constant(Context& context, const Type& type, SourceLocation where) {
  if (type.is_numeric()) return true;
  if (context.constant_components > max_constant_components) return false;
  context.constant_components += type.component_count();
  if (context.constant_components <= max_constant_components) return true;
  context.error(rule::constants_within_limit, where, max_constant_components);
  return false;
}

}  // namespace refgl::glsl::check
