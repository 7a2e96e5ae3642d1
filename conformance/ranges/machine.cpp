// Control flow. A lane whose condition is undecided takes both ways, and its values meet again in the phis.
#include "conformance/ranges/machine.hpp"

#include <utility>

#include "conformance/ranges/shared_ranges.hpp"

namespace refgl::conformance::ranged {
namespace {

using ir::Opcode;

/// Of one invocation. Later choices are not made, and their results hold every possibility.
constexpr std::uint32_t most_outcomes = 32;
constexpr std::uint32_t most_undecided_guards = 1024;
/// Instructions, in one run of a batch.
constexpr std::int64_t step_budget = 1 << 24;
constexpr int texel_results = 4;

}  // namespace

void Slot::set_uniform(WordRange value) {
  if (is_grave(value.remark)) value = WordRange::anything(value.remark);
  begin_varying();
  uniform = true;
  remarked = value.remark != 0;
  std::fill_n(low.begin(), lane_group, value.low);
  std::fill_n(high.begin(), lane_group, value.high);
  std::fill_n(remark.begin(), lane_group, value.remark);
}

void Slot::fill(int lanes) {
  for (; uniform && filled < lanes; filled += lane_group) {
    const int lane = filled;
    std::copy_n(low.begin(), lane_group, low.begin() + lane);
    std::copy_n(high.begin(), lane_group, high.begin() + lane);
    if (remarked) std::copy_n(remark.begin(), lane_group, remark.begin() + lane);
  }
}

void Slot::begin_varying() {
  if (remarked) remark.fill(0);
  uniform = remarked = false;
  filled = lane_group;
}

Machine::Machine(Isa isa) : isa_(isa), bounds_(lane_bounds(isa)), lookups_(isa), spare_(texel_results) {}

void Machine::bind(const RangedStage& stage, const RangedBindings& bindings) {
  stage_ = &stage;
  resources_ = &bindings.resources;
  uniforms_ = bindings.uniforms;
  memory_ = &bindings.memory;
  remarks_ = &bindings.remarks;
  const auto [near, far] = resources_->depth_range;
  context_ = {bits_of(near), bits_of(far), bits_of(far - near), static_cast<Word>(resources_->samples)};
  exact_resources_.clear();
  known_remarks_.clear();
  unset_ = remarks_->add(Caveat::undefined, "a variable is read before it is set");
  by_vulkan_ = remarks_->add(Caveat::convention, vulkan_convention);
  by_far_angles_ = remarks_->add(Caveat::convention, far_angle_convention);
  lookups_.bind(bindings);
  steps_left_ = step_budget;
  if (stage.unmodelled.empty() && slots_.size() < stage.slots.count) slots_.resize(stage.slots.count);
  for (Value value = 0; stage.unmodelled.empty() && value < stage.program.size(); ++value) {
    const ir::Instruction& instruction = stage.program[value];
    if (instruction.opcode == Opcode::constant) put(value, every_lane, {instruction.immediate, instruction.immediate});
  }

  outputs.resize(stage.traits.writes_output.size());
  for (std::size_t port = 0; port < outputs.size(); ++port) {
    if (stage.traits.writes_output[port]) continue;
    const Remark unwritten = remarks_->add(Caveat::undefined, "an output of the shader is never written");
    for (int lane = 0; lane < max_lanes; ++lane) outputs[port].set(lane, WordRange::anything(unwritten));
  }
}

void Machine::start(const Run& run) {
  run_ = run;
  width_ = (run.lanes + lane_group - 1) / lane_group * lane_group;
  next_ = phase_ = emitted_count = 0;
  emitted_.clear();
  active_ = run.present;
  waiting_.clear();
  forks.clear();
  discarded = finished = strayed_ = {};
  radix_.fill(1);
  if (std::exchange(has_control_remarks_, false)) undecided_ = leaning_ = doubt_ = lost_ = {};
  // A loop that has once used up the budget would do so in every batch.
  if (steps_left_ > 0) steps_left_ = step_budget;
  if (stage_->unmodelled.empty()) {
    private_.resize(std::max(private_.size(), std::size_t{stage_->program.private_words} * width_));
  } else {
    give_up(active_, remarks_->add(Caveat::unmodelled, stage_->unmodelled));
    next_ = stage_->program.size();
  }
}

bool Machine::resume() {
  const ir::Program& program = stage_->program;
  for (; next_ < program.size(); ++next_) {
    const ir::Instruction& instruction = program[next_];
    if (instruction.opcode == Opcode::barrier && (instruction.variant & ir::Barrier::control) != 0) {
      ++phase_;
      ++next_;
      return false;
    }
    --steps_left_;
    execute(instruction);
    if (active_.empty()) skip_to_waiting_lanes();
  }
  finished |= active_;
  for (int lane = 0; has_control_remarks_ && lane < run_.lanes; ++lane) {
    if (lost_[lane] == 0) continue;
    for (RangeLanes& output : outputs) output.set(lane, WordRange::anything(lost_[lane]));
  }
  return true;
}

void Machine::execute(const ir::Instruction& instruction) {
  switch (instruction.opcode) {
    case Opcode::unset: return put(next_, every_lane, ScalarRange::anything(instruction.wide, unset_));
    case Opcode::input: return read_input(static_cast<int>(instruction.immediate));
    case Opcode::apply: return apply(instruction);
    case Opcode::join:
      return define_by_lane(
          [&](int lane) { return joined(slot(operands()[0]).at(lane), slot(operands()[1]).at(lane)); });
    case Opcode::half:
      return define_by_lane([&](int lane) { return half_of(get(operands()[0], lane), instruction.variant); });
    case Opcode::neighbour: return neighbour(instruction.variant);
    case Opcode::note: return note(instruction);
    case Opcode::load:
    case Opcode::size_of: return load(instruction);
    case Opcode::store: return store(instruction);
    case Opcode::atomic: return atomic(instruction);
    case Opcode::clear: return clear(instruction);
    case Opcode::texture: return texture(instruction);
    case Opcode::image: return image(instruction);
    case Opcode::result: return copy_slot(slot(next_), spare_[instruction.variant]);
    case Opcode::discard: discarded |= std::exchange(active_, {}); return;
    case Opcode::output: return write_output(static_cast<int>(instruction.immediate));
    case Opcode::block: return waiting_.push_back({next_, {}});
    case Opcode::exit: return exit(instruction);
    case Opcode::guard: return guard(instruction);
    case Opcode::end_block:
    case Opcode::end_guard: active_ = waiting_.back().lanes; return waiting_.pop_back();
    case Opcode::loop: return enter_iteration(next_);
    case Opcode::repeat:
      if (steps_left_ <= 0) return give_up(active_, remark(Caveat::unmodelled, "a loop runs too long to follow"));
      enter_iteration(instruction.partner());
      next_ = instruction.partner();
      return;
    case Opcode::nop:
    case Opcode::constant:
    case Opcode::barrier:
    case Opcode::phi: return;
  }
}

void Machine::skip_to_waiting_lanes() {
  next_ = (waiting_.empty() ? stage_->program.size() : stage_->program[waiting_.back().opener].partner()) - 1;
}

void Machine::guard(const ir::Instruction& instruction) {
  Slot& condition = slot(operands()[0]);
  LaneSet may_hold, may_fail;
  if (condition.uniform && condition.at(0).is_exact()) {
    (condition.low[0] != 0 ? may_hold : may_fail) = active_;
  } else {
    condition.fill(width_);
    alignas(lane_alignment) static constexpr std::array<Word, max_lanes> zeros{};
    const LaneSet open = bounds_.differ(condition.low.data(), condition.high.data(), width_) & active_;
    may_hold = bounds_.differ(condition.low.data(), zeros.data(), width_) - open;
    may_fail = active_ - may_hold - open;
    open.for_each([&](int lane) {
      lane_ = lane;
      const int choice = is_grave(condition.remark[lane]) ? all : choose(2);
      lane_ = every_lane;
      if (choice != 0) may_hold.add(lane);
      if (choice != 1) may_fail.add(lane);
      if (choice != all) return;
      has_control_remarks_ = true;
      doubt_[lane] = std::max(doubt_[lane], condition.remark[lane]);
      if (++undecided_[lane] <= most_undecided_guards) return;
      LaneSet one;
      one.add(lane);
      give_up(one, std::max(doubt_[lane], remark(Caveat::unbounded, "too many conditions may go either way")));
    });
  }
  if (condition.remarked) {
    has_control_remarks_ = true;
    active_.for_each([&](int lane) {
      if (const Remark remark = condition.at(lane).remark; !is_grave(remark))
        leaning_[lane] = std::max(leaning_[lane], remark);
    });
  }
  if (instruction.variant != 0) std::swap(may_hold, may_fail);
  waiting_.push_back({next_, may_fail & active_});
  active_ = may_hold & active_;
}

void Machine::exit(const ir::Instruction& instruction) {
  const auto is_target = [&](const Waiting& open) { return open.opener == instruction.partner(); };
  LaneSet& arrived = std::find_if(waiting_.rbegin(), waiting_.rend(), is_target)->lanes;
  Value phi = stage_->program.first_phi(instruction.partner());
  for (const Value operand : operands()) {
    if (arrived.empty()) {
      copy_value(phi++, operand);
    } else {
      merge_into(phi++, operand, arrived & active_);
    }
  }
  arrived |= std::exchange(active_, {});
}

void Machine::merge_into(Value phi, Value from, const LaneSet& again) {
  if (slot(phi).uniform && slot(from).uniform) {
    const ScalarRange old = get(phi, 0), value = get(from, 0);
    if (old.has_same_ends(value) && old.remark == value.remark && (value.is_exact() || again.empty())) return;
  }
  make_varying(phi);
  again.for_each([&](int lane) {
    ScalarRange both = hull(get(phi, lane), get(from, lane), is_wide(phi));
    // A result depends on the condition unless both ways give the same.
    const bool same = get(phi, lane).has_same_ends(get(from, lane));
    if (!same) both.remark = std::max(both.remark, doubt_[lane]);
    put(phi, lane, both);
  });
  const LaneSet first_time = active_ - again;
  for (int half = 0; half <= is_wide(phi); ++half) {
    Slot &to = slot(phi, half), &source = slot(from, half);
    source.fill(width_);
    bounds_.copy_where(to.low.data(), source.low.data(), first_time, width_);
    bounds_.copy_where(to.high.data(), source.high.data(), first_time, width_);
    to.remarked |= source.remarked;
    if (to.remarked) bounds_.copy_where(to.remark.data(), source.remark.data(), first_time, width_);
  }
}

/// One phi may be another's next value, so all are read before any is written.
void Machine::enter_iteration(Value loop) {
  const std::span<const Value> values = operands();
  const auto is_own_phi = [&](Value value) { return value > loop && value <= loop + values.size(); };
  std::size_t held = texel_results;
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (int half = 0; is_own_phi(values[i]) && half <= is_wide(values[i]); ++half) {
      if (held == spare_.size()) spare_.emplace_back();
      copy_slot(spare_[held++], slot(values[i], half));
    }
  }
  held = texel_results;
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (int half = 0; half <= is_wide(values[i]); ++half)
      copy_slot(slot(loop + 1 + i, half), is_own_phi(values[i]) ? spare_[held++] : slot(values[i], half));
  }
}

