#include "interp/code/analysis.hpp"

#include <algorithm>

#include "base/operations.hpp"

namespace refgl::interp {
namespace {

using ir::Opcode;
using ir::Value;

bool is_floating(OperandKind kind) { return kind == OperandKind::float32 || kind == OperandKind::float64; }

bool is_select(const ir::Instruction& instruction) {
  return instruction.opcode == Opcode::apply &&
         (instruction.operation() == Operation::select_word || instruction.operation() == Operation::select_double);
}

/// Whether the instruction's result is one of its operands, bit for bit.
bool only_moves(const ir::Instruction& instruction) {
  return is_select(instruction) || instruction.opcode == Opcode::neighbour || instruction.opcode == Opcode::note;
}

bool is_nan(const ir::Instruction& constant) {
  return constant.wide ? (constant.immediate << 1) > (0x7FFULL << 53) : (constant.immediate & 0x7FFFFFFF) > 0x7F800000;
}

class Analyzer {
 public:
  explicit Analyzer(const ir::Program& program)
      : program_(program),
        facts_(program.size()),
        has_side_effects_(std::any_of(program.instructions.begin(), program.instructions.end(), ir::has_side_effect)) {}

  std::vector<Facts> run() {
    for (const Value operand : program_.operand_pool) ++facts_[operand].uses;
    do {
      unsettled_ = false;
      for (Value value = 0; value < program_.size(); ++value) visit(value);
    } while (unsettled_);
    mark_observed_nans();
    return std::move(facts_);
  }

 private:
  /// Facts only grow, so passes end when nothing has changed that an earlier instruction relied on.
  void visit(Value value) {
    const ir::Instruction& instruction = program_[value];
    switch (instruction.opcode) {
      case Opcode::guard:
        facts_[value].divergent = facts_[program_.operands(value)[0]].rate == Rate::lane;
        [[fallthrough]];
      case Opcode::block:
        if (facts_[value].divergent) divergent_.push_back(value);
        break;
      case Opcode::end_guard:
      case Opcode::end_block:
        if (!divergent_.empty() && program_[divergent_.back()].partner() == value) divergent_.pop_back();
        break;
      case Opcode::exit:
        if (Facts& block = facts_[instruction.partner()];
            !block.divergent && !divergent_.empty() && divergent_.back() > instruction.partner()) {
          block.divergent = unsettled_ = true;
        }
        feed_phis(value, instruction.partner());
        break;
      case Opcode::loop: feed_phis(value, value); break;
      case Opcode::repeat: unsettled_ |= feed_phis(value, instruction.partner()); break;
      case Opcode::phi: break;
      default: derive(value); break;
    }
  }

  /// True if a phi's facts grew.
  bool feed_phis(Value edge, Value construct) {
    bool grew = false;
    Value phi = program_.first_phi(construct);
    for (const Value operand : program_.operands(edge)) {
      const Facts& source = facts_[operand];
      Facts& target = facts_[phi++];
      const Rate rate = std::max(source.rate, facts_[construct].divergent ? Rate::lane : Rate::batch);
      grew |= rate > target.rate || source.loose_nan > target.loose_nan || source.kept_nan > target.kept_nan;
      target.rate = std::max(target.rate, rate);
      target.loose_nan |= source.loose_nan;
      target.kept_nan |= source.kept_nan;
    }
    return grew;
  }

  void derive(Value value) {
    const ir::Instruction& instruction = program_[value];
    Facts& facts = facts_[value];
    facts.rate = least_rate(instruction);
    for (const Value operand : program_.operands(value)) facts.rate = std::max(facts.rate, facts_[operand].rate);
    if (facts.rate == Rate::constant) {
      facts.kept_nan = is_nan(instruction);
    } else if (only_moves(instruction)) {
      for (const Value operand : moved_operands(value)) {
        facts.loose_nan |= facts_[operand].loose_nan;
        facts.kept_nan |= facts_[operand].kept_nan;
      }
    } else if (is_arithmetic(instruction)) {
      facts.loose_nan = facts.rate == Rate::lane;
    } else {
      facts.kept_nan = true;
    }
  }

  Rate least_rate(const ir::Instruction& instruction) const {
    switch (instruction.opcode) {
      case Opcode::unset:
      case Opcode::constant: return Rate::constant;
      case Opcode::apply:
      case Opcode::join:
      case Opcode::half:
      case Opcode::neighbour:
      case Opcode::size_of: return Rate::draw;
      // A subscript is at fault only where control reaches it.
      case Opcode::note: return instruction.note() == ir::Note::index ? Rate::batch : Rate::draw;
      case Opcode::load:
        if (ir::is_per_lane(instruction.space())) return Rate::lane;
        // A stage may write to the very buffer that backs a uniform block.
        if (instruction.space() == ir::Space::uniform_block && has_side_effects_) return Rate::batch;
        return ir::is_writable(instruction.space()) ? Rate::batch : Rate::draw;
      default: return Rate::lane;
    }
  }

  std::span<const Value> moved_operands(Value value) const {
    return is_select(program_[value]) ? program_.operands(value).subspan(1) : program_.operands(value).first(1);
  }

  /// Follows each value whose bits are seen back through moves, to the last point at which no kept NaN mixes in.
  void mark_observed_nans() {
    std::vector<Value> pending;
    std::vector<bool> seen(program_.size());
    const auto observe = [&](Value value) {
      if (facts_[value].loose_nan && !seen[value]) pending.push_back(value);
      seen[value] = true;
    };
    for (Value value = 0; value < program_.size(); ++value) {
      const std::span<const Value> operands = program_.operands(value);
      for (std::size_t i = 0; i < operands.size(); ++i) {
        if (sees_bits(program_[value], i)) observe(operands[i]);
      }
    }
    const ir::PhiSources sources(program_);
    while (!pending.empty()) {
      const Value value = pending.back();
      pending.pop_back();
      const ir::Instruction& instruction = program_[value];
      const bool is_phi = instruction.opcode == Opcode::phi;
      if (!facts_[value].kept_nan && !(is_phi && program_[instruction.partner()].opcode == Opcode::loop)) {
        facts_[value].canonicalize = true;
      } else if (is_phi) {
        sources.for_each_incoming(value, observe);
      } else {
        for (const Value operand : moved_operands(value)) observe(operand);
      }
    }
  }

  static bool sees_bits(const ir::Instruction& instruction, std::size_t operand) {
    switch (instruction.opcode) {
      case Opcode::apply:
        return !is_select(instruction) && !is_floating(record_of(instruction.operation()).operands[operand]);
      case Opcode::half:
      case Opcode::store:
      case Opcode::image:
      case Opcode::output: return true;
      default: return false;
    }
  }

  const ir::Program& program_;
  std::vector<Facts> facts_;
  bool has_side_effects_;
  bool unsettled_ = false;
  std::vector<Value> divergent_;  ///< The open constructs that are.
};

}  // namespace

std::vector<Facts> analyze(const ir::Program& program) { return Analyzer(program).run(); }

}  // namespace refgl::interp
