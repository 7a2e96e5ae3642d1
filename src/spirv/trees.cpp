#include "spirv/trees.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/numeric.hpp"
#include "glsl/builtins/overloads.hpp"
#include "glsl/expansion.hpp"
#include "spirv/module.hpp"

namespace refgl::spirv {
namespace {

using Kind = Expression::Kind;

template <typename... Operands>
Expression node(Kind kind, Type type, Operands... operands) {
  Expression expression{.kind = kind, .type = std::move(type)};
  expression.operands.reserve(sizeof...(operands));
  (expression.operands.push_back(std::move(operands)), ...);
  return expression;
}

bool is_scalar_or_vector(const Type& type) { return type.is_numeric() && !type.is_matrix(); }

std::int64_t part_count(const Type& type) {
  if (type.is_structure()) return std::ssize(type.structure().members);
  if (type.is_array()) return type.length();
  return type.is_matrix() ? type.columns() : type.is_vector() ? type.rows() : 0;
}

Type part_type(const Type& type, std::size_t index) {
  return type.is_structure() ? type.structure().members[index].type : type.element();
}

/// The function that compares vectors as the operator does scalars; empty if it does not compare.
std::string_view comparison_function(Operator op) {
  switch (op) {
    case Operator::less: return "lessThan";
    case Operator::greater: return "greaterThan";
    case Operator::less_equal: return "lessThanEqual";
    case Operator::greater_equal: return "greaterThanEqual";
    case Operator::equal: return "equal";
    case Operator::not_equal: return "notEqual";
    default: return {};
  }
}

constexpr int no_match = 1000;

int mismatch(const glsl::Overload& overload, const Expressions& arguments) {
  const std::span<const glsl::BuiltinParameter> parameters = overload.parameters();
  if (parameters.size() != arguments.size()) return no_match;
  int cost = 0;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (parameters[i].type.is(arguments[i].type)) continue;
    if (!is_integer(arguments[i].type) || !same_shape(parameters[i].type.type(), arguments[i].type)) return no_match;
    cost += i == 0 ? static_cast<int>(parameters.size()) : 1;
  }
  return cost;
}

}  // namespace

bool is_integer(const Type& type) {
  return type.is_numeric() && (type.scalar_kind() == ScalarKind::int32 || type.scalar_kind() == ScalarKind::uint32);
}

bool same_shape(const Type& a, const Type& b) {
  if (a == b) return true;
  if (a.kind() != b.kind() || part_count(a) != part_count(b)) return false;
  if (a.is_array()) return same_shape(a.element(), b.element());
  if (!a.is_structure()) return is_integer(a) && is_integer(b);
  return std::equal(a.structure().members.begin(), a.structure().members.end(), b.structure().members.begin(),
                    [](const Member& x, const Member& y) { return same_shape(x.type, y.type); });
}

Expression constant(const Type& type, Constant value) { return {.type = type, .value = std::move(value)}; }

Expression int_constant(std::int32_t value) {
  return constant(Type::scalar(ScalarKind::int32), {static_cast<Word>(value)});
}

Expression real_constant(ScalarKind kind, float value) {
  return converted(constant(Type::scalar(ScalarKind::float32), {bits_of(value)}), kind);
}

Expression zero(const Type& type) {
  if (type.component_count() > max_tree_nodes) {
    refuse(rule::spirv_within_capacity, fmt::format("{} components in a constant", max_tree_nodes));
  }
  require(type.component_count() > 0, "a constant has a type with no values");
  return constant(type, Constant(type.component_count()));
}

Expression composite(const Type& type, Expressions parts) {
  std::int64_t count = 0;
  for (Expression& constituent : parts) {
    require(count < part_count(type), "a composite has too many constituents");
    const bool spans_components = type.is_vector() && constituent.type.is_vector();
    const Type expected =
        spans_components ? Type::vector(type.scalar_kind(), constituent.type.rows()) : part_type(type, count);
    count += spans_components ? expected.rows() : 1;
    constituent = conformed(std::move(constituent), expected);
  }
  require(count > 0 && count == part_count(type), "a composite has the wrong number of constituents");
  return {.kind = Kind::construct, .type = type, .operands = std::move(parts)};
}

Expression converted(Expression value, ScalarKind kind) {
  require(is_scalar_or_vector(value.type), "an operand is not a scalar or a vector");
  if (value.type.scalar_kind() == kind) return value;
  Type type = value.type.with_scalar_kind(kind);
  return node(Kind::construct, std::move(type), std::move(value));
}

Expression conformed(Expression value, const Type& type) {
  if (value.type == type) return value;
  if (!same_shape(value.type, type)) {
    refuse(rule::spirv_module_valid, fmt::format("a {} stands where a {} is needed", value.type.name(), type.name()));
  }
  return node(Kind::construct, type, std::move(value));
}