void Machine::read_input(int port) {
  Slot& to = slot(next_);
  if (port >= std::ssize(run_.inputs))
    return to.set_uniform(
        WordRange::anything(remark(Caveat::unmodelled, "the interpolateAt functions are not followed")));
  const RangeLanes& input = run_.inputs[port];
  to.begin_varying();
  if (!run_.sources.empty()) {
    active_.for_each([&](int lane) { to.put(lane, input[run_.sources[lane]]); });
    return;
  }
  std::copy_n(input.low.begin(), width_, to.low.begin());
  std::copy_n(input.high.begin(), width_, to.high.begin());
  const LaneSet remarked = bounds_.differ(input.remark.data(), to.remark.data(), width_) & active_;
  remarked.for_each([&](int lane) { to.put(lane, input[lane]); });
  int lane = 1;
  while (lane < run_.lanes && to[lane] == to[0]) ++lane;
  if (lane == run_.lanes) to.set_uniform(to[0]);
}

void Machine::write_output(int port) {
  Slot& value = slot(operands()[0]);
  value.fill(width_);
  RangeLanes& output = outputs[port];
  std::copy_n(value.low.begin(), width_, output.low.begin());
  std::copy_n(value.high.begin(), width_, output.high.begin());
  bounds_.greater_of(output.remark.data(), value.remark.data(), leaning_.data(), width_);
  if (!value.remarked ||
      std::find(output.remark.begin(), output.remark.begin() + width_, unset_) == output.remark.begin() + width_)
    return;
  std::replace(output.remark.begin(), output.remark.begin() + width_, unset_,
               remark(Caveat::undefined, "an output is not set"));
}

