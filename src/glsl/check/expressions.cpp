#include "glsl/check/expressions.hpp"

#include <algorithm>
#include <utility>

#include "base/rules/constant_folding.hpp"
#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_expressions.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/expansion.hpp"

namespace refgl::glsl::check {
namespace {

/// Whether a constant's derivation has a float or a double that is more than a literal.
bool has_real_arithmetic(const Expression& constant) {
  const bool is_real = constant.type.is_numeric() && (constant.type.scalar_kind() == ScalarKind::float32 ||
                                                      constant.type.scalar_kind() == ScalarKind::float64);
  return is_real ? is_computed(constant)
                 : std::any_of(constant.operands.begin(), constant.operands.end(), has_real_arithmetic);
}

}  // namespace

Expression check_expression(Context& context, const syntax::Expression& source) {
  using Kind = syntax::Expression::Kind;
  switch (source.kind) {
    case Kind::literal: {
      Expression literal = make_constant(Type::scalar(source.scalar_kind), {source.value}, source.location);
      if (context.keep_derivations) literal.operands = operands_of(Expression(literal));
      return literal;
    }
    case Kind::name: return check_name(context, source.text, source.location);
    case Kind::member: return check_member(context, source);
    case Kind::method: return check_method(context, source);
    case Kind::index: return check_index(context, source);
    case Kind::call: return check_call(context, source);
    case Kind::unary: return check_unary(context, source);
    case Kind::prefix:
    case Kind::postfix: return check_increment(context, source);
    case Kind::binary: return check_binary(context, source);
    case Kind::assign: return check_assignment(context, source);
    case Kind::conditional: return check_conditional(context, source);
    case Kind::sequence: return check_sequence(context, source);
    case Kind::unsized: context.error(rule::index_is_integer, source.location, "missing"); break;
    case Kind::initializer_list:
    case Kind::error: break;
  }
  return {};
}

Expression check_value(Context& context, const syntax::Expression& source) {
  Expression expression = check_expression(context, source);
  if (!check_read(context, expression)) expression = {};
  return expression;
}

Expression check_condition(Context& context, const syntax::Expression& source, std::string_view what) {
  return convert_to(context, check_value(context, source), Type::scalar(ScalarKind::boolean), what);
}

std::int64_t integer_value(const Expression& constant) {
  const auto word = static_cast<std::uint32_t>(constant.value.front());
  return constant.type.scalar_kind() == ScalarKind::int32 ? std::int64_t{static_cast<std::int32_t>(word)} : word;
}

std::optional<std::int64_t> constant_integer(Context& context, const syntax::Expression& source,
                                             std::string_view what) {
  const Expression value = check_value(context, source);
  if (is_constant(value) && has_real_arithmetic(value))
    context.warning(rule::integer_from_floats, source.location, what);
  if (is_constant(value) && value.type.is_scalar() && is_integral(value.type)) return integer_value(value);
  if (!value.type.is_error()) context.error(rule::constant_integer_needed, source.location, what);
  return std::nullopt;
}

Expression make_constant(Type type, Constant value, SourceLocation where) {
  return {.type = std::move(type), .location = where, .value = std::move(value)};
}

Expression make_expression(Expression::Kind kind, Type type, SourceLocation where, std::vector<Expression> operands) {
  Expression expression{.kind = kind, .type = std::move(type), .location = where, .operands = std::move(operands)};
  for (const Expression& operand : expression.operands)
    expression.precision = std::max(expression.precision, operand.precision);
  const Type& innermost = expression.type.innermost();
  if (innermost.is_structure() || innermost.scalar_kind() == ScalarKind::boolean)
    expression.precision = Precision::none;
  return expression;
}

Expression folded(Expression expression) {
  if (!std::all_of(expression.operands.begin(), expression.operands.end(), is_constant)) return expression;
  std::optional<Constant> value = fold(expression);
  if (!value) return expression;
  Expression constant = make_constant(expression.type, std::move(*value), expression.location);
  constant.precision = expression.precision;
  const auto has_derivation = [](const Expression& operand) { return !operand.operands.empty(); };
  if (std::any_of(expression.operands.begin(), expression.operands.end(), has_derivation)) {
    constant.operands = operands_of(std::move(expression));
  }
  return constant;
}

}  // namespace refgl::glsl::check
