// The validator and the printer.
#include <fmt/core.h>

#include <array>
#include <bit>
#include <string_view>

#include "base/operations.hpp"
#include "interp/ir/program.hpp"

namespace refgl::interp::ir {
namespace {

constexpr std::array<std::string_view, static_cast<std::size_t>(Opcode::phi) + 1> opcode_names = {
    "nop",   "unset",  "constant",  "input", "apply",     "join",  "half",   "neighbour", "note",    "load",
    "store", "atomic", "size_of",   "clear", "texture",   "image", "result", "discard",   "barrier", "output",
    "block", "exit",   "end_block", "guard", "end_guard", "loop",  "repeat", "phi"};
constexpr std::array<std::string_view, static_cast<std::size_t>(Space::output_vertex) + 1> space_names = {
    "uniforms",      "context",        "table",  "uniform_block", "input_vertex",
    "storage_block", "atomic_counter", "shared", "invocation",    "output_vertex"};

bool opens_construct(Opcode opcode) {
  return opcode == Opcode::block || opcode == Opcode::guard || opcode == Opcode::loop;
}
bool closes_construct(Opcode opcode) {
  return opcode == Opcode::end_block || opcode == Opcode::end_guard || opcode == Opcode::repeat;
}

class Validator {
 public:
  explicit Validator(const Program& program) : program_(program), enclosing_(program.size(), no_value) {}

  std::string run() {
    for (Value value = 0; value < program_.size(); ++value) {
      const char* fault = operand_fault(value);
      if (fault == nullptr) fault = shape_fault(value);
      if (fault == nullptr) fault = nesting_fault(value);
      if (fault != nullptr) return fmt::format("%{}: {}", value, fault);
    }
    return open_.empty() ? "" : fmt::format("%{}: it is never closed", open_.back());
  }

 private:
  const char* operand_fault(Value value) const {
    const Instruction& instruction = program_[value];
    if (std::size_t{instruction.first_operand} + instruction.operand_count > program_.operand_pool.size()) {
      return "its operands lie outside the pool";
    }
    for (const Value operand : program_.operands(value)) {
      if (operand >= value) return "an operand is used before it is defined";
      const Opcode producer = program_[operand].opcode;
      const bool fits = instruction.opcode == Opcode::result ? producer == Opcode::texture || producer == Opcode::image
                                                             : has_result(producer);
      if (!fits) return "an operand has no result";
      const Value loop = enclosing_[operand];
      if (loop != no_value && program_[loop].partner() < value) return "a value leaves its loop without a phi";
    }
    return nullptr;
  }

  /// Checks the number and the widths of the operands.
  const char* shape_fault(Value value) const {
    const Instruction& instruction = program_[value];
    std::vector<bool> widths;
    switch (instruction.opcode) {
      case Opcode::apply: {
        if (instruction.variant >= operation_count) return "there is no such operation";
        const OperationRecord& record = record_of(instruction.operation());
        if (instruction.wide != (record.result == OperandKind::float64)) return "its result has the wrong width";
        for (int i = 0; i < record.operand_count; ++i) widths.push_back(record.operands[i] == OperandKind::float64);
        break;
      }
      case Opcode::half: widths = {true}; break;
      case Opcode::note:
        if (instruction.immediate >= program_.notes.size()) return "it has no text";
        widths = {instruction.wide};
        if (instruction.note() == Note::either) widths.push_back(instruction.wide);
        if (instruction.note() == Note::index || instruction.note() == Note::undefined_if) widths.push_back(false);
        break;
      case Opcode::neighbour:
      case Opcode::size_of:
      case Opcode::clear:
      case Opcode::result:
      case Opcode::output:
      case Opcode::guard: widths.resize(1); break;
      case Opcode::join:
      case Opcode::load: widths.resize(2); break;
      case Opcode::store: widths.resize(3); break;
      case Opcode::atomic: widths.resize(4); break;
      case Opcode::texture:
      case Opcode::image: widths.resize(std::popcount(instruction.immediate)); break;
      case Opcode::loop: widths = phi_widths(value); break;
      case Opcode::exit:
      case Opcode::repeat:
        if (!is_open(instruction.partner(), instruction.opcode == Opcode::exit ? Opcode::block : Opcode::loop)) {
          return "its target does not enclose it";
        }
        widths = phi_widths(instruction.partner());
        break;
      default: break;
    }
    if (widths.size() != instruction.operand_count) return "it has the wrong number of operands";
    for (std::size_t i = 0; i < widths.size(); ++i) {
      if (program_[program_.operands(value)[i]].wide != widths[i]) return "an operand has the wrong width";
    }
    return nullptr;
  }

