// Selection, iteration and jumps (GLSL 4.60 §6.2 to §6.4).
#include <set>
#include <utility>

#include "base/rules/glsl_expressions.hpp"
#include "base/rules/glsl_statements.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

using Source = syntax::Statement;

void check_statement(Context& context, const Source& source, std::vector<Statement>& statements);

Statement make_statement(Statement::Kind kind, SourceLocation where, std::vector<Expression> expressions = {}) {
  return {.kind = kind, .location = where, .expressions = std::move(expressions)};
}

/// The statement as a block, whose names go into the current scope even if it has braces.
Statement check_in_same_scope(Context& context, const Source& source) {
  Statement block = make_statement(Statement::Kind::block, source.location);
  if (source.kind != Source::Kind::compound) {
    check_statement(context, source, block.children);
  } else {
    block.children.reserve(source.children.size());
    for (const Source& child : source.children) check_statement(context, child, block.children);
  }
  return block;
}

Statement check_in_new_scope(Context& context, const Source& source) {
  const NestedScope scope(context.scopes);
  Statement block = check_in_same_scope(context, source);
  // A chain of `else if` stays as shallow as its syntax.
  if (block.children.size() == 1 && block.children.front().kind == Statement::Kind::if_else)
    return std::move(block.children.front());
  return block;
}

Statement check_if(Context& context, const Source& source, const syntax::Expression& condition) {
  Statement statement = make_statement(Statement::Kind::if_else, source.location,
                                       operands_of(check_condition(context, condition, "the condition of `if`")));
  ++context.body.branches;
  for (const Source& branch : source.children) statement.children.push_back(check_in_new_scope(context, branch));
  --context.body.branches;
  return statement;
}

/// The labels of one switch.
class CaseLabels {
 public:
  explicit CaseLabels(Type selector) : selector_(std::move(selector)) {}

  Statement check(Context& context, const Source& label) {
    Statement statement = make_statement(Statement::Kind::case_label, label.location);
    if (!label.expression) {
      if (std::exchange(has_default_, true)) context.error(rule::case_label_unique, label.location, "default");
      return statement;
    }
    Expression value = check_value(context, *label.expression);
    const SourceLocation where = label.expression->location;
    if (value.type.is_error()) return statement;
    if (!is_constant(value) || !value.type.is_scalar() || !is_integral(value.type)) {
      context.error(rule::case_label_constant, where);
    } else if (!selector_.is_error() && !converts(context, value.type, selector_, where) &&
               !converts(context, selector_, value.type, where)) {
      context.error(rule::value_type_matches, where, "the case label", value.type.name(), selector_.name());
    } else if (!values_.insert(value.value.front()).second) {
      context.error(rule::case_label_unique, where, fmt::format("case {}", integer_value(value)));
    }
    // Converting between int and uint keeps the bits, so either can be converted to compare them.
    value.type = selector_;
    statement.expressions.push_back(std::move(value));
    return statement;
  }

 private:
  Type selector_;
  std::set<Scalar> values_;
  bool has_default_ = false;
};

Statement check_switch(Context& context, const Source& source, const syntax::Expression& selector_source) {
  Expression selector = check_value(context, selector_source);
  if (!selector.type.is_error() && !(selector.type.is_scalar() && is_integral(selector.type))) {
    context.error(rule::switch_on_integer, selector_source.location, selector.type.name());
    selector = {};
  }
  CaseLabels labels(selector.type);
  Statement statement = make_statement(Statement::Kind::switch_on, source.location, operands_of(std::move(selector)));
  const NestedScope scope(context.scopes);
  ++context.body.switches;
  for (const Source& child : source.children) {
    if (child.kind == Source::Kind::case_label) {
      statement.children.push_back(labels.check(context, child));
      if (&child == &source.children.back()) context.error(rule::case_label_has_statement, child.location);
      continue;
    }
    if (&child == &source.children.front() && child.kind != Source::Kind::error) {
      context.error(rule::switch_starts_with_label, child.location);
    }
    check_statement(context, child, statement.children);
  }
  --context.body.switches;
  return statement;
}

/// A loop's condition, which may declare a variable.
Expression check_loop_condition(Context& context, const Source& loop, std::vector<Statement>& statements) {
  constexpr std::string_view what = "a loop's condition";
  if (loop.expression) return check_condition(context, *loop.expression, what);
  if (!loop.declaration || loop.declaration->declarators.empty()) return {};
  check_declaration(context, *loop.declaration, statements);
  const syntax::Declarator& declared = loop.declaration->declarators.front();
  return convert_to(context, check_name(context, declared.name, declared.location), Type::scalar(ScalarKind::boolean),
                    what);
}

