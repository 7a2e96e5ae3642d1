// Runs a prepared stage once over a batch of lanes, each of which follows one outcome of its invocation.
#pragma once

#include <map>
#include <vector>

#include "conformance/ranges/lane_bounds.hpp"
#include "conformance/ranges/lookup_bounds.hpp"
#include "conformance/ranges/ranged_stage.hpp"
#include "conformance/ranges/scalar_bounds.hpp"

namespace refgl::conformance::ranged {

class SharedRanges;

/// A value in every lane. Where a remark is grave, the range is anything.
struct Slot : RangeLanes {
  bool uniform = false;   ///< All lanes are alike, and only the first lane_group need be filled.
  int filled = 0;         ///< Of a uniform slot: how many lanes are.
  bool remarked = false;  ///< If not, `remark` is zero throughout.

  WordRange at(int lane) const { return (*this)[uniform ? 0 : lane]; }
  Ends ends() const { return {low.data(), high.data()}; }
  void set_uniform(WordRange value);
  void fill(int lanes);
  /// Makes it a slot of which no lane has a value yet.
  void begin_varying();
  /// Of a slot that is not uniform.
  void put(int lane, WordRange value) {
    set(lane, is_grave(value.remark) ? WordRange::anything(value.remark) : value);
    remarked |= value.remark != 0;
  }
};

/// An outcome that a lane has yet to follow. The digits of `choices`, in the mixed radix of the choices as they come,
/// say which way each goes.
struct Fork {
  int lane;
  std::uint32_t choices;
};

struct Run {
  int lanes = 0;
  LaneSet present, helpers, certain;
  std::array<std::uint32_t, max_lanes> choices{}, invocation{};
  /// The lane of `inputs` that each lane reads; empty if it reads its own.
  std::span<const int> sources;
  std::span<const RangeLanes> inputs;
  std::uint32_t group = 0;
  SharedRanges* shared = nullptr;  ///< Of a work group, or the outputs of a patch.
  const RangedBatch::VertexReader* vertices = nullptr;
};

class Machine final : Chooser {
 public:
  explicit Machine(Isa isa);

  void bind(const RangedStage& stage, const RangedBindings& bindings);
  void start(const Run& run);
  /// True at the end of the stage, and false after a barrier that the other machines of a work group must reach too.
  bool resume();
  void spoil_all_written(Remark why);

  /// By port.
  std::vector<RangeLanes> outputs;
  LaneSet discarded;  ///< On some path; a lane in `finished` as well has taken both.
  LaneSet finished;
  std::vector<Fork> forks;
  Word emitted_count = 0;  ///< By the geometry invocation that has emitted most.
  WordRange emitted(int lane, Word vertex, Word word) const;
  Remark lost(int lane) const { return lost_[lane]; }
  Remark control_remark(int lane) const { return std::max(leaning_[lane], doubt_[lane]); }

 private:
  using Value = ir::Value;

  /// The lanes that will go on after an open block or guard.
  struct Waiting {
    Value opener;
    LaneSet lanes;
  };

  // machine.cpp
  void execute(const ir::Instruction& instruction);
  void guard(const ir::Instruction& instruction);
  void exit(const ir::Instruction& instruction);
  void enter_iteration(Value loop);
  void skip_to_waiting_lanes();
  void merge_into(Value phi, Value from, const LaneSet& again);
  void read_input(int port);
  void write_output(int port);
  void give_up(LaneSet lanes, Remark why);
  LaneSet in_doubt() const;
  int choose(int count) override;

  Slot& slot(Value value, int half = 0) { return slots_[stage_->slots.slot[value] + half]; }
  std::span<const Value> operands() const { return stage_->program.operands(next_); }
  bool is_wide(Value value) const { return stage_->program[value].wide; }
  ScalarRange get(Value value, int lane);
  void put(Value value, int lane, const ScalarRange& range);
  void make_varying(Value value);
  void copy_slot(Slot& to, const Slot& from) const;
  void copy_value(Value to, Value from);
  bool operands_are_uniform();
  /// Gives the instruction `compute(lane)` in the active lanes: once, if its operands are uniform and it has no choice.
  template <typename Compute>
  void define_by_lane(const Compute& compute);
  /// Likewise in some lanes of a result that is already there.
  template <typename Compute>
  void revise(const LaneSet& lanes, const Compute& compute);

  /// For the current instruction and lane. What is undefined only on a path that a driver may avoid is unbounded.
  Remark remark(Caveat caveat, std::string_view reason, std::string_view subject = {});