void Machine::give_up(LaneSet lanes, Remark why) {
  has_control_remarks_ = true;
  lanes.for_each([&](int lane) { lost_[lane] = doubt_[lane] = why; });
  active_ = active_ - lanes;
  for (Waiting& open : waiting_) open.lanes = open.lanes - lanes;
  finished |= lanes;
  strayed_ |= lanes;
  if (stage_->traits.discards) discarded |= lanes;
  if (run_.shared != nullptr) run_.shared->spoil(why);
  if (!(lanes - run_.helpers).empty()) spoil_all_written(why);
}

/// The active lanes that are also on another path.
LaneSet Machine::in_doubt() const {
  LaneSet elsewhere = discarded;
  for (const Waiting& open : waiting_) elsewhere |= open.lanes;
  return elsewhere & active_;
}

/// What has been written to memory cannot be taken back, so a stage with side effects makes no choices.
int Machine::choose(int count) {
  if (stage_->traits.has_side_effects || stage_->program.output_vertex_words != 0) return all;
  wanted_choice_ = true;
  if (lane_ == every_lane || radix_[lane_] * count > most_outcomes) return all;
  const std::uint32_t radix = std::exchange(radix_[lane_], radix_[lane_] * count);
  const std::uint32_t choices = run_.choices[lane_];
  if (stage_->feeds_derivative[next_]) strayed_.add(lane_);
  for (int other = 1; other < count && choices < radix && !run_.helpers.has(lane_); ++other)
    forks.push_back({lane_, choices + other * radix});
  return static_cast<int>(choices / radix % count);
}

