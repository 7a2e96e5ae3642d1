// Turns instructions into steps. A value's register has the value's own number.
#include <algorithm>
#include <bit>
#include <utility>

#include "interp/code/allocation.hpp"
#include "interp/code/fusion.hpp"

namespace refgl::interp {
namespace {

using ir::Opcode;
using ir::Value;

constexpr std::uint32_t never = 0xFFFFFFFF;

Action action_of(Opcode opcode) {
  switch (opcode) {
    case Opcode::join: return Action::join;
    case Opcode::half: return Action::half;
    case Opcode::neighbour: return Action::neighbour;
    case Opcode::load: return Action::load;
    case Opcode::store: return Action::store;
    case Opcode::atomic: return Action::atomic;
    case Opcode::size_of: return Action::size_of;
    case Opcode::clear: return Action::clear;
    case Opcode::barrier: return Action::barrier;
    case Opcode::note: return Action::move;
    default: return Action::apply;
  }
}

class Generator {
 public:
  Generator(const ir::Program& program, const CodeOptions& options)
      : program_(program),
        options_(options),
        facts_(analyze(program)),
        expressions_(options.fuse ? find_fused_expressions(program, facts_) : std::vector<FusedTree>(program.size())),
        marks_(program.size() + 1) {}

  Code run() {
    code_.inputs.assign(options_.input_ports, no_address);
    code_.outputs.assign(options_.output_ports, no_address);
    code_.steps.reserve(program_.size() + 1);
    registers_.reserve(program_.size() + options_.output_ports);
    accesses_.reserve(registers_.capacity());
    for (Value value = 0; value < program_.size(); ++value) {
      add_register(facts_[value].rate != Rate::lane, program_[value].wide);
      code_.needs_quads |= ir::needs_quad(program_[value]);
      code_.has_side_effects |= ir::has_side_effect(program_[value]);
    }
    for (current_ = 0; current_ < program_.size(); ++current_) {
      marks_[current_].step = position();
      generate();
    }
    marks_[program_.size()].step = position();
    append({.action = Action::stop});
    for (Step& step : code_.steps) {
      if (step.is_control()) step.immediate = marks_[step.immediate].step;
    }
    allocate_registers(code_, std::move(registers_), options_.lanes);
    return std::move(code_);
  }

 private:
  struct Access {
    std::uint32_t first_write = never, last_read = 0;
  };
  struct Mark {
    std::uint32_t step = 0;   ///< An instruction's first. Control steps name instructions until all are known.
    std::uint32_t level = 0;  ///< Of a divergent block.
    bool exited = false;      ///< Of a block.
  };

  std::uint32_t position() const { return static_cast<std::uint32_t>(code_.steps.size()); }

  Address add_register(bool scalar, bool wide) {
    registers_.push_back({scalar, wide});
    accesses_.emplace_back();
    return static_cast<Address>(registers_.size() - 1);
  }

  void append(Step step, Address result = no_address, std::span<const Address> operands = {}) {
    step.source = std::min(current_, program_.size() - 1);
    for (const Address operand : operands) {
      if (registers_[operand].scalar) step.scalars |= 1U << step.operand_count;
      step.operands[step.operand_count++] = operand;
      accesses_[operand].last_read = position();
    }
    if (result != no_address) {
      step.result = result;
      step.wide = registers_[result].wide;
      if (registers_[result].scalar) step.scalars |= Step::scalar_result;
      if (result < facts_.size() && facts_[result].rate == Rate::draw) {
        code_.prologue.push_back(step);
        return;
      }
      note_write(result);
    }
    code_.steps.push_back(step);
  }

  void note_write(Address result) {
    accesses_[result].first_write = std::min(accesses_[result].first_write, position());
  }

  void copy(Action action, Address to, Address from) { append({.action = action}, to, std::array{from}); }

  void generate() {
    const ir::Instruction& instruction = program_[current_];
    switch (instruction.opcode) {
      case Opcode::nop:
      case Opcode::phi: break;
      case Opcode::unset:
      case Opcode::constant:
        registers_[current_].address = static_cast<Address>(2 * code_.constants.size());
        code_.constants.push_back(instruction.immediate);
        break;
      case Opcode::input: code_.inputs[instruction.immediate] = current_; break;
      case Opcode::output: output(instruction); break;
      case Opcode::texture:
      case Opcode::image: request(instruction); break;
      case Opcode::result:
        code_.requests.back().results[instruction.variant] = current_;
        accesses_[current_].first_write = position() - 1;
        break;
      case Opcode::discard:
        code_.discards = true;
        append({.action = Action::discard});
        break;
      case Opcode::block: open_block(); break;
      case Opcode::exit: exit(instruction.partner()); break;
      case Opcode::guard: guard(instruction); break;
      case Opcode::end_block:
      case Opcode::end_guard: close_construct(); break;
      case Opcode::loop: open_loop(); break;
      case Opcode::repeat: repeat(instruction.partner()); break;
      default: compute(instruction); break;
    }
    if (facts_[current_].canonicalize) {
      const Operation operation = instruction.wide ? Operation::canonicalize_double : Operation::canonicalize_float;
      append({.action = Action::apply, .variant = static_cast<std::uint8_t>(operation)}, current_,
             std::array{current_});
    }
  }

  void compute(const ir::Instruction& instruction) {
    const FusedTree& expression = expressions_[current_];
    if (expression.absorbed) return;
    if (expression.fused) {
      append({.action = Action::fused, .variant = *expression.fused}, current_,
             std::span(expression.leaves).first(expression.leaf_count));
      return;
    }
    const bool all_alike = instruction.opcode == Opcode::neighbour && registers_[current_].scalar;
    append({.action = all_alike ? Action::move : action_of(instruction.opcode),
            .variant = instruction.variant,
            .detail = instruction.detail,
            .immediate = static_cast<std::uint32_t>(instruction.immediate)},
           ir::has_result(instruction.opcode) ? current_ : no_address, program_.operands(current_));
  }

