// The operators (GLSL 4.60 §5.8 to §5.10).
#include <algorithm>
#include <array>
#include <bit>
#include <utility>

#include "base/rules/glsl_expressions.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

/// Operator::none is the unary plus.
std::string_view spelling(Operator op) {
  constexpr std::array<std::string_view, static_cast<std::size_t>(Operator::logical_xor) + 1> spellings = {
      "+", "-", "~", "!", "+",  "-",  "*",  "/",  "%",  "<<", ">>", "&",
      "|", "^", "<", ">", "<=", ">=", "==", "!=", "&&", "||", "^^"};
  return spellings[static_cast<std::size_t>(op)];
}

bool is_arithmetic(const Type& type) { return type.is_numeric() && type.scalar_kind() != ScalarKind::boolean; }

bool is_shift(Operator op) { return op == Operator::shift_left || op == Operator::shift_right; }

bool needs_integers(Operator op) {
  return op == Operator::bit_not || (op >= Operator::remainder && op <= Operator::bit_xor);
}

/// The kind that both operands can be converted to, if they are numeric and there is one.
std::optional<ScalarKind> common_kind(const Context& context, const Type& left, const Type& right,
                                      SourceLocation where) {
  if (!left.is_numeric() || !right.is_numeric()) return std::nullopt;
  if (converts(context, right.scalar_kind(), left.scalar_kind(), where)) return left.scalar_kind();
  if (converts(context, left.scalar_kind(), right.scalar_kind(), where)) return right.scalar_kind();
  return std::nullopt;
}

/// Of operands of one scalar kind; the error type if their shapes do not fit.
Type componentwise_type(const Type& left, const Type& right) {
  if (left.is_scalar()) return right;
  return right.is_scalar() || left == right ? left : Type();
}

/// §5.10. A vector on the left is a row, and one on the right a column.
Type product_type(const Type& left, const Type& right) {
  if (left.is_scalar() || right.is_scalar() || (left.is_vector() && right.is_vector()))
    return componentwise_type(left, right);
  if (left.is_vector()) return left.rows() == right.rows() ? Type::vector(left.scalar_kind(), right.columns()) : Type();
  return left.columns() == right.rows() ? Type::matrix(left.scalar_kind(), right.columns(), left.rows()) : Type();
}

/// Of operands that have been converted; the error type if the operator does not take them.
Type result_type(Operator op, const Type& left, const Type& right) {
  const Type boolean = Type::scalar(ScalarKind::boolean);
  if (op >= Operator::logical_and) return left == boolean && right == boolean ? boolean : Type();
  if (op >= Operator::equal) return left == right && !left.is_void() ? boolean : Type();
  if (!is_arithmetic(left) || !is_arithmetic(right)) return {};
  if (op >= Operator::less) return left.is_scalar() && left == right ? boolean : Type();
  if (needs_integers(op) && !(is_integral(left) && is_integral(right))) return {};
  if (is_shift(op)) return right.is_scalar() || right.rows() == left.rows() ? left : Type();
  if (left.scalar_kind() != right.scalar_kind()) return {};
  return op == Operator::multiply ? product_type(left, right) : componentwise_type(left, right);
}

/// A binary operation, not yet folded. `compound` says that the result is assigned to the left operand.
Expression binary_operation(Context& context, Operator op, Expression left, Expression right, bool compound,
                            SourceLocation where) {
  if (left.type.is_error() || right.type.is_error()) return {};
  if (needs_integers(op) && !context.require(Feature::integer_operators, where)) return {};
  const std::optional<ScalarKind> kind =
      is_shift(op) ? std::nullopt : common_kind(context, left.type, right.type, where);
  Type type = kind ? result_type(op, left.type.with_scalar_kind(*kind), right.type.with_scalar_kind(*kind))
                   : result_type(op, left.type, right.type);
  if (type.is_error() || (compound && type != left.type)) {
    context.error(rule::operand_types, where, spelling(op), compound ? "=" : "", left.type.name(), right.type.name());
    return {};
  }
  if (!check_whole_operand(context, left.type, spelling(op), where)) return {};
  if (kind) {
    left = converted(std::move(left), *kind);
    right = converted(std::move(right), *kind);
  }
  Expression result = make_expression(compound ? Expression::Kind::assign : Expression::Kind::operation,
                                      std::move(type), where, operands_of(std::move(left), std::move(right)));
  result.op = op;
  if (compound || is_shift(op)) result.precision = result.operands[0].precision;
  return result;
}

Expression one_of_kind(ScalarKind kind, SourceLocation where) {
  const Scalar bits = kind == ScalarKind::float32   ? std::bit_cast<std::uint32_t>(1.0F)
                      : kind == ScalarKind::float64 ? std::bit_cast<std::uint64_t>(1.0)
                                                    : 1;
  return make_constant(Type::scalar(kind), {bits}, where);
}

