// Constant folding: the expansions, with a builder that evaluates each operation at once.
#include <algorithm>
#include <array>

#include "base/float_mode.hpp"
#include "glsl/builtins/overloads.hpp"
#include "glsl/expansion.hpp"

namespace refgl::glsl {
namespace {

class Folder final : public ScalarBuilder {
 public:
  ScalarId constant(ScalarKind, Scalar bits) override { return keep(bits); }

  ScalarId apply(Operation operation, std::span<const ScalarId> operands) override {
    std::array<Scalar, 3> values{};
    for (std::size_t i = 0; i < operands.size(); ++i) values[i] = values_[static_cast<std::size_t>(operands[i])];
    return keep(evaluate(operation, values[0], values[1], values[2]));
  }

  Components load(const Expression& constant) {
    Components value{constant.type, {}};
    value.scalars.reserve(constant.value.size());
    for (const Scalar bits : constant.value) value.scalars.push_back(keep(bits));
    return value;
  }

  Constant read(const Components& value) const {
    Constant constant;
    constant.reserve(value.scalars.size());
    for (const ScalarId id : value.scalars) constant.push_back(values_[static_cast<std::size_t>(id)]);
    return constant;
  }

 private:
  ScalarId keep(Scalar bits) {
    values_.push_back(bits);
    return static_cast<ScalarId>(values_.size() - 1);
  }

  std::vector<Scalar> values_;
};

/// Zeros if it is out of range, as when a shader runs.
Constant part_of(const Constant& whole, std::int64_t first, std::int64_t count) {
  if (first < 0 || first + count > std::ssize(whole)) return Constant(count);
  return {whole.begin() + first, whole.begin() + first + count};
}

Constant computed(const Expression& expression) {
  const DefaultFloatMode mode;
  Folder folder;
  std::vector<Components> operands;
  operands.reserve(expression.operands.size());
  for (const Expression& operand : expression.operands) operands.push_back(folder.load(operand));
  return folder.read(expand_computation(folder, expression, operands));
}

}  // namespace

Components expand_computation(ScalarBuilder& builder, const Expression& expression, std::span<Components> operands) {
  switch (expression.kind) {
    case Expression::Kind::operation: return expand_operator(builder, expression.op, expression.type, operands);
    case Expression::Kind::construct: return expand_constructor(builder, expression.type, operands);
    default: return expand_builtin(builder, expression.function, expression.type, operands);
  }
}

bool is_computed(const Expression& constant) {
  const bool is_plain = constant.kind == Expression::Kind::constant || constant.kind == Expression::Kind::construct ||
                        constant.op == Operator::negate;
  return !is_plain || std::any_of(constant.operands.begin(), constant.operands.end(), is_computed);
}

std::optional<Constant> fold(const Expression& expression) {
  const std::vector<Expression>& operands = expression.operands;
  const auto is_known = [](const Expression& operand) {
    return operand.kind == Expression::Kind::constant && !operand.value.empty();
  };
  if (operands.empty() || expression.type.is_error() || !std::all_of(operands.begin(), operands.end(), is_known))
    return std::nullopt;
  const std::int64_t count = expression.type.component_count();
  switch (expression.kind) {
    case Expression::Kind::member: {
      std::int64_t first = 0;
      for (int i = 0; i < expression.index; ++i)
        first += operands[0].type.structure().members[i].type.component_count();
      return part_of(operands[0].value, first, count);
    }
    case Expression::Kind::element:
      return part_of(operands[0].value, static_cast<std::int32_t>(operands[1].value[0]) * count, count);
    case Expression::Kind::swizzle: {
      Constant value;
      for (int i = 0; i < count; ++i) value.push_back(operands[0].value[expression.swizzle[i]]);
      return value;
    }
    case Expression::Kind::conditional: return operands[operands[0].value[0] != 0 ? 1 : 2].value;
    case Expression::Kind::builtin_call: {
      const Overload& overload = overload_of(expression);
      if (overload.family != Family::pure || overload.parameters().back().direction != Direction::in)
        return std::nullopt;
      return computed(expression);
    }
    case Expression::Kind::operation:
    case Expression::Kind::construct: return computed(expression);
    default: return std::nullopt;
  }
}

}  // namespace refgl::glsl
