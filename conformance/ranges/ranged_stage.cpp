#include "conformance/ranges/ranged_stage.hpp"

#include <utility>

#include "base/float_mode.hpp"
#include "glsl/tree.hpp"
#include "interp/ir/builder.hpp"
#include "interp/ir/precision.hpp"
#include "interp/lowered.hpp"

namespace refgl::conformance {
namespace ranged {
namespace {

using ir::Opcode;
using ir::Value;

constexpr std::size_t most_terms = 16, most_factors = 8;

bool is_operation(const ir::Instruction& instruction, Operation operation) {
  return instruction.opcode == Opcode::apply && instruction.operation() == operation;
}

/// Values that are compared or made whole. A choice narrows them, which a chain that looked through them would lose.
std::vector<bool> decided_values(const ir::Program& program) {
  std::vector<bool> decided(program.size());
  for (Value value = 0; value < program.size(); ++value) {
    if (program[value].opcode != Opcode::apply) continue;
    const Operation operation = program[value].operation();
    if (record_of(operation).result != OperandKind::boolean && operation != Operation::floor_float) continue;
    for (const Value operand : program.operands(value)) decided[operand] = true;
  }
  return decided;
}

void gather_chain(ir::Program& program, Value value, const std::vector<bool>& decided) {
  ir::Instruction chain = program[value];
  const bool is_product = chain.operation() == Operation::multiply_float;
  const std::array<Value, 2> operands = {program.operands(value)[0], program.operands(value)[1]};
  if (is_product && operands[0] == operands[1]) return;
  const bool subtracts = chain.operation() == Operation::subtract_float;
  const Operation link = is_product ? Operation::multiply_float : Operation::add_float;

  std::vector<Value> links;
  for (int side = 0; side < 2; ++side) {
    Value operand = operands[side];
    bool negated = subtracts && side == 1;
    for (; !is_product && is_operation(program[operand], Operation::negate_float); negated = !negated)
      operand = program.operands(operand)[0];
    const ir::Instruction& inner = program[operand];
    const std::span<const Value> parts = program.operands(operand);
    const bool joins = is_operation(inner, link) && inner.detail == chain.detail && !ir::is_precise(chain) &&
                       !decided[operand] && (!is_product || parts[0] != parts[1]) &&
                       links.size() + parts.size() < (is_product ? most_factors : most_terms);
    const std::size_t count = joins ? parts.size() : 1;
    const std::uint64_t signs = (joins ? inner.immediate : 0) ^ (negated ? (1U << count) - 1 : 0);
    chain.immediate |= signs << links.size();
    for (std::size_t i = 0; i < count; ++i) links.push_back(joins ? parts[i] : operand);
  }
  chain.variant = static_cast<std::uint8_t>(link);
  chain.first_operand = static_cast<std::uint32_t>(program.operand_pool.size());
  chain.operand_count = static_cast<std::uint32_t>(links.size());
  program.operand_pool.insert(program.operand_pool.end(), links.begin(), links.end());
  program.instructions[value] = chain;
}

/// The instructions from `first` to `last` run or not, and the phis that follow them differ, as the guard goes.
struct Control {
  Value guard, first, last;
};

std::vector<Control> controls_of(const ir::Program& program) {
  std::vector<Control> controls;
  std::vector<std::size_t> open_guards;
  std::vector<Value> open_loops;
  const auto reach = [&](Value opener, Value last) {
    const auto loop = std::upper_bound(open_loops.begin(), open_loops.end(), opener);
    for (const std::size_t open : open_guards) {
      Control& control = controls[open];
      if (control.guard < opener) continue;
      control.last = std::max(control.last, last);
      if (loop != open_loops.end()) control.first = std::min(control.first, *loop);
    }
  };
  for (Value value = 0; value < program.size(); ++value) {
    switch (program[value].opcode) {
      case Opcode::guard:
        open_guards.push_back(controls.size());
        controls.push_back({value, value, program[value].partner()});
        break;
      case Opcode::end_guard: open_guards.pop_back(); break;
      case Opcode::loop: open_loops.push_back(value); break;
      case Opcode::repeat: open_loops.pop_back(); break;
      case Opcode::exit: reach(program[value].partner(), program[program[value].partner()].partner()); break;
      case Opcode::discard: reach(0, program.size() - 1); break;
      default: break;
    }
  }
  for (Control& control : controls) {
    while (control.last + 1 < program.size() && program[control.last + 1].opcode == Opcode::phi) ++control.last;
  }
  return controls;
}

/// The last instruction that needs each value, counting all of a loop that reads it in every iteration.
std::vector<Value> last_uses(const ir::Program& program) {
  std::vector<Value> last(program.size());
  std::vector<Value> open_loops;
  for (Value value = 0; value < program.size(); ++value) {
    const ir::Instruction& instruction = program[value];
    const bool is_loop_phi = instruction.opcode == Opcode::phi && program[instruction.partner()].opcode == Opcode::loop;
    last[value] = is_loop_phi ? program[instruction.partner()].partner() : value;
    for (const Value operand : program.operands(value)) {
      const auto loop = std::upper_bound(open_loops.begin(), open_loops.end(), operand);
      last[operand] = std::max(last[operand], loop == open_loops.end() ? value : program[*loop].partner());
    }
    if (instruction.opcode == Opcode::loop) open_loops.push_back(value);
    if (instruction.opcode == Opcode::repeat) open_loops.pop_back();
  }
  return last;
}

}  // namespace

ir::Program with_chains_gathered(ir::Program program) {
  const std::vector<bool> decided = decided_values(program);
  for (Value value = 0; value < program.size(); ++value) {
    const auto is = [&](Operation operation) { return is_operation(program[value], operation); };
    if (is(Operation::add_float) || is(Operation::subtract_float) || is(Operation::multiply_float))
      gather_chain(program, value, decided);
  }
  return ir::without_dead_code(program);
}

std::vector<bool> derivative_sources(const ir::Program& program) {
  std::vector<bool> feeds(program.size());
  if (std::none_of(program.instructions.begin(), program.instructions.end(), ir::needs_quad)) return feeds;
  const ir::PhiSources sources(program);
  std::vector<Control> controls = controls_of(program);
  std::vector<Value> pending, private_stores;
  // Where it matters to a derivative whether an invocation comes by.
  std::vector<bool> sensitive(program.size());
  const auto mark = [&](Value value) {
    if (!feeds[value]) pending.push_back(value);
    feeds[value] = true;
  };
  for (Value value = 0; value < program.size(); ++value) {
    const ir::Instruction& instruction = program[value];
    if (instruction.opcode == Opcode::store && instruction.space() == ir::Space::invocation)
      private_stores.push_back(value);
    if (!ir::needs_quad(instruction)) continue;
    sensitive[value] = true;
    for (const Value operand : program.operands(value)) mark(operand);
  }
  do {
    while (!pending.empty()) {
      const Value value = pending.back();
      pending.pop_back();
      const Opcode opcode = program[value].opcode;
      for (const Value operand : program.operands(value)) mark(operand);
      if (opcode == Opcode::phi) sources.for_each_incoming(value, mark);
      if (opcode == Opcode::phi || opcode == Opcode::store) sensitive[value] = true;
      if (opcode != Opcode::load || program[value].space() != ir::Space::invocation) continue;
      for (const Value store : std::exchange(private_stores, {})) mark(store);
    }
    std::vector<Value> before(program.size() + 1);
    for (Value value = 0; value < program.size(); ++value) before[value + 1] = before[value] + sensitive[value];
    for (const Control& control : controls) {
      if (before[control.last + 1] != before[control.first]) mark(control.guard);
    }
  } while (!pending.empty());
  return feeds;
}

SlotAssignment assign_slots(const ir::Program& program) {
  const std::vector<Value> last = last_uses(program);
  std::vector<std::vector<Value>> ending(program.size());
  std::array<std::vector<std::uint32_t>, 2> unused;  // Single slots, then pairs.
  SlotAssignment slots{std::vector<std::uint32_t>(program.size())};
  const auto assign = [&](Value value) {
    std::vector<std::uint32_t>& pool = unused[program[value].wide];
    if (pool.empty()) pool.push_back(std::exchange(slots.count, slots.count + (program[value].wide ? 2 : 1)));
    slots.slot[value] = pool.back();
    pool.pop_back();
    ending[last[value]].push_back(value);
  };
  for (Value value = 0; value < program.size(); ++value) {
    const Opcode opcode = program[value].opcode;
    if (opcode == Opcode::block || opcode == Opcode::loop) {
      for (Value phi = program.first_phi(value); phi < program.size() && program[phi].opcode == Opcode::phi; ++phi)
        assign(phi);
    } else if (opcode == Opcode::constant) {
      slots.slot[value] = std::exchange(slots.count, slots.count + (program[value].wide ? 2 : 1));
    } else if (opcode != Opcode::phi && ir::has_result(opcode)) {
      assign(value);
    }
    for (const Value ended : ending[value]) unused[program[ended].wide].push_back(slots.slot[ended]);
  }
  return slots;
}

}  // namespace ranged

namespace {

constexpr std::uint32_t most_slots = 1 << 15;
/// Of all the lanes that run together.
constexpr std::uint64_t most_private_words = 1 << 24;

void describe_stage(RangedStage& stage) {
  using interp::ir::Opcode;
  interp::Traits& traits = stage.traits;
  for (const interp::ir::Instruction& instruction : stage.program.instructions) {
    if (instruction.opcode == Opcode::input && instruction.immediate < traits.reads_input.size())
      traits.reads_input[instruction.immediate] = true;
    if (instruction.opcode == Opcode::output) traits.writes_output[instruction.immediate] = true;
    traits.discards |= instruction.opcode == Opcode::discard;
    traits.needs_quads |= interp::ir::needs_quad(instruction);
    traits.has_side_effects |= interp::ir::has_side_effect(instruction);
  }
  const interp::ir::Program& program = stage.program;
  const std::uint64_t emitted =
      stage.kind == Stage::geometry ? program.output_vertices * program.output_vertex_words : 0;
  const std::uint64_t words = std::max<std::uint64_t>(program.private_words + emitted, 1);
  traits.batch_lanes =
      static_cast<int>(std::clamp<std::uint64_t>((1 << 16) / words, 1, max_lanes / lane_group)) * lane_group;
  if (stage.kind == Stage::tess_control) traits.batch_lanes = std::max(traits.batch_lanes, 2 * lane_group);
  const std::uint64_t group = std::uint64_t{stage.local_size[0]} * stage.local_size[1] * stage.local_size[2];
  if (stage.slots.count > most_slots || words * std::max<std::uint64_t>(group, traits.batch_lanes) > most_private_words)
    stage.unmodelled = "the shader has too many variables to follow";
}

}  // namespace

std::shared_ptr<const RangedStage> prepare_ranges(const interp::Executable& executable,
                                                  const layout::StageLinkage& linkage) {
  const DefaultFloatMode mode;
  auto stage = std::make_shared<RangedStage>();
  stage->source = executable.source;
  stage->kind = executable.source->interface.stage;
  stage->traits = executable.traits;
  stage->local_size = executable.local_size;
  stage->inputs = linkage.inputs;
  try {
    stage->program = ranged::with_chains_gathered(interp::literal_program(executable, linkage));
  } catch (const interp::ir::LimitExceeded&) {
    stage->program = executable.program;  // It still tells which memory the stage may write.
    stage->unmodelled = "the shader is too large to follow";
    return stage;
  }
  stage->slots = ranged::assign_slots(stage->program);
  stage->feeds_derivative = ranged::derivative_sources(stage->program);
  describe_stage(*stage);
  return stage;
}

const interp::Traits& traits(const RangedStage& stage) { return stage.traits; }

}  // namespace refgl::conformance