ScalarRange Machine::get(Value value, int lane) {
  const WordRange low_words = slot(value).at(lane);
  if (!is_wide(value)) return low_words;
  const WordRange high_words = slot(value, 1).at(lane);
  return {Scalar{high_words.low} << 32 | low_words.low, Scalar{high_words.high} << 32 | low_words.high,
          low_words.remark};
}

void Machine::put(Value value, int lane, const ScalarRange& range) {
  if (!is_wide(value))
    return lane == every_lane ? slot(value).set_uniform(range.word()) : slot(value).put(lane, range.word());
  const ScalarRange whole = is_grave(range.remark) ? ScalarRange::anything(true, range.remark) : range;
  for (int half = 0; half < 2; ++half) {
    Slot& to = slot(value, half);
    if (lane == every_lane) to.set_uniform({});
    to.remarked |= whole.remark != 0;
    const WordRange words = {static_cast<Word>(whole.low >> 32 * half), static_cast<Word>(whole.high >> 32 * half),
                             whole.remark};
    for (int i = std::max(lane, 0); i < (lane == every_lane ? lane_group : lane + 1); ++i) to.set(i, words);
  }
}

void Machine::make_varying(Value value) {
  for (int half = 0; half <= is_wide(value); ++half) {
    slot(value, half).fill(width_);
    slot(value, half).uniform = false;
  }
}

void Machine::copy_slot(Slot& to, const Slot& from) const {
  const int lanes = from.uniform ? lane_group : width_;
  to.begin_varying();
  to.uniform = from.uniform;
  to.remarked = from.remarked;
  std::copy_n(from.low.begin(), lanes, to.low.begin());
  std::copy_n(from.high.begin(), lanes, to.high.begin());
  if (from.remarked) std::copy_n(from.remark.begin(), lanes, to.remark.begin());
}

void Machine::copy_value(Value to, Value from) {
  for (int half = 0; half <= is_wide(to); ++half) copy_slot(slot(to, half), slot(from, half));
}

bool Machine::operands_are_uniform() {
  const std::span<const Value> values = operands();
  return std::all_of(values.begin(), values.end(), [&](Value value) { return slot(value).uniform; });
}

Remark Machine::remark(Caveat caveat, std::string_view reason, std::string_view subject) {
  if (caveat == Caveat::undefined && lane_ != every_lane && radix_[lane_] > 1) caveat = Caveat::unbounded;
  Remark& known = known_remarks_[{next_, caveat, reason.data()}];
  if (known == 0) {
    const std::string text = subject.empty() ? std::string(reason) : std::string(subject) + ": " + std::string(reason);
    known = remarks_->add(caveat, text, stage_->program[next_].location);
  }
  return known;
}

}  // namespace refgl::conformance::ranged
