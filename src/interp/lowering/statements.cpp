// Statements (GLSL 4.60 §6). Every jump becomes an exit from a block.
#include <algorithm>
#include <utility>

#include "interp/lowering/lowering.hpp"

namespace refgl::interp {

void Lowering::lower(const Statement& statement) {
  if (!flow_.reachable()) return;
  const Level level(*this, statement.location);
  switch (statement.kind) {
    case Statement::Kind::expression: evaluate(statement.expressions[0]); break;
    case Statement::Kind::declare: declare(statement); break;
    case Statement::Kind::block:
      lower_children(statement);
      end_lives(statement);
      break;
    case Statement::Kind::if_else: lower_if(statement); break;
    case Statement::Kind::loop: lower_loop(statement); break;
    case Statement::Kind::switch_on: lower_switch(statement); break;
    case Statement::Kind::case_label: break;
    case Statement::Kind::break_out: flow_.exit(activation_->on_break); break;
    case Statement::Kind::continue_loop: flow_.exit(activation_->on_continue); break;
    case Statement::Kind::return_from:
      if (!statement.expressions.empty()) {
        const Manner manner(*this, activation_->function->return_precision, false);
        places_.write(activation_->result, evaluate(statement.expressions[0]).scalars);
      }
      flow_.exit(activation_->on_return);
      break;
    case Statement::Kind::discard: builder_.emit({.opcode = ir::Opcode::discard}); break;
  }
}

void Lowering::lower_children(const Statement& block) {
  for (const Statement& child : block.children) lower(child);
}

/// Unsets a block's variables, so that the constructs around it make no phis for them.
void Lowering::end_lives(const Statement& block) {
  for (const Statement& child : block.children) {
    if (child.kind != Statement::Kind::declare || !flow_.reachable()) continue;
    const Place& variable = activation_->locals[child.index];
    if (variable.kind == Place::Kind::cells) places_.reset(variable);
  }
}

void Lowering::declare(const Statement& declaration) {
  const Place& variable = activation_->locals[declaration.index];
  if (declaration.expressions.empty()) {
    places_.reset(variable);
  } else {
    const Qualifiers& qualifiers = activation_->function->locals[declaration.index].qualifiers;
    const Manner manner(*this, qualifiers.precision, qualifiers.precise);
    places_.write(variable, evaluate(declaration.expressions[0]).scalars);
  }
}

void Lowering::leave_if(ir::Value condition, Label label, bool negated) {
  if (const std::optional<Scalar> known = builder_.constant_value(condition)) {
    if ((*known != 0) != negated) flow_.exit(label);
    return;
  }
  flow_.open_guard(condition, negated);
  flow_.exit(label);
  flow_.close_guard();
}

/// All the branches of an else-if chain leave one block.
void Lowering::lower_if(const Statement& statement) {
  const Label end = flow_.open_block();
  const Statement* rest = &statement;
  while (rest != nullptr && rest->kind == Statement::Kind::if_else) {
    const ir::Value condition = evaluate_scalar(rest->expressions[0]);
    const Statement& branch = rest->children[0];
    rest = rest->children.size() > 1 ? &rest->children[1] : nullptr;
    if (const std::optional<Scalar> known = builder_.constant_value(condition)) {
      if (*known != 0) rest = &branch;
      continue;
    }
    flow_.open_guard(condition);
    lower(branch);
    if (flow_.reachable()) flow_.exit(end);
    flow_.close_guard();
  }
  if (rest != nullptr) lower(*rest);
  flow_.close_block();
}

std::vector<ir::Cell> Lowering::cells_changed_by(const Statement& loop) {
  const VariableUse use = variable_use(shader_, loop);
  std::vector<ir::Cell> cells;
  const auto add = [&](const Place& variable) {
    if (variable.kind != Place::Kind::cells) return;
    for (std::int64_t i = 0; i < variable.type.component_count(); ++i) cells.push_back(variable.first + i);
  };
  for (const int local : use.locals.written) {
    if (!std::binary_search(use.declared_locals.begin(), use.declared_locals.end(), local)) {
      add(activation_->locals[local]);
    }
  }
  for (const int global : globals_written(shader_, use, uses_)) add(globals_[global]);
  return cells;
}

void Lowering::lower_loop(const Statement& loop) {
  const Label outer_break = std::exchange(activation_->on_break, flow_.open_block());
  flow_.open_loop(cells_changed_by(loop));
  const Label outer_continue = std::exchange(activation_->on_continue, flow_.open_block());
  // What a condition declares lives on through the continuing statement.
  if (const Statement& body = loop.children[0]; body.kind == Statement::Kind::block) {
    lower_children(body);
  } else {
    lower(body);
  }
  flow_.close_block();
  if (loop.children.size() > 1) lower(loop.children[1]);
  flow_.close_loop();
  flow_.close_block();
  activation_->on_break = outer_break;
  activation_->on_continue = outer_continue;
}

/// Each run of labels ends a block, the first run the innermost, so that falling through needs no jump.
void Lowering::lower_switch(const Statement& statement) {
  const ir::Value selector = evaluate_scalar(statement.expressions[0]);
  const std::vector<Statement>& children = statement.children;
  const auto is_label = [&](std::size_t i) { return children[i].kind == Statement::Kind::case_label; };
  const auto starts_run = [&](std::size_t i) { return is_label(i) && (i == 0 || !is_label(i - 1)); };

  std::vector<std::vector<const Expression*>> values;  // Of each run's labels.
  std::optional<std::size_t> default_run;
  for (std::size_t i = 0; i < children.size(); ++i) {
    // A jump may pass over a declaration.
    if (children[i].kind == Statement::Kind::declare) places_.reset(activation_->locals[children[i].index]);
    if (starts_run(i)) values.emplace_back();
    if (!is_label(i)) continue;
    if (children[i].expressions.empty()) {
      default_run = values.size() - 1;
    } else {
      values.back().push_back(&children[i].expressions[0]);
    }
  }

  const Label outer_break = std::exchange(activation_->on_break, flow_.open_block());
  std::vector<Label> runs(values.size());
  for (std::size_t run = runs.size(); run-- > 0;) runs[run] = flow_.open_block();
  for (std::size_t run = 0; run < runs.size() && flow_.reachable(); ++run) {
    if (run == default_run) continue;
    ir::Value matches = builder_.constant(0);
    for (const Expression* value : values[run]) {
      const ir::Value equal = builder_.apply(Operation::equal_word, selector, evaluate_scalar(*value));
      matches = builder_.apply(Operation::or_word, matches, equal);
    }
    leave_if(matches, runs[run]);
  }
  if (flow_.reachable()) flow_.exit(default_run ? runs[*default_run] : activation_->on_break);
  for (std::size_t i = 0; i < children.size(); ++i) {
    if (starts_run(i)) flow_.close_block();
    lower(children[i]);
  }
  flow_.close_block();
  activation_->on_break = outer_break;
}

}  // namespace refgl::interp