  const char* nesting_fault(Value value) {
    const Instruction& instruction = program_[value];
    const Opcode opcode = instruction.opcode;
    if (opens_construct(opcode)) {
      if (instruction.immediate <= value || instruction.immediate >= program_.size()) return "it has no end";
      open_.push_back(value);
      if (opcode == Opcode::loop) loops_.push_back(value);
    } else if (closes_construct(opcode)) {
      const Opcode opener = opcode == Opcode::end_block   ? Opcode::block
                            : opcode == Opcode::end_guard ? Opcode::guard
                                                          : Opcode::loop;
      if (open_.empty() || program_[open_.back()].opcode != opener || program_[open_.back()].partner() != value) {
        return "it does not close the innermost construct";
      }
      open_.pop_back();
      if (opcode == Opcode::repeat) loops_.pop_back();
    } else if (opcode == Opcode::output && !open_.empty()) {
      return "an output lies inside control flow";
    } else if (opcode == Opcode::phi && !follows_its_construct(value)) {
      return "a phi is not where its construct puts it";
    }
    const bool everywhere = opcode == Opcode::constant || opcode == Opcode::unset;
    if (!everywhere && !loops_.empty()) enclosing_[value] = loops_.back();
    return nullptr;
  }

  bool is_open(Value construct, Opcode opcode) const {
    for (const Value open : open_) {
      if (open == construct) return program_[open].opcode == opcode;
    }
    return false;
  }

  bool follows_its_construct(Value phi) const {
    const Value construct = program_[phi].partner();
    if (construct >= phi) return false;
    return program_.first_phi(construct) == phi ||
           (program_[phi - 1].opcode == Opcode::phi && program_[phi - 1].partner() == construct);
  }

  std::vector<bool> phi_widths(Value construct) const {
    std::vector<bool> widths;
    for (Value phi = program_.first_phi(construct); phi < program_.size() && program_[phi].opcode == Opcode::phi;
         ++phi) {
      widths.push_back(program_[phi].wide);
    }
    return widths;
  }

  const Program& program_;
  std::vector<Value> enclosing_;  ///< Each value's innermost loop.
  std::vector<Value> open_, loops_;
};

/// What stands between an instruction's name and its operands.
std::string attributes(const Instruction& instruction) {
  switch (instruction.opcode) {
    case Opcode::constant: return fmt::format(" {:#x}", instruction.immediate);
    case Opcode::input:
    case Opcode::output:
    case Opcode::clear: return fmt::format(" {}", instruction.immediate);
    case Opcode::half:
    case Opcode::neighbour:
    case Opcode::note:
    case Opcode::barrier:
    case Opcode::result: return fmt::format(" {}", instruction.variant);
    case Opcode::size_of: return fmt::format(" {}", space_names[instruction.variant]);
    case Opcode::load:
    case Opcode::store: return fmt::format(" {}+{}", space_names[instruction.variant], instruction.immediate);
    case Opcode::atomic:
      return fmt::format(" {} {}+{}", instruction.detail, space_names[instruction.variant], instruction.immediate);
    case Opcode::texture:
    case Opcode::image:
      return fmt::format(" {}.{} {:#x}", instruction.variant, instruction.detail, instruction.immediate);
    case Opcode::guard: return instruction.variant != 0 ? " not" : "";
    case Opcode::exit: return fmt::format(" @{}", instruction.immediate);
    default: return "";
  }
}

}  // namespace

std::string validate(const Program& program) { return Validator(program).run(); }

std::string to_text(const Program& program) {
  std::string text;
  std::size_t depth = 0;
  for (Value value = 0; value < program.size(); ++value) {
    const Instruction& instruction = program[value];
    const Opcode opcode = instruction.opcode;
    if (closes_construct(opcode) && depth > 0) --depth;
    text.append(2 * depth, ' ');
    if (has_result(opcode) || opcode == Opcode::texture || opcode == Opcode::image)
      text += fmt::format("%{} = ", value);
    if (opcode == Opcode::block) text += fmt::format("@{}: ", value);
    text += opcode == Opcode::apply ? record_of(instruction.operation()).name
                                    : opcode_names[static_cast<std::size_t>(opcode)];
    text += attributes(instruction);
    for (const Value operand : program.operands(value)) text += fmt::format(" %{}", operand);
    if (const SourceFile* file = instruction.location.file) {
      text += fmt::format("  ; line {}", file->position(instruction.location.offset).line);
    }
    text += '\n';
    if (opens_construct(opcode)) ++depth;
  }
  return text;
}

}  // namespace refgl::interp::ir
