#include "interp/ir/flow.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace refgl::interp::ir {

void Flow::write(Cell cell, Value value) {
  if (cells_[cell] == value) return;
  if (!open_.empty() && cell < open_.back().cell_count) journal_.push_back({cell, cells_[cell]});
  cells_[cell] = value;
}

std::uint32_t& Flow::mark_of(Cell cell) {
  if (cell >= marks_.size()) marks_.resize(cells_.size());
  return marks_[cell];
}

void Flow::open(Value opener) {
  open_.push_back({.opener = opener,
                   .cell_count = cell_count(),
                   .journal_mark = journal_.size(),
                   .scope_mark = builder_.scope_mark()});
}

Flow::Construct Flow::take_innermost() {
  Construct construct = std::move(open_.back());
  open_.pop_back();
  if (construct.holds_loop && !open_.empty()) open_.back().holds_loop = true;
  return construct;
}

void Flow::close(const Construct& construct, Value closer) {
  builder_.program().instructions[construct.opener].immediate = closer;
  builder_.close_scope(construct.scope_mark);
  for (; journal_.size() > construct.journal_mark; journal_.pop_back()) {
    const Change& change = journal_.back();
    if (change.cell < construct.cell_count) cells_[change.cell] = change.value;
  }
}

Flow::Label Flow::open_block() {
  open(builder_.emit({.opcode = Opcode::block}));
  return static_cast<Label>(open_.size() - 1);
}

void Flow::exit(Label label) {
  Construct& block = open_[static_cast<std::size_t>(label)];
  Exit exit{.instruction = builder_.emit({.opcode = Opcode::exit, .immediate = block.opener})};
  builder_.spend(static_cast<std::int64_t>(journal_.size() - block.journal_mark) / 16);
  for (std::size_t entry = block.journal_mark; entry < journal_.size(); ++entry) {
    const Cell cell = journal_[entry].cell;
    if (cell < block.cell_count && std::exchange(mark_of(cell), 1) == 0) exit.changes.push_back({cell, cells_[cell]});
  }
  for (const Change& change : exit.changes) mark_of(change.cell) = 0;
  builder_.spend(static_cast<std::int64_t>(exit.changes.size()));
  block.exits.push_back(std::move(exit));
  reachable_ = false;
}

void Flow::close_block() {
  // A block that is left only at its end, as most functions are, needs no instructions.
  std::vector<Instruction>& instructions = builder_.program().instructions;
  if (std::vector<Exit>& exits = open_.back().exits;
      exits.size() == 1 && exits[0].instruction + 1 == instructions.size()) {
    instructions.back().opcode = Opcode::nop;
    exits.clear();
    reachable_ = true;
  }
  if (reachable_ && open_.back().exits.empty()) {
    instructions[take_innermost().opener].opcode = Opcode::nop;
    return;
  }
  if (reachable_) exit(static_cast<Label>(open_.size() - 1));
  const Construct block = take_innermost();
  close(block, builder_.emit({.opcode = Opcode::end_block}));
  merge(block);
  reachable_ = !block.exits.empty();
}

void Flow::merge(const Construct& block) {
  std::vector<Cell> changed;
  for (const Exit& exit : block.exits) {
    for (const Change& change : exit.changes) {
      std::uint32_t& row = mark_of(change.cell);
      if (row != 0) continue;
      changed.push_back(change.cell);
      row = static_cast<std::uint32_t>(changed.size());
    }
  }
  // A row for each cell, and in it the cell's value at each exit.
  const std::size_t exits = block.exits.size();
  builder_.spend(static_cast<std::int64_t>(changed.size() * exits));
  std::vector<Value> incoming;
  incoming.reserve(changed.size() * exits);
  for (const Cell cell : changed) incoming.insert(incoming.end(), exits, cells_[cell]);
  for (std::size_t column = 0; column < exits; ++column) {
    for (const Change& change : block.exits[column].changes) {
      incoming[(mark_of(change.cell) - 1) * exits + column] = change.value;
    }
  }

  std::vector<std::size_t> rows_with_phis;
  for (std::size_t row = 0; row < changed.size(); ++row) {
    mark_of(changed[row]) = 0;
    const std::span<const Value> values = std::span(incoming).subspan(row * exits, exits);
    Value value = values.front();
    // Invocations leave a loop at different times, so what it computes comes out through a phi.
    const bool from_loop = block.holds_loop && value > block.opener && !builder_.constant_value(value);
    if (from_loop || std::count(values.begin(), values.end(), value) != std::ssize(values)) {
      value = builder_.emit({.opcode = Opcode::phi, .wide = builder_.is_wide(value), .immediate = block.opener});
      rows_with_phis.push_back(row);
    }
    write(changed[row], value);
  }
  std::vector<Value> operands(rows_with_phis.size());
  for (std::size_t column = 0; column < exits; ++column) {
    for (std::size_t i = 0; i < operands.size(); ++i) operands[i] = incoming[rows_with_phis[i] * exits + column];
    builder_.set_operands(block.exits[column].instruction, operands);
  }
}

void Flow::open_guard(Value condition, bool negated) {
  const Instruction& test = builder_.program()[condition];
  if (test.opcode == Opcode::apply && test.operation() == Operation::not_word) {
    condition = builder_.program().operands(condition)[0];
    negated = !negated;
  }
  open(builder_.emit({.opcode = Opcode::guard, .variant = static_cast<std::uint8_t>(negated)}, std::array{condition}));
}

void Flow::close_guard() {
  close(take_innermost(), builder_.emit({.opcode = Opcode::end_guard}));
  reachable_ = true;
}

void Flow::open_loop(std::vector<Cell> changing) {
  std::vector<Value> initial;
  initial.reserve(changing.size());
  for (const Cell cell : changing) initial.push_back(cells_[cell]);
  const Value loop = builder_.emit({.opcode = Opcode::loop}, initial);
  open(loop);
  for (const Cell cell : changing) {
    write(cell, builder_.emit({.opcode = Opcode::phi, .wide = builder_.is_wide(cells_[cell]), .immediate = loop}));
  }
  open_.back().holds_loop = true;
  open_.back().changing = std::move(changing);
}

void Flow::close_loop() {
  const Construct loop = take_innermost();
  std::vector<Value> next;
  next.reserve(loop.changing.size());
  for (const Cell cell : loop.changing) {
    next.push_back(reachable_ ? cells_[cell] : loop.opener + 1 + static_cast<Value>(next.size()));
  }
  close(loop, builder_.emit({.opcode = Opcode::repeat, .immediate = loop.opener}, next));
  reachable_ = false;
}

}  // namespace refgl::interp::ir
