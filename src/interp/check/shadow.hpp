// The values of a checked stage: the exact ones, and beside each cell the reason why it is undefined, if it is.
// It looks at each step just before the exact handler carries it out, so it computes no result of its own.
#pragma once

#include "interp/check/monitor.hpp"
#include "interp/exact/frame.hpp"
#include "interp/lowered.hpp"

namespace refgl::interp {

struct LaneLookup;

/// Whether the instruction is an atomic compare-and-swap.
bool swaps_if_equal(const ir::Instruction& instruction);

class Shadow {
 public:
  /// Runs the prologue. The frame is ready for it.
  void bind(const Executable& executable, Frame& frame);

  /// Runs the lanes that the frame's masks name. False if the budget ran out.
  bool run(std::int64_t budget);

  // What a Machine needs.
  void perform(const Step& step);
  void test(const Step& guard);
  bool holds(const Step& branch);

 private:
  /// A slot or a scalar.
  struct Operand {
    Address address = no_address;
    bool scalar = true;
  };

  /// A word of the vertex that a geometry invocation is emitting. Its stream is known only after the last.
  struct Emitted {
    std::size_t port;
    Taint taint;
    int lane;
  };

  // shadow.cpp
  void receive_inputs();
  Taint received(std::size_t port, std::uint32_t vertex);
  void hand_over_outputs();
  void hand_over(std::size_t port, Taint taint, const Site& site, int lane, std::uint32_t vertex = 0);
  void follow_copy(const Step& step);
  void follow_note(const Step& step, const ir::Instruction& note);
  void follow_subscript(const Step& step, const ir::Instruction& note);
  void follow_operation(const Step& step);
  void follow_neighbour(const Step& step);
  void follow_barrier(const Step& step);
  Taint of_operands(const Step& step, int lane);
  Taint of_divergence(const Step& step, int lane);
  /// The live lanes depend on the operand.
  void depend_on(Operand operand, const Step& step, std::string_view fate);
  const Variable* variable_at(Storage storage, std::size_t first) const;

  // shadow_memory.cpp
  void follow_load(const Step& step);
  void follow_store(const Step& step);
  void follow_emission(const Step& step);
  void follow_atomic(const Step& step);
  void follow_clear(const Step& step);
  void check_destination(const Step& step);
  std::size_t word_index(const Step& step, int lane) const;
  Taint* kept_taint(const Step& step, int lane);
  std::span<const std::byte> bound_range(const Step& step, int lane) const;
  std::span<const std::byte> buffer_word(const Step& step, int lane) const;
  Taint of_address(const Step& step, int lane);
  void record_accesses(const Step& step, MemoryAccess::Kind kind);

  // shadow_textures.cpp
  void follow_texture(const Step& step);
  void follow_image(const Step& step);
  Taint of_lookup(const Step& step, const texel::Sampler& sampler, int lane);
  Taint of_request(const Step& step, int lane, int end);
  void define_results(const Request& request);
  const Resources& bound_resources() const;
  Word given_word(const Request& request, int index, int lane) const;
  LaneLookup lookup_of(const Step& step, int lane) const;
  std::span<const std::byte> image_texel(const Request& request, int lane) const;
  int stored_components(const Request& request) const;

  static Operand operand(const Step& step, int i) { return {step.operands[i], step.is_scalar(i)}; }
  static Operand operand(const Request& request, int i) { return {request.operands[i], request.is_scalar(i)}; }
  static bool has(const Lanes& lanes, int lane) { return (lanes[lane / block_lanes] >> (lane % block_lanes) & 1) != 0; }

  Site site_of(const Step& step) const { return {stage_, executable_->program[step.source].location}; }
  const Invocation& invocation(int lane) const { return monitor_->lanes()[lane]; }
  Word word(Operand of, int lane) const { return frame_->cells[of.address + (of.scalar ? 0 : lane)]; }
  bool is_clean(Operand of) const { return of.address == no_address || tainted_[of.address] == 0; }
  bool has_clean_operands(const Step& step) const;
  Taint taint(Operand of, int lane) const {
    return is_clean(of) ? Taint::none : taints_[of.address + (of.scalar ? 0 : lane)];
  }

  template <typename Visit>
  void for_active(const Visit& visit) const {
    for_each_lane(frame_->masks, frame_->masks.active, visit);
  }
  template <typename Visit>
  void for_live(const Visit& visit) const {
    for_each_lane(frame_->masks, frame_->masks.live, visit);
  }

  /// Gives the step's result the taints `taint_of(lane)`. It may lie where an operand does.
  template <typename TaintOf>
  void define(const Step& step, const TaintOf& taint_of) {
    if (step.has_scalar_result()) {
      taints_[step.result] = taint_of(0);
      tainted_[step.result] = taints_[step.result] != Taint::none ? 1 : 0;
      return;
    }
    for_active([&](int lane) { fresh_[lane] = taint_of(lane); });
    keep_fresh(step.result);
  }
  void keep_fresh(Address slot);

  const Executable* executable_ = nullptr;
  Frame* frame_ = nullptr;
  Monitor* monitor_ = nullptr;
  Stage stage_ = Stage::vertex;
  bool compares_and_swaps_ = false;
  bool in_prologue_ = false;  ///< No lane is running.
  std::vector<ir::Value> output_instructions_;
  Lanes starting_{};  ///< The lanes with which the run began.

  std::vector<Taint> taints_;          ///< By address. Of a slot, one for each lane, be it wide or not.
  std::vector<std::uint8_t> tainted_;  ///< By the address of a slot or a scalar; if 0, its taints are all none.
  std::vector<Taint> fresh_;           ///< By lane.
  std::vector<Taint> private_;         ///< By word, then by lane.
  std::vector<Emitted> emitted_;
  std::vector<Taint> group_;  ///< By word of shared memory, or of a patch's outputs.
};

}  // namespace refgl::interp
