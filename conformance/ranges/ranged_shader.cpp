#include "conformance/ranges/ranged_shader.hpp"

#include <numeric>
#include <optional>

#include "base/float_mode.hpp"
#include "conformance/ranges/machine.hpp"
#include "conformance/ranges/shared_ranges.hpp"

namespace refgl::conformance {

using ranged::Fork;
using ranged::LaneSet;
using ranged::Machine;
using ranged::Run;

struct RangedBatch::State {
  explicit State(Isa isa) : machine(isa) {}

  /// Keeps what a lane of the machine found, as further outcomes of the batch's lane `source`.
  void keep(int lane, int source, bool has_first);
  /// Runs as many of the pending outcomes as a batch holds.
  void follow_forks(std::vector<Fork>& pending);

  struct Outcome {
    int lane;
    bool discarded;
    std::size_t first_output;
  };

  Machine machine;
  const RangedStage* stage = nullptr;
  std::vector<RangeLanes> inputs, first_outputs;
  std::vector<RangeLanes>* outputs = nullptr;  ///< The machine's own, unless it has run again.
  VertexReader vertices;
  Remarks* remarks = nullptr;
  std::optional<ranged::SharedRanges> patch;
  std::uint32_t next_invocation = 0;
  Run run;
  LaneSet discarded;
  std::array<Remark, max_lanes> discard_remarks{};
  std::vector<Outcome> outcomes;
  std::vector<WordRange> words;
  std::vector<Alternative> alternatives;
};

void RangedBatch::State::keep(int lane, int source, bool has_first) {
  discard_remarks[source] = std::max(discard_remarks[source], machine.control_remark(lane));
  const auto add = [&](bool discards) {
    outcomes.push_back({source, discards, words.size()});
    for (const RangeLanes& output : machine.outputs) words.push_back(discards ? WordRange{} : output[lane]);
  };
  if (machine.finished.has(lane) && !has_first) add(false);
  if (machine.discarded.has(lane) && (!has_first || machine.finished.has(lane))) add(true);
}

void RangedBatch::State::follow_forks(std::vector<Fork>& pending) {
  const int unit = stage->traits.needs_quads ? 4 : 1;
  std::stable_sort(pending.begin(), pending.end(), [](Fork a, Fork b) { return a.lane > b.lane; });
  std::array<int, max_lanes> sources{};
  Run again{.sources = sources, .inputs = inputs, .vertices = &vertices};
  // The outcomes of different lanes of a quad share a copy of it where they can.
  for (int first_copy = 0; !pending.empty(); pending.pop_back()) {
    const Fork fork = pending.back();
    if (again.lanes > 0 && sources[again.lanes - unit] != fork.lane - fork.lane % unit) first_copy = again.lanes;
    int lane = first_copy + fork.lane % unit;
    while (lane < again.lanes && !again.helpers.has(lane)) lane += unit;
    if (lane >= stage->traits.batch_lanes) break;
    for (; again.lanes <= lane || again.lanes % unit != 0; ++again.lanes) {
      sources[again.lanes] = fork.lane - fork.lane % unit + again.lanes % unit;
      again.invocation[again.lanes] = run.invocation[sources[again.lanes]];
      again.present.add(again.lanes);
      again.helpers.add(again.lanes);
    }
    again.helpers.remove(lane);
    again.choices[lane] = fork.choices;
  }
  machine.start(again);
  while (!machine.resume()) continue;
  (again.present - again.helpers).for_each([&](int lane) { keep(lane, sources[lane], false); });
  for (const Fork& fork : machine.forks) pending.push_back({sources[fork.lane], fork.choices});
}

RangedBatch::RangedBatch(Isa isa) : state_(std::make_unique<State>(isa)) {}
RangedBatch::~RangedBatch() = default;

void RangedBatch::bind(const RangedStage& stage, const RangedBindings& bindings) {
  state_->stage = &stage;
  state_->machine.bind(stage, bindings);
  state_->inputs.resize(stage.inputs.size());
  state_->outputs = &state_->machine.outputs;
  state_->next_invocation = 0;
  state_->remarks = &bindings.remarks;
  state_->patch.reset();
}

void RangedBatch::set_input_vertices(VertexReader reader) { state_->vertices = std::move(reader); }

WordRange RangedBatch::output_vertex(int lane, Word vertex, Word word) const {
  const State& state = *state_;
  if (const Remark lost = state.machine.lost(lane); lost != 0) return WordRange::anything(lost);
  return state.patch ? state.patch->result(std::size_t{vertex} * state.stage->program.output_vertex_words + word)
                     : state.machine.emitted(lane, vertex, word);
}

/// An invocation that was given up has a first vertex, so that the caller finds its remark.
Word RangedBatch::output_vertex_count() const {
  return state_->patch ? state_->stage->program.output_vertices : std::max<Word>(state_->machine.emitted_count, 1);
}

RangeLanes& RangedBatch::input(int port) { return state_->inputs[port]; }
const RangeLanes& RangedBatch::output(int port) const { return (*state_->outputs)[port]; }
bool RangedBatch::discarded(int lane) const { return state_->discarded.has(lane); }
std::span<const RangedBatch::Alternative> RangedBatch::alternatives() const { return state_->alternatives; }
Remark RangedBatch::discard_remark(int lane) const { return state_->discard_remarks[lane]; }

void RangedBatch::run(std::span<const Presence> lanes, std::span<const std::uint32_t> invocations) {
  State& state = *state_;
  Machine& machine = state.machine;
  Run& run = state.run = {.lanes = static_cast<int>(lanes.size()), .inputs = state.inputs, .vertices = &state.vertices};
  if (const interp::ir::Program& program = state.stage->program; state.stage->kind == Stage::tess_control) {
    run.shared = &state.patch.emplace(std::size_t{program.output_vertices} * program.output_vertex_words, run.lanes,
                                      *state.remarks);
    run.shared->reset();
  }
  for (int lane = 0; lane < run.lanes; ++lane) {
    if (lanes[lane] != Presence::absent) run.present.add(lane);
    if (lanes[lane] == Presence::helper) run.helpers.add(lane);
    if (lanes[lane] == Presence::certain) run.certain.add(lane);
    run.invocation[lane] = invocations.empty() ? state.next_invocation++ : invocations[lane];
  }
  state.outcomes.clear();
  state.words.clear();
  state.alternatives.clear();
  machine.start(run);
  while (!machine.resume()) continue;
  state.outputs = &machine.outputs;
  state.discarded = machine.discarded - machine.finished;
  if (state.stage->traits.discards) {
    state.discard_remarks = {};
    (run.present - run.helpers).for_each([&](int lane) { state.keep(lane, lane, true); });
  }

  if (std::vector<Fork> pending = machine.forks; !pending.empty()) {
    state.first_outputs = machine.outputs;
    state.outputs = &state.first_outputs;
    while (!pending.empty()) state.follow_forks(pending);
  }
  std::stable_sort(state.outcomes.begin(), state.outcomes.end(),
                   [](const auto& a, const auto& b) { return a.lane < b.lane; });
  for (const State::Outcome& outcome : state.outcomes) {
    const Alternative next = {outcome.lane, outcome.discarded,
                              std::span(state.words).subspan(outcome.first_output, machine.outputs.size())};
    const auto is_like = [&](const Alternative& other) {
      return other.discarded == next.discarded &&
             std::equal(other.outputs.begin(), other.outputs.end(), next.outputs.begin());
    };
    bool repeats = next.discarded == discarded(next.lane);
    for (std::size_t port = 0; repeats && !next.discarded && port < next.outputs.size(); ++port)
      repeats = next.outputs[port] == (*state.outputs)[port][next.lane];
    for (auto other = state.alternatives.rbegin(); other != state.alternatives.rend() && other->lane == next.lane;
         ++other)
      repeats = repeats || is_like(*other);
    if (!repeats) state.alternatives.push_back(next);
  }
}

void RangedBatch::merge_alternatives() {
  State& state = *state_;
  for (const Alternative& alternative : state.alternatives) {
    if (alternative.discarded) continue;
    for (std::size_t port = 0; port < alternative.outputs.size(); ++port) {
      RangeLanes& output = (*state.outputs)[port];
      const WordRange value = alternative.outputs[port];
      output.set(alternative.lane, discarded(alternative.lane) ? value : hull(output[alternative.lane], value));
    }
    state.discarded.remove(alternative.lane);
  }
  state.alternatives.clear();
}

namespace {

using Extent = std::array<std::uint32_t, 3>;

/// GLSL 4.60 §7.1.6.
Word compute_input(const layout::Port& port, const Extent& size, const Extent& groups, std::uint64_t group,
                   std::uint32_t index) {
  const auto coordinate = [&](std::uint64_t number, const Extent& extent) {
    for (int axis = 0; axis < port.element; ++axis) number /= extent[axis];
    return static_cast<Word>(number % extent[port.element]);
  };
  switch (port.builtin) {
    case BuiltinVariable::num_work_groups: return groups[port.element];
    case BuiltinVariable::work_group_id: return coordinate(group, groups);
    case BuiltinVariable::local_invocation_id: return coordinate(index, size);
    case BuiltinVariable::global_invocation_id:
      return coordinate(group, groups) * size[port.element] + coordinate(index, size);
    default: return index;
  }
}

/// As many of a work group's invocations as one machine runs.
struct GroupPart {
  explicit GroupPart(Isa isa) : machine(isa) {}