Expression part(Expression whole, std::uint32_t index) {
  require(index < part_count(whole.type), "an index lies outside its composite");
  if (!whole.type.is_structure()) return element(std::move(whole), int_constant(static_cast<std::int32_t>(index)));
  Type type = part_type(whole.type, index);
  Expression member = node(Kind::member, std::move(type), std::move(whole));
  member.index = static_cast<int>(index);
  return member;
}

Expression element(Expression whole, Expression index) {
  require(whole.type.is_array() || whole.type.is_matrix() || whole.type.is_vector(), "what is indexed has no elements");
  require(index.type.is_scalar() && is_integer(index.type), "an index is not an integer");
  Type type = whole.type.element();
  return node(Kind::element, std::move(type), std::move(whole), std::move(index));
}

Expression resized(const Expression& value, int size) {
  require(is_scalar_or_vector(value.type), "an operand is not a scalar or a vector");
  const Type type = Type::vector(value.type.scalar_kind(), size);
  if (size == value.type.rows()) return value;
  if (size < value.type.rows()) return node(Kind::construct, type, value);
  return node(Kind::construct, type, value, zero(Type::vector(type.scalar_kind(), size - value.type.rows())));
}

Expression unary(Operator op, Expression operand) {
  require(is_scalar_or_vector(operand.type), "an operand is not a scalar or a vector");
  Type type = operand.type;
  Expression operation = node(Kind::operation, std::move(type), std::move(operand));
  operation.op = op;
  return operation;
}

Expression binary(Operator op, Expression left, Expression right) {
  require(is_scalar_or_vector(left.type), "an operand is not a scalar or a vector");
  right = conformed(std::move(right), left.type);
  const std::string_view comparison = comparison_function(op);
  if (!comparison.empty() && left.type.is_vector()) return builtin(comparison, {std::move(left), std::move(right)});
  Type type = comparison.empty() ? left.type : Type::scalar(ScalarKind::boolean);
  Expression operation = node(Kind::operation, std::move(type), std::move(left), std::move(right));
  operation.op = op;
  return operation;
}

Expression product(Expression left, Expression right) {
  const Type a = left.type;
  const Type b = right.type;
  require(a.is_numeric() && b.is_numeric() && a.scalar_kind() == b.scalar_kind(), "the factors differ in type");
  const int inner = a.is_matrix() ? a.columns() : a.rows();
  require(b.is_scalar() || (inner == b.rows() && (a.is_matrix() || b.is_matrix())), "the factors' sizes do not fit");
  const Type type = b.is_scalar()   ? a
                    : a.is_matrix() ? Type::matrix(a.scalar_kind(), b.columns(), a.rows())
                                    : Type::vector(a.scalar_kind(), b.columns());
  Expression operation = node(Kind::operation, type, std::move(left), std::move(right));
  operation.op = Operator::multiply;
  return operation;
}

Expression selected(Expression condition, Expression yes, Expression no) {
  no = conformed(std::move(no), yes.type);
  if (condition.type.is_vector()) return builtin("mix", {std::move(no), std::move(yes), std::move(condition)});
  Type type = yes.type;
  return node(Kind::conditional, std::move(type), conformed(std::move(condition), Type::scalar(ScalarKind::boolean)),
              std::move(yes), std::move(no));
}

Expression assignment(Expression target, Expression value) {
  const Type type = target.type;
  return node(Kind::assign, type, std::move(target), conformed(std::move(value), type));
}

Expression builtin(std::string_view name, Expressions arguments) {
  const glsl::Overload* best = nullptr;
  int least = no_match;
  for (const glsl::Overload& overload : glsl::overloads_named(name)) {
    const int cost = mismatch(overload, arguments);
    if (cost < least) best = &overload;
    least = std::min(least, cost);
  }
  if (!best) refuse(rule::spirv_module_valid, fmt::format("the operands' types do not suit {}", name));
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const glsl::BuiltinParameter& parameter = best->parameters()[i];
    if (parameter.direction == glsl::Direction::in) {
      arguments[i] = conformed(std::move(arguments[i]), parameter.type.type());
    }
  }
  return {.kind = Kind::builtin_call,
          .function = best->function,
          .type = best->result.type(),
          .operands = std::move(arguments)};
}

Expression folded(Expression tree) {
  if (tree.kind == Kind::constant) return tree;
  for (Expression& operand : tree.operands) operand = folded(std::move(operand));
  std::optional<Constant> value = glsl::fold(tree);
  require(value.has_value(), "a constant depends on what is not constant");
  return constant(tree.type, std::move(value).value_or(Constant()));
}

}  // namespace refgl::spirv
