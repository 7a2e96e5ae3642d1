// Structured control flow (SPIR-V 1.0 §2.11), as GLSL's statements.
#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "spirv/body.hpp"

namespace refgl::spirv {
namespace {

using Form = Statement::Kind;

Statement statement_of(Form form, SourceLocation location, std::optional<Expression> expression = {},
                       std::size_t children = 0) {
  Statement statement{.kind = form, .location = location};
  if (expression) statement.expressions.push_back(std::move(*expression));
  statement.children.resize(children);
  return statement;
}

bool is_merge(const Instruction& instruction) {
  return instruction.op == Op::OpSelectionMerge || instruction.op == Op::OpLoopMerge;
}

bool is_terminator(const Instruction& instruction) {
  return instruction.op >= Op::OpBranch && instruction.op <= Op::OpUnreachable;
}

struct Case {
  std::vector<Statement> statements;  ///< Its labels, then its body.
  Id falls_to = 0;
  bool is_fallen_to = false;
};

/// Each case comes just after the one that falls through to it.
void append_in_order(std::map<Id, Case>& cases, std::vector<Statement>& out) {
  for (const auto& [label, one] : cases) {
    if (one.falls_to == 0) continue;
    require(!std::exchange(cases.at(one.falls_to).is_fallen_to, true), "two cases fall through to one");
  }
  std::size_t appended = 0;
  for (auto& [label, first] : cases) {
    for (Case* one = first.is_fallen_to ? nullptr : &first; one;
         one = one->falls_to ? &cases.at(one->falls_to) : nullptr) {
      std::move(one->statements.begin(), one->statements.end(), std::back_inserter(out));
      ++appended;
    }
  }
  require(appended == cases.size(), "cases fall through in a circle");
}

}  // namespace

glsl::Function Body::translate(const Instance& instance) {
  const std::span<const Instruction> instructions = declarations_.function(instance.function);
  const Instruction& header = instructions.front();
  declarations_.move_to(header);
  declarations_.spend(std::ssize(instructions));
  function_ = {.return_type = declarations_.type(header[0]), .location = header.location};
  std::size_t next = 1;
  for (const Instance::Alias& alias : instance.aliases) {
    require(next < instructions.size() && instructions[next].op == Op::OpFunctionParameter,
            "a call has too many arguments");
    const Instruction& parameter = instructions[next++];
    const Id id = parameter[1];
    const std::optional<StorageClass> storage = declarations_.declaration_of(parameter[0]).storage;
    if (alias.global >= 0) {
      const Type& type = declarations_.interface().variables[alias.global].type;
      pointers_[id] = {.kind = Expression::Kind::global, .index = alias.global, .type = type};
    } else if (alias.parameter >= 0) {
      pointers_[id] = pointer(instructions[1 + alias.parameter][1]);
    } else if (storage) {
      pointers_[id] = new_local(declarations_.name_of(id), declarations_.pointee(parameter[0]));
      const bool is_read_only = storage == StorageClass::UniformConstant || storage == StorageClass::AtomicCounter;
      if (!is_read_only) function_.locals.back().direction = glsl::Direction::inout;
    } else {
      values_[id] = new_local(declarations_.name_of(id), declarations_.type(parameter[0]));
    }
  }
  function_.parameter_count = static_cast<int>(function_.locals.size());
  require(next < instructions.size() && instructions[next].op != Op::OpFunctionParameter,
          "a function has no body, or more parameters than it is given");
  find_blocks(instructions.subspan(next));
  const auto first =
      std::find_if(instructions.begin(), instructions.end(), [](auto& i) { return i.op == Op::OpLabel; });
  require(first != instructions.end(), "a function has no body");
  Statement body = statement_of(Form::block, header.location);
  enter((*first)[0], body.children);
  keep_escaping_results(body);
  function_.body = std::move(body);
  return std::move(function_);
}

void Body::find_blocks(std::span<const Instruction> instructions) {
  const Instruction* label = nullptr;
  for (const Instruction& instruction : instructions) {
    declarations_.move_to(instruction);
    if (instruction.op == Op::OpLabel) label = &instruction;
    if (instruction.op == Op::OpPhi) {
      for (std::size_t i = 2; i < instruction.size(); i += 2) {
        blocks_[instruction[i + 1]].phi_values.emplace_back(&instruction, instruction[i]);
      }
    }
    if (!label || !(is_merge(instruction) || is_terminator(instruction))) continue;
    Block& found = blocks_[(*label)[0]];
    if (!found.merge) found.contents = {label + 1, &instruction};
    (is_merge(instruction) ? found.merge : found.terminator) = &instruction;
    if (found.terminator) label = nullptr;
  }
}

Body::Block& Body::block(Id label) {
  const auto found = blocks_.find(label);
  require(found != blocks_.end() && found->second.terminator, "a branch leads to no block of its function");
  return found->second;
}

/// Translates from a branch to this block, until control leaves the construct in hand. Label 0 is nowhere.
void Body::follow(Id label, Statements& out) {
  if (++depth_ > max_flow_depth) {
    refuse(rule::spirv_within_capacity, fmt::format("{} constructs within each other", max_flow_depth));
  }
  while (label != 0 && !ends_region(label) && !jump_to(label, out)) label = translate_block(label, out);
  --depth_;
}

/// The same for the first block of a function, a case or a continue construct.
void Body::enter(Id label, Statements& out) { follow(translate_block(label, out), out); }

/// Whether a branch to the block is what happens anyway at the end of the statements in hand.
bool Body::ends_region(Id label) {
  if (constructs_.empty()) return false;
  Construct& inner = constructs_.back();
  switch (inner.kind) {
    case Construct::Kind::selection:
      if (label == inner.merge) block(label).reached = true;
      return label == inner.merge;
    case Construct::Kind::switch_on:
      if (!inner.cases.contains(label)) return false;
      require(inner.falls_to == 0 || inner.falls_to == label, "a case falls through to two others");
      inner.falls_to = label;
      return true;
    case Construct::Kind::continuing: return label == inner.header;
    default: return false;
  }
}

/// Adds the `break` or `continue` that leads to the block, if there is one.
bool Body::jump_to(Id label, Statements& out) {
  Construct* crossed = nullptr;
  for (auto construct = constructs_.rbegin(); construct != constructs_.rend(); ++construct) {
    if (construct->kind == Construct::Kind::selection) continue;
    const bool is_switch = construct->kind == Construct::Kind::switch_on;
    const bool continues = construct->kind == Construct::Kind::loop && label == construct->continue_target;
    if (!continues && (label != construct->merge || (is_switch && crossed))) {
      if (!is_switch) return false;
      if (!crossed) crossed = &*construct;
      continue;
    }
    block(label).reached = true;
    // A `break` leaves only the switch, so a flag takes it on from there.
    if (crossed && !continues) {
      const Type truth = Type::scalar(ScalarKind::boolean);
      if (!crossed->leaves_loop) crossed->leaves_loop = new_local("", truth);
      crossed->loop_merge = label;
      out.push_back(
          statement_of(Form::expression, location_, assignment(*crossed->leaves_loop, constant(truth, {scalar_true}))));
    }
    out.push_back(statement_of(continues ? Form::continue_loop : Form::break_out, location_));
    return true;
  }
  return false;
}

/// Returns the block that control goes to next, or 0.
Id Body::translate_block(Id label, Statements& out) {
  Block& from = block(label);
  const bool heads_loop = from.merge && from.merge->op == Op::OpLoopMerge;
  const bool in_own_loop = !constructs_.empty() && constructs_.back().header == label;
  require(!from.translated, "the control flow is not structured: two paths meet at a block that merges no construct");
  if (heads_loop && !in_own_loop) return translate_loop(label, out);
  from.translated = true;
  current_block_ = label;
  out_ = &out;
  for (const Instruction& instruction : from.contents) translate(instruction);

  const Instruction& terminator = *from.terminator;
  declarations_.move_to(terminator);
  location_ = terminator.location;
  // A phi reads its input only as its block starts, so it does no harm to set those of every successor.
  for (const auto& [phi, id] : from.phi_values) emit(assignment(phi_input(*phi), value(id)));
  switch (terminator.op) {
    case Op::OpBranch: return terminator[0];
    case Op::OpBranchConditional: return translate_branch(from, out);
    case Op::OpSwitch: return translate_switch(from, out);
    // As in GLSL, the invocation goes on as a helper: from the end of the construct that it is in.
    case Op::OpKill: out.push_back(statement_of(Form::discard, location_)); break;
    case Op::OpReturnValue:
      out.push_back(statement_of(Form::return_from, location_, conformed(value(terminator[0]), function_.return_type)));
      break;
    default: out.push_back(statement_of(Form::return_from, location_));
  }
  return 0;
}

Id Body::merge_after(const Block& header) {
  const Id merge = (*header.merge)[0];
  return block(merge).reached ? merge : 0;
}

Id Body::translate_loop(Id header, Statements& out) {
  const Block& from = block(header);
  const Id continue_target = (*from.merge)[1];
  Statement loop = statement_of(Form::loop, from.merge->location, {}, 2);
  constructs_.push_back({Construct::Kind::loop, (*from.merge)[0], header, continue_target});
  enter(header, loop.children[0].children);
  if (continue_target != header && block(continue_target).reached) {
    constructs_.back().kind = Construct::Kind::continuing;
    enter(continue_target, loop.children[1].children);
  }
  constructs_.pop_back();
  out.push_back(std::move(loop));
  return merge_after(from);
}

Id Body::translate_branch(const Block& from, Statements& out) {
  const Instruction& branch = *from.terminator;
  const Expression condition = conformed(value(branch[0]), Type::scalar(ScalarKind::boolean));
  const bool selects = from.merge && from.merge->op == Op::OpSelectionMerge;
  if (branch[1] == branch[2] && !selects) return branch[1];
  // A conditional `break` or `continue` leaves the statements after it at their depth.
  for (std::size_t side = 1; side <= 2 && !selects; ++side) {
    Statement leave =
        statement_of(Form::if_else, location_, side == 1 ? condition : unary(Operator::logical_not, condition), 1);
    if (!jump_to(branch[side], leave.children[0].children)) continue;
    out.push_back(std::move(leave));
    return branch[3 - side];
  }
  Statement choice = statement_of(Form::if_else, location_, condition, 2);
  if (selects) constructs_.push_back({Construct::Kind::selection, (*from.merge)[0]});
  if (branch[1] == branch[2]) {
    follow(branch[1], out);
  } else {
    follow(branch[1], choice.children[0].children);
    follow(branch[2], choice.children[1].children);
    out.push_back(std::move(choice));
  }
  if (!selects) return 0;
  constructs_.pop_back();
  return merge_after(from);
}

Id Body::translate_switch(const Block& from, Statements& out) {
  const Instruction& branch = *from.terminator;
  require(from.merge && from.merge->op == Op::OpSelectionMerge, "a switch has no OpSelectionMerge");
  const SourceLocation where = location_;
  Statement choice = statement_of(Form::switch_on, where, conformed(value(branch[0]), int_constant(0).type));
  std::map<Id, Case> cases;
  cases[branch[1]].statements.push_back(statement_of(Form::case_label, where));
  for (std::size_t i = 2; i < branch.size(); i += 2) {
    const Expression literal = int_constant(static_cast<std::int32_t>(branch[i]));
    cases[branch[i + 1]].statements.push_back(statement_of(Form::case_label, where, literal));
  }

  constructs_.push_back({Construct::Kind::switch_on, (*from.merge)[0]});
  std::vector<Id> with_bodies;
  for (auto& [label, one] : cases) {
    if (!jump_to(label, one.statements)) with_bodies.push_back(label);
  }
  constructs_.back().cases = {with_bodies.begin(), with_bodies.end()};
  for (const Id label : with_bodies) {
    Case& one = cases[label];
    Statement body = statement_of(Form::block, where);
    enter(label, body.children);
    one.statements.push_back(std::move(body));
    one.falls_to = std::exchange(constructs_.back().falls_to, 0);
    if (one.falls_to == 0) one.statements.push_back(statement_of(Form::break_out, where));
  }
  const Construct done = std::move(constructs_.back());
  constructs_.pop_back();
  append_in_order(cases, choice.children);

  if (done.leaves_loop) {
    out.push_back(statement_of(Form::expression, where, assignment(*done.leaves_loop, zero(done.leaves_loop->type))));
  }
  out.push_back(std::move(choice));
  if (done.leaves_loop) {
    Statement leave = statement_of(Form::if_else, where, done.leaves_loop, 1);
    jump_to(done.loop_merge, leave.children[0].children);
    out.push_back(std::move(leave));
  }
  return merge_after(from);
}

/// A declared local lives to the end of its statement block. One that is only assigned lives on.
void Body::keep_escaping_results(Statement& statement) const {
  for (Statement& child : statement.children) keep_escaping_results(child);
  if (statement.kind != Form::declare || !lives_[statement.index].escapes) return;
  const Type& type = function_.locals[statement.index].type;
  Expression local{.kind = Expression::Kind::local, .index = statement.index, .type = type};
  if (statement.expressions.empty()) statement.expressions.push_back(zero(type));
  statement.expressions[0] = assignment(std::move(local), std::move(statement.expressions[0]));
  statement.kind = Form::expression;
}

}  // namespace refgl::spirv
