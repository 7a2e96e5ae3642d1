// Runs, arithmetic and control flow. An undefined value is reported only when something comes to depend on it.
#include "interp/check/shadow.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/operation_domain.hpp"
#include "base/rules/checked_mode.hpp"
#include "glsl/tree.hpp"

namespace refgl::interp {
namespace {

int lane_count(const Lanes& lanes, int words) {
  int count = 0;
  for (int word = 0; word < words; ++word) count += std::popcount(lanes[word]);
  return count;
}

/// The value of one operand that decides an operation's result, whatever the other is.
std::optional<Word> absorbing_word(Operation operation) {
  if (operation == Operation::and_word || operation == Operation::multiply_word) return 0;
  return operation == Operation::or_word ? std::optional(~Word{0}) : std::nullopt;
}

}  // namespace

void Shadow::bind(const Executable& executable, Frame& frame) {
  executable_ = &executable;
  frame_ = &frame;
  monitor_ = frame.resources->monitor;
  stage_ = executable.source->interface.stage;
  const Code& code = executable.code;
  const ir::Program& program = executable.program;
  taints_.resize(code.end);
  tainted_.assign(code.end, 0);
  fresh_.resize(code.lanes);
  private_.resize(std::size_t{program.private_words} * code.lanes);

  output_instructions_.clear();
  compares_and_swaps_ = false;
  Address constant = 0;
  for (ir::Value value = 0; value < program.size(); ++value) {
    const ir::Instruction& instruction = program[value];
    if (instruction.opcode == ir::Opcode::unset) {
      taints_[constant] = Taint::unset;
      tainted_[constant] = 1;
    }
    if (instruction.opcode == ir::Opcode::unset || instruction.opcode == ir::Opcode::constant) constant += 2;
    if (instruction.opcode == ir::Opcode::output) output_instructions_.push_back(value);
    compares_and_swaps_ |= swaps_if_equal(instruction);
  }
  in_prologue_ = true;
  for (const Step& step : code.prologue) perform(step);
  in_prologue_ = false;
}

bool Shadow::run(std::int64_t budget) {
  const ir::Program& program = executable_->program;
  Masks& masks = frame_->masks;
  starting_ = masks.active;
  const std::size_t patch_words = std::size_t{program.output_vertices} * program.output_vertex_words;
  group_.assign(stage_ == Stage::tess_control ? patch_words : program.shared_words, Taint::unset);
  // A run is of one patch or primitive, so a lane's number is its gl_InvocationID.
  if (stage_ == Stage::tess_control || stage_ == Stage::geometry) {
    for_active([&](int lane) { monitor_->name(lane, stage_, {}, {static_cast<Word>(lane), 0, 0}); });
  }
  monitor_->races.begin_unit(monitor_->lanes(), group_.size());
  receive_inputs();
  if (!Machine<Shadow, max_group_lanes / block_lanes>(executable_->code, masks, *this).run(budget)) return false;
  masks.active = starting_;
  hand_over_outputs();
  return true;
}

void Shadow::receive_inputs() {
  const std::vector<Address>& inputs = executable_->code.inputs;
  for (std::size_t port = 0; port < inputs.size(); ++port) {
    if (inputs[port] == no_address) continue;
    const Taint given = received(port, 0);
    tainted_[inputs[port]] = given != Taint::none ? 1 : 0;
    if (given != Taint::none) std::fill_n(taints_.begin() + inputs[port], executable_->code.lanes, given);
  }
}

Taint Shadow::received(std::size_t port, std::uint32_t vertex) {
  const Taint given = monitor_->handover.take(stage_, port, vertex);
  const Variable* input = given == Taint::unset ? variable_at(Storage::input, port) : nullptr;
  if (input == nullptr) return given;
  return monitor_->findings.taint(rule::undefined_unset_value, {stage_, input->location}, [&] {
    return fmt::format("'{}', which the stage before never writes,", input->name);
  });
}

void Shadow::hand_over_outputs() {
  const ir::Program& program = executable_->program;
  for (const ir::Value value : output_instructions_) {
    const ir::Instruction& output = program[value];
    const Operand slot{executable_->code.outputs[output.immediate], false};
    for_live([&](int lane) { hand_over(output.immediate, taint(slot, lane), {stage_, output.location}, lane); });
  }
  if (stage_ == Stage::fragment) for_live([&](int lane) { monitor_->feedback_loops.write(invocation(lane)); });
  if (stage_ != Stage::tess_control) return;
  for (std::size_t word = 0; word < group_.size(); ++word) {
    const std::size_t port = word % program.output_vertex_words;
    const auto vertex = static_cast<std::uint32_t>(word / program.output_vertex_words);
    const Variable* output = group_[word] == Taint::unset ? variable_at(Storage::output, port) : nullptr;
    hand_over(port, group_[word], {stage_, output != nullptr ? output->location : SourceLocation{}}, 0, vertex);
  }
}

void Shadow::hand_over(std::size_t port, Taint taint, const Site& site, int lane, std::uint32_t vertex) {
  Findings& findings = monitor_->findings;
  if (taint != Taint::none) {
    const Variable* output = variable_at(Storage::output, port);
    const std::string_view name = output != nullptr ? std::string_view(output->name) : "";
    taint = findings.used(taint == Taint::unset ? findings.named(site, name) : taint, site);
    if (vertex == 0 && monitor_->handover.fixed_function_reads(stage_, port)) {
      findings.depend_on(taint, site, invocation(lane), [&] {
        return name.empty() ? "reaches an output" : fmt::format("reaches the output '{}'", name);
      });
    }
  }
  monitor_->handover.give(invocation(lane), port, taint, vertex);
}

const Variable* Shadow::variable_at(Storage storage, std::size_t first) const {
  return interp::variable_at(*executable_, storage, first);
}

void Shadow::perform(const Step& step) {
  switch (step.action) {
    case Action::apply: follow_operation(step); break;
    case Action::move:
    case Action::merge:
    case Action::join:
    case Action::half: follow_copy(step); break;
    case Action::neighbour: follow_neighbour(step); break;
    case Action::load: follow_load(step); break;
    case Action::store: follow_store(step); break;
    case Action::atomic: follow_atomic(step); break;
    case Action::clear: follow_clear(step); break;
    case Action::barrier: follow_barrier(step); break;
    case Action::texture: follow_texture(step); break;
    case Action::image: follow_image(step); break;
    default:
      if (step.result != no_address) define(step, [&](int lane) { return of_operands(step, lane); });
      break;
  }
  frame_->perform(step);
}

void Shadow::test(const Step& guard) {
  depend_on(operand(guard, 0), guard, "decides a branch");
  frame_->test(guard);
}

bool Shadow::holds(const Step& branch) {
  depend_on(operand(branch, 0), branch, "decides a branch");
  return frame_->holds(branch);
}

void Shadow::depend_on(Operand operand, const Step& step, std::string_view fate) {
  if (is_clean(operand)) return;
  const Site site = site_of(step);
  for_live([&](int lane) {
    monitor_->findings.depend_on(taint(operand, lane), site, invocation(lane),
                                 [&] { return fmt::format("{}{}", fate, monitor_->findings.at_line(site)); });
  });
}

bool Shadow::has_clean_operands(const Step& step) const {
  return std::none_of(step.operands.begin(), step.operands.begin() + step.operand_count,
                      [&](Address address) { return tainted_[address] != 0; });
}

void Shadow::keep_fresh(Address slot) {
  bool any = false;
  for_active([&](int lane) {
    taints_[slot + lane] = fresh_[lane];
    any |= fresh_[lane] != Taint::none;
  });
  tainted_[slot] = any ? 1 : 0;
}

Taint Shadow::of_operands(const Step& step, int lane) {
  for (int i = 0; i < step.operand_count; ++i) {
    const Taint given = taint(operand(step, i), lane);
    if (given != Taint::none) return monitor_->findings.used(given, site_of(step));
  }
  return Taint::none;
}

void Shadow::follow_copy(const Step& step) {
  const ir::Instruction& source = executable_->program[step.source];
  if (source.opcode == ir::Opcode::note) return follow_note(step, source);
  const Operand from = operand(step, 0);
  if (step.action == Action::merge && !step.has_scalar_result()) {
    if (tainted_[step.result] == 0 && is_clean(from)) return;
    if (std::exchange(tainted_[step.result], 1) == 0) {
      std::fill_n(taints_.begin() + step.result, executable_->code.lanes, Taint::none);
    }
    for_active([&](int lane) { taints_[step.result + lane] = taint(from, lane); });
  } else if (has_clean_operands(step)) {
    tainted_[step.result] = 0;
  } else {
    const Operand last = operand(step, step.operand_count - 1);
    define(step, [&](int lane) { return taint(from, lane) != Taint::none ? taint(from, lane) : taint(last, lane); });
  }
}

void Shadow::follow_note(const Step& step, const ir::Instruction& note) {
  if (note.note() == ir::Note::index) return follow_subscript(step, note);
  const Operand value = operand(step, 0);
  if (note.note() != ir::Note::undefined_if && is_clean(value)) {
    tainted_[step.result] = 0;
    return;
  }
  const std::string& text = executable_->program.notes[note.immediate];
  Findings& findings = monitor_->findings;
  define(step, [&](int lane) {
    const Taint given = taint(value, lane);
    if (note.note() == ir::Note::read && (given == Taint::unset || Findings::is_copy(given))) {
      return findings.named(site_of(step), text);
    }
    if (note.note() != ir::Note::undefined_if || word(operand(step, 1), lane) == 0) return given;
    const Taint inherited = of_operands(step, lane);
    return inherited != Taint::none ? inherited
                                    : findings.taint(rule::undefined_domain, site_of(step), [&] { return text; });
  });
}

/// The access itself is the fault, whatever becomes of what it reads.
void Shadow::follow_subscript(const Step& step, const ir::Instruction& note) {
  const Operand index = operand(step, 0), count = operand(step, 1);
  depend_on(index, step, "is a subscript");
  const Site site = site_of(step);
  for_live([&](int lane) {
    if (word(index, lane) < word(count, lane) || taint(index, lane) != Taint::none) return;
    if (!monitor_->findings.is_new(rule::undefined_index, site)) return;
    const std::string& name = executable_->program.notes[note.immediate];
    const auto length = static_cast<std::int32_t>(word(count, lane));
    CheckReport& report = monitor_->findings.add(
        rule::undefined_index, site, fmt::format("the index is {}", static_cast<std::int32_t>(word(index, lane))),
        fmt::format(
            "{} {}", name.empty() ? "the value" : fmt::format("'{}'", name),
            length < 0 ? "has no such element" : fmt::format("has {} element{}", length, length == 1 ? "" : "s")));
    report.invocation = to_string(invocation(lane));
    report.spoils = CheckReport::Spoils::value;
  });
  define(step, [&](int lane) {
    return word(index, lane) < word(count, lane) && taint(index, lane) == Taint::none ? Taint::none : Taint::reported;
  });
}

void Shadow::follow_operation(const Step& step) {
  const auto operation = static_cast<Operation>(step.variant);
  const OperationRecord& record = record_of(operation);
  if (record.undefined == Undefined::never && has_clean_operands(step)) {
    tainted_[step.result] = 0;
    return;
  }
  const auto bits = [&](int i, int lane) -> Scalar {
    if (i >= step.operand_count) return 0;
    if (record.operands[i] != OperandKind::float64) return word(operand(step, i), lane);
    return load_scalar(frame_->cells + step.operands[i] + (step.is_scalar(i) ? 0 : 2 * lane));
  };
  const bool selects = operation == Operation::select_word || operation == Operation::select_double;
  const bool copies = operation == Operation::canonicalize_float || operation == Operation::canonicalize_double;
  const std::optional<Word> absorbing = absorbing_word(operation);
  define(step, [&](int lane) {
    const auto given = [&](int i) { return taint(operand(step, i), lane); };
    if (copies) return given(0);
    if (selects && given(0) == Taint::none) return given(bits(0, lane) != 0 ? 1 : 2);
    for (int i = 0; absorbing && i < 2; ++i) {
      if (given(i) == Taint::none && bits(i, lane) == *absorbing) return Taint::none;
    }
    if (const Taint inherited = of_operands(step, lane); inherited != Taint::none) return inherited;
    const std::string_view reason = outside_domain(operation, bits(0, lane), bits(1, lane));
    if (reason.empty()) return Taint::none;
    return monitor_->findings.taint(rule::undefined_domain, site_of(step), [&] { return std::string(reason); });
  });
}

/// GLSL 4.60 §6.4 and §8.14.1. Only the lane's own quad can make a difference to its result.
Taint Shadow::of_divergence(const Step& step, int lane) {
  const Masks& masks = frame_->masks;
  const auto quad = [&](const Lanes& lanes) { return lanes[lane / block_lanes] >> (lane % block_lanes & ~3) & 0xF; };
  const bool partial = quad(masks.active) != 0xF;
  if (!partial && (!executable_->code.discards || quad(masks.dropped) == 0)) return Taint::none;
  return monitor_->findings.taint(rule::undefined_derivative, site_of(step), [&] {
    return std::string(partial ? "a neighbouring fragment does not come this way"
                               : "a neighbouring fragment has been discarded");
  });
}

void Shadow::follow_neighbour(const Step& step) {
  define(step, [&](int lane) {
    const Taint divergence = of_divergence(step, lane);
    if (divergence != Taint::none) return divergence;
    const int source = (lane & ~3) + (step.variant >> (2 * (lane & 3)) & 3);
    return monitor_->findings.used(taint(operand(step, 0), source), site_of(step));
  });
}

void Shadow::follow_barrier(const Step& step) {
  monitor_->races.barrier(step.variant);
  if ((step.variant & ir::Barrier::control) == 0) return;
  const Masks& masks = frame_->masks;
  const int present = lane_count(masks.active, masks.words), all = lane_count(starting_, masks.words);
  if (present == all || !monitor_->findings.is_new(rule::undefined_divergent_barrier, site_of(step))) return;
  int first = 0;
  while (!has(masks.active, first)) ++first;
  monitor_->findings.add(rule::undefined_divergent_barrier, site_of(step), present, all).invocation =
      to_string(invocation(first));
}

}  // namespace refgl::interp
