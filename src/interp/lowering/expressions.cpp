// Expressions (GLSL 4.60 §5). Operands are evaluated from left to right.
#include <array>

#include "interp/lowering/lowering.hpp"

namespace refgl::interp {
namespace {

using Kind = glsl::Expression::Kind;

/// An operand with no effects and at most this many nodes is cheaper to compute for all lanes than to branch around.
constexpr int most_speculated_nodes = 24;
constexpr std::int64_t max_selected_constants = 8;

bool can_speculate(const glsl::Expression& expression, int& budget) {
  switch (expression.kind) {
    case Kind::assign:
    case Kind::postfix:
    case Kind::call:
    case Kind::subroutine_call: return false;
    case Kind::builtin_call:
      if (glsl::family_of(expression.function) != glsl::Family::pure ||
          glsl::overload_of(expression).parameters().back().direction != glsl::Direction::in) {
        return false;
      }
      budget -= 4;
      break;
    default: break;
  }
  if (--budget < 0) return false;
  for (const glsl::Expression& operand : expression.operands) {
    if (!can_speculate(operand, budget)) return false;
  }
  return true;
}

}  // namespace

glsl::Components Lowering::evaluate(const Expression& expression) {
  const Level level(*this, expression.location);
  Components result{expression.type, {}};
  const Precision precision = expression.precision != Precision::none ? expression.precision : precision_;
  const bool assigns = expression.kind == Kind::assign || expression.kind == Kind::postfix;
  const Manner manner(*this, precision_within(expression), assigns ? is_precise(expression.operands[0]) : precise_);
  switch (expression.kind) {
    case Kind::constant:
      // A driver folds with its own rounding.
      result.scalars = builder_.is_literal() && !expression.operands.empty()
                           ? evaluate(expression.operands[0]).scalars
                           : places_.constants(expression.type, expression.value);
      break;
    case Kind::global:
    case Kind::local:
    case Kind::member:
    case Kind::element:
    case Kind::swizzle: result.scalars = read(expression); break;
    case Kind::length: result.scalars = array_length(expression.operands[0]); break;
    case Kind::construct:
    case Kind::operation: result.scalars = combine(expression); break;
    case Kind::assign:
    case Kind::postfix: result.scalars = assign(expression); break;
    case Kind::conditional: result.scalars = choose(expression); break;
    case Kind::sequence:
      for (const Expression& operand : expression.operands) result.scalars = evaluate(operand).scalars;
      break;
    case Kind::call: result.scalars = call(expression); break;
    case Kind::builtin_call: result.scalars = call_builtin(expression); break;
    case Kind::subroutine_call: result.scalars = call_subroutine(expression); break;
  }
  result.scalars = relaxed(std::move(result.scalars), result.type, precision);
  return result;
}

std::vector<glsl::Components> Lowering::evaluate_all(std::span<const Expression> expressions) {
  std::vector<Components> values;
  values.reserve(expressions.size());
  for (const Expression& expression : expressions) values.push_back(evaluate(expression));
  return values;
}

/// `indexed` says that a part will be chosen by an index that is not constant.
Place Lowering::locate(const Expression& expression, bool indexed) {
  if (expression.kind == Kind::global) return globals_[expression.index];
  if (expression.kind == Kind::local) return activation_->locals[expression.index];
  if (expression.kind == Kind::constant && indexed && expression.type.component_count() > max_selected_constants &&
      !(builder_.is_literal() && glsl::is_computed(expression))) {
    return places_.in_table(expression.type, expression.value);
  }
  if (expression.kind != Kind::member && expression.kind != Kind::element && expression.kind != Kind::swizzle) {
    return Places::of_value(evaluate(expression));
  }
  const Level level(*this, expression.location);
  const bool is_element = expression.kind == Kind::element;
  Place place =
      locate(expression.operands[0], indexed || (is_element && expression.operands[1].kind != Kind::constant));
  if (is_element) {
    const Manner manner(*this, Precision::none, false);
    const ir::Value index = evaluate_scalar(expression.operands[1]);
    places_.select_element(
        place, builder_.is_literal() ? places_.noted_as_index(place, index, name_of(expression.operands[0])) : index);
  } else if (expression.kind == Kind::member) {
    Places::select_member(place, expression.index);
  } else {
    Places::select_components(place, expression.swizzle, expression.type);
  }
  return place;
}

Scalars Lowering::read(const Expression& expression) {
  if (builder_.is_literal()) return noted_as_read(places_.read(locate(expression)), name_of(expression));
  if (expression.kind == Kind::global) return places_.read(globals_[expression.index]);
  if (expression.kind == Kind::local) return places_.read(activation_->locals[expression.index]);
  return places_.read(locate(expression));
}

/// The variable that a place is a part of, with the members on the way.
std::string Lowering::name_of(const Expression& place) const {
  switch (place.kind) {
    case Kind::global: return shader_.interface.variables[place.index].name;
    case Kind::local: return activation_->function->locals[place.index].name;
    case Kind::element:
    case Kind::swizzle: return name_of(place.operands[0]);
    case Kind::member: {
      const std::string whole = name_of(place.operands[0]);
      return whole + (whole.empty() ? "" : ".") + place.operands[0].type.structure().members[place.index].name;
    }
    default: return {};
  }
}

Scalars Lowering::noted_as_read(Scalars scalars, std::string_view name) {
  for (glsl::ScalarId& scalar : scalars)
    scalar = id_of(builder_.note(ir::Note::read, value_of(scalar), ir::no_value, name));
  return scalars;
}

int Lowering::speculation_budget() const { return builder_.is_literal() ? 0 : most_speculated_nodes; }

Scalars Lowering::array_length(const Expression& array) { return {id_of(places_.length(locate(array)))}; }

Scalars Lowering::combine(const Expression& expression) {
  if (expression.kind == Kind::construct) {
    return glsl::expand_constructor(*this, expression.type, evaluate_all(expression.operands)).scalars;
  }
  if (expression.op == glsl::Operator::logical_and || expression.op == glsl::Operator::logical_or) {
    if (int budget = speculation_budget(); !can_speculate(expression.operands[1], budget))
      return short_circuit(expression);
  }
  return glsl::expand_operator(*this, expression.op, expression.type, evaluate_all(expression.operands)).scalars;
}

Scalars Lowering::short_circuit(const Expression& expression) {
  const bool is_and = expression.op == glsl::Operator::logical_and;
  const ir::Value left = evaluate_scalar(expression.operands[0]);
  const ir::Cell result = flow_.cell_count();
  flow_.allocate(builder_.constant(is_and ? 0 : scalar_true));
  leave_if(left, flow_.open_block(), is_and);
  if (flow_.reachable()) flow_.write(result, evaluate_scalar(expression.operands[1]));
  flow_.close_block();
  const ir::Value value = flow_.read(result);
  flow_.release_from(result);
  return {id_of(value)};
}

Scalars Lowering::choose(const Expression& conditional) {
  const ir::Value condition = evaluate_scalar(conditional.operands[0]);
  const Expression& yes = conditional.operands[1];
  const Expression& no = conditional.operands[2];
  if (const std::optional<Scalar> known = builder_.constant_value(condition)) {
    return evaluate(*known != 0 ? yes : no).scalars;
  }
  if (int budget = speculation_budget(); can_speculate(yes, budget) && can_speculate(no, budget)) {
    Scalars chosen = evaluate(yes).scalars;
    const Scalars otherwise = evaluate(no).scalars;
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      chosen[i] = id_of(builder_.select(condition, value_of(chosen[i]), value_of(otherwise[i])));
    }
    return chosen;
  }
  const Places::Mark mark = places_.mark();
  const Place result = places_.allocate(conditional.type);
  const Label end = flow_.open_block();
  flow_.open_guard(condition);
  places_.write(result, evaluate(yes).scalars);
  flow_.exit(end);
  flow_.close_guard();
  places_.write(result, evaluate(no).scalars);
  flow_.close_block();
  Scalars chosen = places_.read(result);
  places_.release(mark);
  return chosen;
}

Scalars Lowering::assign(const Expression& assignment) {
  const Place target = locate(assignment.operands[0]);
  std::array<Components, 2> operands = {Components{target.type, {}}, evaluate(assignment.operands[1])};
  if (assignment.op != glsl::Operator::none) {
    operands[0].scalars = places_.read(target);
    if (builder_.is_literal())
      operands[0].scalars = noted_as_read(operands[0].scalars, name_of(assignment.operands[0]));
    operands[0].scalars = relaxed(std::move(operands[0].scalars), target.type, assignment.operands[0].precision);
    operands[1] = glsl::expand_operator(*this, assignment.op, target.type, operands);
  }
  operands[1].scalars = relaxed(std::move(operands[1].scalars), target.type, assignment.operands[0].precision);
  places_.write(target, operands[1].scalars);
  return std::move(operands[assignment.kind == Kind::postfix ? 0 : 1].scalars);
}

/// An `out` argument may need an implicit conversion (GLSL 4.60 §6.1.1).
void Lowering::copy_out(const Place& target, Components value) {
  if (value.type.is_numeric() && value.type != target.type) {
    value = glsl::expand_constructor(*this, target.type, std::span(&value, 1));
  }
  places_.write(target, value.scalars);
}

}  // namespace refgl::interp
