#include "interp/ir/program.hpp"

#include "base/operations.hpp"
#include "texel/image_unit.hpp"

namespace refgl::interp::ir {
namespace {

/// Whether the instruction stays even if nothing uses its result.
bool is_root(const Instruction& instruction) {
  switch (instruction.opcode) {
    case Opcode::store:
    case Opcode::atomic:
    case Opcode::clear:
    case Opcode::discard:
    case Opcode::barrier:
    case Opcode::output:
    case Opcode::block:
    case Opcode::exit:
    case Opcode::end_block:
    case Opcode::guard:
    case Opcode::end_guard:
    case Opcode::loop:
    case Opcode::repeat: return true;
    default: return has_side_effect(instruction);
  }
}

/// Whether the instruction's operands are there for phis.
bool feeds_phis(Opcode opcode) { return opcode == Opcode::exit || opcode == Opcode::loop || opcode == Opcode::repeat; }

bool has_partner(Opcode opcode) {
  return opcode >= Opcode::block && opcode != Opcode::end_block && opcode != Opcode::end_guard;
}

/// For each instruction, its index among those that stay; no_value if it is dead.
std::vector<Value> number_live_instructions(const Program& program) {
  const PhiSources sources(program);
  std::vector<Value> numbers(program.size(), no_value);
  std::vector<Value> pending;
  const auto keep = [&](Value value) {
    if (numbers[value] != no_value) return;
    numbers[value] = 0;
    pending.push_back(value);
  };
  for (Value value = 0; value < program.size(); ++value) {
    if (is_root(program[value])) keep(value);
  }
  while (!pending.empty()) {
    const Value value = pending.back();
    pending.pop_back();
    if (program[value].opcode == Opcode::phi) {
      sources.for_each_incoming(value, keep);
    } else if (!feeds_phis(program[value].opcode)) {
      for (const Value operand : program.operands(value)) keep(operand);
    }
  }
  Value count = 0;
  for (Value& number : numbers) {
    if (number != no_value) number = count++;
  }
  return numbers;
}

}  // namespace

bool has_result(Opcode opcode) {
  return (opcode >= Opcode::unset && opcode <= Opcode::load) || opcode == Opcode::atomic || opcode == Opcode::size_of ||
         opcode == Opcode::result || opcode == Opcode::phi;
}

bool is_arithmetic(const Instruction& instruction) {
  if (instruction.opcode != Opcode::apply || instruction.operation() == Operation::select_double) return false;
  const OperandKind result = record_of(instruction.operation()).result;
  return result == OperandKind::float32 || result == OperandKind::float64;
}

bool has_side_effect(const Instruction& instruction) {
  if (instruction.opcode == Opcode::image) {
    using Kind = texel::ImageAccess::Kind;
    const auto kind = static_cast<Kind>(instruction.variant);
    return kind != Kind::load && kind != Kind::query_size && kind != Kind::query_samples;
  }
  return (instruction.opcode == Opcode::store || instruction.opcode == Opcode::atomic) &&
         !is_per_lane(instruction.space());
}

bool needs_quad(const Instruction& instruction) {
  if (instruction.opcode != Opcode::texture) return instruction.opcode == Opcode::neighbour;
  const auto kind = static_cast<texel::Lookup::Kind>(instruction.variant);
  return kind == texel::Lookup::Kind::implicit_lod || kind == texel::Lookup::Kind::query_lod;
}

PhiSources::PhiSources(const Program& program) : program_(program), next_(program.size(), no_value) {
  for (Value value = 0; value < program.size(); ++value) {
    const Instruction& edge = program[value];
    if (edge.opcode != Opcode::exit && edge.opcode != Opcode::repeat) continue;
    next_[value] = next_[edge.partner()];
    next_[edge.partner()] = value;
  }
}

Program without_dead_code(const Program& program) {
  const std::vector<Value> numbers = number_live_instructions(program);
  Program kept{.table = program.table,
               .notes = program.notes,
               .shared_words = program.shared_words,
               .private_words = program.private_words,
               .output_vertices = program.output_vertices,
               .output_vertex_words = program.output_vertex_words};
  kept.instructions.reserve(program.size());
  kept.operand_pool.reserve(program.operand_pool.size());
  for (Value value = 0; value < program.size(); ++value) {
    if (numbers[value] == no_value) continue;
    Instruction instruction = program[value];
    Value phi = no_value;
    if (feeds_phis(instruction.opcode)) {
      phi = program.first_phi(instruction.opcode == Opcode::loop ? value : instruction.partner());
    }
    instruction.first_operand = static_cast<std::uint32_t>(kept.operand_pool.size());
    for (const Value operand : program.operands(value)) {
      if (phi == no_value || numbers[phi++] != no_value) kept.operand_pool.push_back(numbers[operand]);
    }
    instruction.operand_count = static_cast<std::uint32_t>(kept.operand_pool.size()) - instruction.first_operand;
    if (has_partner(instruction.opcode)) instruction.immediate = numbers[instruction.partner()];
    kept.instructions.push_back(instruction);
  }
  return kept;
}

}  // namespace refgl::interp::ir