  Machine machine;
  std::vector<RangeLanes> inputs;
  Run run;
};

}  // namespace

void dispatch_ranges(const RangedStage& stage, const RangedBindings& bindings, Extent groups, Isa isa) {
  if (!stage.traits.has_side_effects) return;
  const DefaultFloatMode mode;
  const std::uint32_t invocations = stage.local_size[0] * stage.local_size[1] * stage.local_size[2];
  ranged::SharedRanges shared(stage.program.shared_words, invocations, bindings.remarks);
  std::vector<std::unique_ptr<GroupPart>> parts;
  for (std::uint32_t first = 0; first < invocations; first += max_lanes) {
    GroupPart& part = *parts.emplace_back(std::make_unique<GroupPart>(isa));
    part.machine.bind(stage, bindings);
    part.inputs.resize(stage.inputs.size());
    part.run = {.lanes = static_cast<int>(std::min<std::uint32_t>(max_lanes, invocations - first)),
                .inputs = part.inputs,
                .shared = &shared};
    std::iota(part.run.invocation.begin(), part.run.invocation.end(), first);
    for (int lane = 0; lane < part.run.lanes; ++lane) part.run.present.add(lane);
    part.run.certain = part.run.present;
  }
  const std::uint64_t count = std::uint64_t{groups[0]} * groups[1] * groups[2];
  for (std::uint64_t group = 0; group < (stage.unmodelled.empty() ? count : std::min<std::uint64_t>(count, 1));
       ++group) {
    shared.reset();
    for (const std::unique_ptr<GroupPart>& part : parts) {
      for (std::size_t port = 0; port < stage.inputs.size(); ++port) {
        for (int lane = 0; stage.traits.reads_input[port] && lane < part->run.lanes; ++lane) {
          const Word value =
              compute_input(stage.inputs[port], stage.local_size, groups, group, part->run.invocation[lane]);
          part->inputs[port].set(lane, WordRange::exactly(value));
        }
      }
      part->run.group = static_cast<std::uint32_t>(group);
      part->machine.start(part->run);
    }
    for (bool ended = false; !ended;) {
      ended = true;
      for (const std::unique_ptr<GroupPart>& part : parts) ended &= part->machine.resume();
    }
  }
  if (shared.late_race() != 0) parts[0]->machine.spoil_all_written(shared.late_race());
}

}  // namespace refgl::conformance