/// The target of an assignment, which a compound one also reads.
Expression check_target(Context& context, const syntax::Expression& source, bool read) {
  Expression target = check_expression(context, source);
  if (!check_write(context, target, source) || (read && !check_read(context, target))) target = {};
  return target;
}

}  // namespace

Expression check_unary(Context& context, const syntax::Expression& source) {
  Expression operand = check_value(context, source.operands[0]);
  Type type = operand.type;
  if (type.is_error() || (needs_integers(source.op) && !context.require(Feature::integer_operators, source.location)))
    return {};
  const bool valid = source.op == Operator::logical_not ? type == Type::scalar(ScalarKind::boolean)
                     : source.op == Operator::bit_not   ? is_integral(type)
                                                        : is_arithmetic(type);
  if (!valid) {
    context.error(rule::operand_type, source.location, spelling(source.op), type.name());
    return {};
  }
  // A unary plus leaves the value, but it is no longer a variable.
  const Expression::Kind kind = source.op == Operator::none ? Expression::Kind::construct : Expression::Kind::operation;
  Expression result = make_expression(kind, std::move(type), source.location, operands_of(std::move(operand)));
  result.op = source.op;
  return folded(std::move(result));
}

Expression check_increment(Context& context, const syntax::Expression& source) {
  Expression target = check_target(context, source.operands[0], true);
  if (target.type.is_error()) return {};
  if (!is_arithmetic(target.type)) {
    context.error(rule::operand_type, source.location, source.op == Operator::add ? "++" : "--", target.type.name());
    return {};
  }
  Expression one = one_of_kind(target.type.scalar_kind(), source.location);
  Expression result = binary_operation(context, source.op, std::move(target), std::move(one), true, source.location);
  if (source.kind == syntax::Expression::Kind::postfix) result.kind = Expression::Kind::postfix;
  return result;
}

Expression check_binary(Context& context, const syntax::Expression& source) {
  Expression left = check_value(context, source.operands[0]);
  Expression right = check_value(context, source.operands[1]);
  left = binary_operation(context, source.op, std::move(left), std::move(right), false, source.location);
  return left.type.is_error() ? std::move(left) : folded(std::move(left));
}

Expression check_assignment(Context& context, const syntax::Expression& source) {
  const bool compound = source.op != Operator::none;
  Expression target = check_target(context, source.operands[0], compound);
  Expression value = check_value(context, source.operands[1]);
  if (compound) return binary_operation(context, source.op, std::move(target), std::move(value), true, source.location);
  if (target.type.is_error() || !check_whole_operand(context, target.type, "=", source.location)) return {};
  value = convert_to(context, std::move(value), target.type, "the assigned value");
  if (value.type.is_error()) return {};
  Expression result{.kind = Expression::Kind::assign,
                    .precision = target.precision,
                    .type = target.type,
                    .location = source.location};
  result.operands = operands_of(std::move(target), std::move(value));
  return result;
}

Expression check_conditional(Context& context, const syntax::Expression& source) {
  Expression condition = check_condition(context, source.operands[0], "the condition of `?:`");
  Expression first = check_value(context, source.operands[1]);
  Expression second = check_value(context, source.operands[2]);
  const SourceLocation where = source.location;
  if (condition.type.is_error() || first.type.is_error() || second.type.is_error()) return {};
  if (converts(context, second.type, first.type, where)) {
    second = convert_to(context, std::move(second), first.type, "");
  } else if (converts(context, first.type, second.type, where)) {
    first = convert_to(context, std::move(first), second.type, "");
  } else {
    context.error(rule::operand_types, where, "?:", "", first.type.name(), second.type.name());
    return {};
  }
  Type type = first.type;
  if (!check_whole_operand(context, type, "?:", where)) return {};
  return folded(make_expression(Expression::Kind::conditional, std::move(type), where,
                                operands_of(std::move(condition), std::move(first), std::move(second))));
}

Expression check_sequence(Context& context, const syntax::Expression& source) {
  std::vector<Expression> operands;
  bool valid = true;
  for (const syntax::Expression& operand : source.operands) {
    const Type& type = operands.emplace_back(check_value(context, operand)).type;
    valid &= !type.is_error() && check_whole_operand(context, type, ",", operand.location);
  }
  if (!valid) return {};
  if (context.has(Feature::constant_sequences, source.location) &&
      std::all_of(operands.begin(), operands.end(), is_constant)) {
    return std::move(operands.back());
  }
  Expression result{.kind = Expression::Kind::sequence,
                    .precision = operands.back().precision,
                    .type = operands.back().type,
                    .location = source.location};
  result.operands = std::move(operands);
  return result;
}

}  // namespace refgl::glsl::check