/// Appends what leaves the loop when its condition is false.
void append_loop_exit(Context& context, const Source& loop, std::vector<Statement>& statements) {
  Expression condition = check_loop_condition(context, loop, statements);
  if (condition.type.is_error() || (is_constant(condition) && condition.value.front() != 0)) return;
  const SourceLocation where = condition.location;
  Expression negation = make_expression(Expression::Kind::operation, Type::scalar(ScalarKind::boolean), where,
                                        operands_of(std::move(condition)));
  negation.op = Operator::logical_not;
  Statement exit = make_statement(Statement::Kind::if_else, where, operands_of(folded(std::move(negation))));
  exit.children.push_back(make_statement(Statement::Kind::break_out, where));
  statements.push_back(std::move(exit));
}

void check_loop(Context& context, const Source& source, std::vector<Statement>& statements) {
  const NestedScope scope(context.scopes);
  const bool is_for = source.kind == Source::Kind::for_loop;
  if (is_for) check_statement(context, source.children[0], statements);
  Statement body = make_statement(Statement::Kind::block, source.location);
  Statement step = make_statement(Statement::Kind::block, source.location);
  ++context.body.loops;
  if (source.kind == Source::Kind::do_loop) {
    body = check_in_new_scope(context, source.children[0]);
    append_loop_exit(context, source, step.children);
  } else {
    append_loop_exit(context, source, body.children);
    if (is_for) check_statement(context, source.children[1], step.children);
    body.children.push_back(check_in_same_scope(context, source.children.back()));
  }
  --context.body.loops;
  Statement& loop = statements.emplace_back(make_statement(Statement::Kind::loop, source.location));
  loop.children.push_back(std::move(body));
  loop.children.push_back(std::move(step));
}

Statement check_return(Context& context, const Source& source) {
  const Body& body = context.body;
  Statement statement = make_statement(Statement::Kind::return_from, source.location);
  Expression value = source.expression ? check_value(context, *source.expression) : Expression();
  context.body.has_returned = true;
  if (body.return_type.is_error()) return statement;
  if (source.expression.has_value() == body.return_type.is_void()) {
    context.error(rule::return_value_presence, source.location, body.name, body.return_type.name(),
                  source.expression ? "takes no" : "needs a");
  } else if (source.expression) {
    if (value.type != body.return_type && converts(context, value.type, body.return_type, source.location)) {
      context.require(Feature::return_conversions, value.location);
    }
    statement.expressions.push_back(convert_to(context, std::move(value), body.return_type, "the returned value"));
  }
  return statement;
}

Statement check_jump(Context& context, const Source& source) {
  const Body& body = context.body;
  if (source.kind == Source::Kind::break_out) {
    if (body.loops + body.switches == 0)
      context.error(rule::jump_has_target, source.location, "break", "a loop or a switch");
    return make_statement(Statement::Kind::break_out, source.location);
  }
  if (source.kind == Source::Kind::continue_loop) {
    if (body.loops == 0) context.error(rule::jump_has_target, source.location, "continue", "a loop");
    return make_statement(Statement::Kind::continue_loop, source.location);
  }
  if (context.stage != Stage::fragment)
    context.error(rule::jump_has_target, source.location, "discard", "a fragment shader");
  return make_statement(Statement::Kind::discard, source.location);
}

void check_statement(Context& context, const Source& source, std::vector<Statement>& statements) {
  switch (source.kind) {
    case Source::Kind::empty: return;
    case Source::Kind::error: context.body.may_have_returned = true; return;
    case Source::Kind::declaration: return check_declaration(context, *source.declaration, statements);
    case Source::Kind::compound: return statements.push_back(check_in_new_scope(context, source));
    case Source::Kind::case_label: return context.error(rule::case_label_in_switch, source.location);
    case Source::Kind::while_loop:
    case Source::Kind::do_loop:
    case Source::Kind::for_loop: return check_loop(context, source, statements);
    case Source::Kind::return_from: return statements.push_back(check_return(context, source));
    case Source::Kind::break_out:
    case Source::Kind::continue_loop:
    case Source::Kind::discard: return statements.push_back(check_jump(context, source));
    default: break;
  }
  if (!source.expression) return;
  const syntax::Expression& expression = *source.expression;
  if (source.kind == Source::Kind::if_else) return statements.push_back(check_if(context, source, expression));
  if (source.kind == Source::Kind::switch_on) return statements.push_back(check_switch(context, source, expression));
  statements.push_back(
      make_statement(Statement::Kind::expression, source.location, operands_of(check_value(context, expression))));
}

}  // namespace

Statement check_function_body(Context& context, const syntax::Statement& body) {
  if (!context.has(Feature::function_body_scope, body.location)) return check_in_same_scope(context, body);
  const NestedScope scope(context.scopes);
  return check_in_same_scope(context, body);
}

}  // namespace refgl::glsl::check