  // machine_arithmetic.cpp
  void apply(const ir::Instruction& instruction);
  void apply_to_floats(const ir::Instruction& instruction);
  void apply_to_words(Operation operation);
  void select();
  void note(const ir::Instruction& instruction);
  void relax(const ir::Instruction& instruction);
  void neighbour(unsigned sources);
  ScalarRange apply_in_lane(Operation operation, int lane);
  ScalarRange explained(const ScalarResult& result, Operation operation);
  /// Makes the result's lanes ready for a function of LaneBounds, and gives it its operands' remarks.
  BoundsCall begin_lanes(const ir::Instruction& instruction, std::span<Ends> ends);
  /// Why a lane may not use its neighbours' values; 0 if it may.
  Remark quad_remark(int lane, const LaneSet& doubtful);

  // machine_memory.cpp
  void load(const ir::Instruction& instruction);
  void store(const ir::Instruction& instruction);
  void atomic(const ir::Instruction& instruction);
  void clear(const ir::Instruction& instruction);
  std::span<const std::byte> bytes_of(ir::Space space, Word resource) const;
  bool is_exact(ir::Space space, Word resource);
  /// Calls `visit(resource, byte, certain)` for each word that the lane's address may name, and gives why not if it
  /// cannot.
  template <typename Visit>
  Remark for_each_word(const ir::Instruction& instruction, int lane, const Visit& visit);
  WordRange& private_word(std::size_t byte, int lane) { return private_[byte / sizeof(Word) * width_ + lane]; }
  WordRange& emitted_word(Word vertex, std::size_t byte, int lane);
  WordRange unwritten_word(std::size_t word) const;
  std::size_t shared_byte(ir::Space space, Word vertex, std::size_t byte) const;
  std::size_t size_of(ir::Space space, Word resource) const;
  Accessor accessor(int lane, const LaneSet& doubtful) const;
  WordRange as_written(WordRange value, int lane, const LaneSet& doubtful) const;
  void spoil(ir::Space space, WordRange resource, int lane, Remark why);

  // machine_textures.cpp
  void texture(const ir::Instruction& instruction);
  void image(const ir::Instruction& instruction);
  RangedTexel access_image(const ir::Instruction& instruction, std::span<Slot* const> given, int lane,
                           const LaneSet& doubtful);
  std::array<Slot*, ir::TextureOperand::count> request(const ir::Instruction& instruction);
  void put_texel(int lane, const RangedTexel& texel, Remark remark);

  Isa isa_;
  const LaneBounds& bounds_;
  const RangedStage* stage_ = nullptr;
  const interp::Resources* resources_ = nullptr;
  std::span<const Word> uniforms_;
  RangedMemory* memory_ = nullptr;
  Remarks* remarks_ = nullptr;
  std::array<Word, static_cast<std::size_t>(ir::ContextWord::count)> context_{};
  std::map<std::pair<ir::Space, Word>, bool> exact_resources_;
  std::map<std::tuple<Value, Caveat, const char*>, Remark> known_remarks_;
  Remark unset_ = 0, by_vulkan_ = 0, by_far_angles_ = 0;
  LookupBounds lookups_;

  std::vector<Slot> slots_;
  std::vector<Slot> spare_;                   ///< The first four hold the results of a texture or an image.
  std::vector<WordRange> private_, emitted_;  ///< By word, then by lane.
  std::int64_t steps_left_ = 0;

  Run run_;
  int width_ = 0;  ///< The run's lanes, rounded up to a lane_group.
  Value next_ = 0;
  std::uint32_t phase_ = 0;
  LaneSet active_;
  std::vector<Waiting> waiting_;

  static constexpr int every_lane = -1;
  int lane_ = every_lane;  ///< That which is being computed.
  bool wanted_choice_ = false;
  /// Those that have made a choice on which a derivative depends, so that their neighbours cannot tell their values.
  LaneSet strayed_;
  /// By lane: the product of the counts of its choices, and how often it took both ways of a guard.
  std::array<std::uint32_t, max_lanes> radix_{}, undecided_{};
  /// By lane: a convention that settled a guard; the remark of a condition that did not; why it was given up.
  std::array<Remark, max_lanes> leaning_{}, doubt_{}, lost_{};
  bool has_control_remarks_ = false;
};

template <typename Compute>
void Machine::revise(const LaneSet& lanes, const Compute& compute) {
  if (slot(next_).uniform && !lanes.empty()) {
    wanted_choice_ = false;
    const ScalarRange value = compute(0);
    if (!wanted_choice_) return put(next_, every_lane, value);
  }
  const LaneSet wanted = slot(next_).uniform && !lanes.empty() ? active_ : lanes & active_;
  if (wanted.empty()) return;
  make_varying(next_);
  wanted.for_each([&](int lane) { put(next_, lane, compute(lane_ = lane)); });
  lane_ = every_lane;
}

template <typename Compute>
void Machine::define_by_lane(const Compute& compute) {
  const bool uniform = operands_are_uniform();
  for (int half = 0; half <= is_wide(next_); ++half) {
    slot(next_, half).begin_varying();
    slot(next_, half).uniform = uniform;
  }
  revise(active_, compute);
}

}  // namespace refgl::conformance::ranged