  void request(const ir::Instruction& instruction) {
    Request request;
    request.operands.fill(no_address);
    request.results.fill(no_address);
    std::uint64_t given = instruction.immediate;
    for (const Value operand : program_.operands(current_)) {
      const int index = std::countr_zero(given);
      given &= given - 1;
      request.operands[index] = operand;
      if (registers_[operand].scalar) request.scalars |= 1U << index;
      accesses_[operand].last_read = position() + 1;  // It must outlive the results.
    }
    append({.action = instruction.opcode == Opcode::texture ? Action::texture : Action::image,
            .variant = instruction.variant,
            .detail = instruction.detail,
            .immediate = static_cast<std::uint32_t>(code_.requests.size())});
    code_.requests.push_back(request);
  }

  void output(const ir::Instruction& instruction) {
    Address& port = code_.outputs[instruction.immediate];
    port = program_.operands(current_)[0];
    if (!registers_[port].scalar && !code_.has_side_effects) return;
    const Address slot = add_register(false, false);
    copy(code_.has_side_effects ? Action::merge : Action::move, slot, port);
    port = slot;
  }

  /// Where to go when no lane is active: the nearest point at which some may be waiting.
  Value next_rejoin() const { return divergent_.empty() ? program_.size() : program_[divergent_.back()].partner(); }

  std::uint32_t open_level() {
    divergent_.push_back(current_);
    code_.levels = std::max(code_.levels, static_cast<std::uint32_t>(divergent_.size()));
    return static_cast<std::uint32_t>(divergent_.size() - 1);
  }

  void open_block() {
    if (facts_[current_].divergent) marks_[current_].level = open_level();
  }

  void close_construct() {
    if (next_rejoin() != current_) return;
    divergent_.pop_back();
    append(
        {.action = Action::rejoin, .immediate = next_rejoin(), .level = static_cast<std::uint32_t>(divergent_.size())});
  }

  void guard(const ir::Instruction& instruction) {
    Step step{.action = Action::branch, .detail = instruction.variant, .immediate = instruction.partner() + 1};
    if (facts_[current_].divergent) {
      step.action = Action::guard;
      step.level = open_level();
    }
    const FusedTree& test = expressions_[current_];
    step.variant = test.fused.value_or(0);
    append(step, no_address, test.fused ? std::span(test.leaves).first(test.leaf_count) : program_.operands(current_));
  }

  void exit(Value block) {
    const bool divergent = facts_[block].divergent;
    // Before the first exit no lane has a value in the phis, unless a loop brings it round again.
    const bool first = !std::exchange(marks_[block].exited, true) && (loops_.empty() || loops_.back() < block);
    Value phi = program_.first_phi(block);
    for (const Value operand : program_.operands(current_)) {
      if (first && facts_[operand].uses == 1 && can_share(operand, phi, marks_[block].step)) {
        share(operand, phi);
      } else {
        copy(first || !divergent ? Action::move : Action::merge, phi, operand);
      }
      ++phi;
    }
    const Value end = program_[block].partner();
    if (end == current_ + 1) return;
    append(divergent ? Step{.action = Action::leave, .immediate = next_rejoin(), .level = marks_[block].level}
                     : Step{.action = Action::jump, .immediate = end});
  }

  /// Whether the value can be computed straight into the phi's cells, which are vacant from the given step on.
  bool can_share(Address value, Address phi, std::uint32_t vacant_from) const {
    const std::uint32_t written = accesses_[value].first_write;
    return written != never && written >= vacant_from && registers_[value].same_as == no_address &&
           registers_[value].scalar == registers_[phi].scalar;
  }

  void share(Address value, Address phi) {
    registers_[value].same_as = phi;
    accesses_[phi].first_write = std::min(accesses_[phi].first_write, accesses_[value].first_write);
  }

  void open_loop() {
    code_.has_loops = true;
    loops_.push_back(current_);
    Value phi = current_ + 1;
    for (const Value operand : program_.operands(current_)) copy(Action::move, phi++, operand);
  }

  /// Lanes that have left the loop never read its phis again, so these copies need no mask.
  void repeat(Value loop) {
    const std::uint32_t top = marks_[loop + 1].step;
    const std::span<const Value> given = program_.operands(current_);
    std::vector<Address> sources(given.begin(), given.end());
    Value phi = loop + 1;
    for (Address& source : sources) {
      if (source != phi++ && source > loop && source <= loop + given.size()) {
        const Address saved = add_register(registers_[source].scalar, registers_[source].wide);
        copy(Action::move, saved, std::exchange(source, saved));
      }
    }
    phi = loop + 1;
    for (const Address source : sources) {
      if (source != phi && can_share(source, phi, std::max(top, accesses_[phi].last_read))) {
        share(source, phi);
      } else if (source != phi) {
        copy(Action::move, phi, source);
      }
      ++phi;
    }
    loops_.pop_back();
    append({.action = Action::repeat, .result = top, .immediate = next_rejoin(), .level = current_ - loop});
  }

  const ir::Program& program_;
  const CodeOptions& options_;
  const std::vector<Facts> facts_;
  const std::vector<FusedTree> expressions_;
  Code code_;
  std::vector<Register> registers_;
  std::vector<Access> accesses_;          ///< By register.
  std::vector<Mark> marks_;               ///< By instruction.
  std::vector<Value> divergent_, loops_;  ///< The open constructs of each kind.
  Value current_ = 0;
};

}  // namespace

Code generate_code(const ir::Program& program, const CodeOptions& options) { return Generator(program, options).run(); }

}  // namespace refgl::interp
