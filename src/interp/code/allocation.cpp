#include "interp/code/allocation.hpp"

#include <algorithm>
#include <utility>

#include "base/isa.hpp"

namespace refgl::interp {
namespace {

using Position = std::uint32_t;
constexpr std::uint32_t none = 0xFFFFFFFF;
constexpr Address scalar_cells = 2;

/// The slots of a batch should fit a first-level cache of common size.
constexpr std::uint32_t cache_bytes = 40 * 1024;

bool is_request(const Step& step) { return step.action == Action::texture || step.action == Action::image; }

template <typename Visit>
void for_each_operand(Code& code, Step& step, const Visit& visit) {
  for (int i = 0; i < step.operand_count; ++i) visit(step.operands[i]);
  if (!is_request(step)) return;
  for (Address& operand : code.requests[step.immediate].operands) {
    if (operand != no_address) visit(operand);
  }
}

template <typename Visit>
void for_each_result(Code& code, Step& step, const Visit& visit) {
  if (step.result != no_address && !step.is_control()) visit(step.result);
  if (!is_request(step)) return;
  for (Address& result : code.requests[step.immediate].results) {
    if (result != no_address) visit(result);
  }
}

/// Steps run in the order in which they are listed, but for loops, so a linear scan is enough.
class Allocator {
 public:
  Allocator(Code& code, std::vector<Register> registers)
      : code_(code), registers_(std::move(registers)), lives_(registers_.size()) {}

  void run(int lanes) {
    for_each_address([&](Address& address) { address = root(address); });
    measure_lives();
    assign_slots();
    code_.lanes = lanes != 0 ? (lanes + block_lanes - 1) / block_lanes * block_lanes : lanes_for_cache();
    assign_addresses();
  }

 private:
  struct Life {
    Position first = none, last = 0;
    std::uint32_t loop = none;  ///< The innermost one that holds `first`.
    std::uint32_t slot = none;
  };
  struct Loop {
    Position first, last;
    std::uint32_t outer = none;
  };

  template <typename Visit>
  void for_each_address(const Visit& visit) {
    for (std::vector<Step>* steps : {&code_.prologue, &code_.steps}) {
      for (Step& step : *steps) {
        for_each_operand(code_, step, visit);
        for_each_result(code_, step, visit);
      }
    }
    for (std::vector<Address>* ports : {&code_.inputs, &code_.outputs}) {
      for (Address& port : *ports) {
        if (port != no_address) visit(port);
      }
    }
  }

  Address root(Address name) const {
    while (registers_[name].same_as != no_address) name = registers_[name].same_as;
    return name;
  }

  /// Positions count from 1, so that 0 is before every step.
  void measure_lives() {
    const auto end = static_cast<Position>(code_.steps.size() + 1);
    for (Position position = 1; position < end; ++position) {
      const Step& step = code_.steps[position - 1];
      if (step.action == Action::repeat) loops_.push_back({step.result + 1, position});
    }
    std::sort(loops_.begin(), loops_.end(),
              [](const Loop& a, const Loop& b) { return a.first != b.first ? a.first < b.first : a.last > b.last; });

    for (const Address input : code_.inputs) {
      if (input != no_address) lives_[input] = {0, code_.has_loops || code_.has_side_effects ? end : 0};
    }
    std::uint32_t next_loop = 0;
    for (Position position = 1; position < end; ++position) {
      for (; next_loop < loops_.size() && loops_[next_loop].first == position; ++next_loop) {
        loops_[next_loop].outer = std::exchange(current_loop_, next_loop);
      }
      const auto touch = [&](Address name) { extend_life(lives_[name], position); };
      for_each_operand(code_, code_.steps[position - 1], touch);
      for_each_result(code_, code_.steps[position - 1], touch);
      if (current_loop_ != none && loops_[current_loop_].last == position) current_loop_ = loops_[current_loop_].outer;
    }
    for (const Address output : code_.outputs) {
      if (output == no_address) continue;
      extend_life(lives_[output], end);
      if (code_.has_side_effects) lives_[output].first = 0;
    }
  }

  /// A life that enters or leaves a loop lasts for all of the loop.
  void extend_life(Life& life, Position position) const {
    if (life.first == none) life = {.first = position, .loop = current_loop_};
    for (; life.loop != none && loops_[life.loop].last < position; life.loop = loops_[life.loop].outer) {
      life.first = loops_[life.loop].first;
    }
    life.last = std::max(life.last, position);
    for (std::uint32_t loop = current_loop_; loop != life.loop; loop = loops_[loop].outer) {
      life.last = std::max(life.last, loops_[loop].last);
    }
  }

  void assign_slots() {
    // Lists of the registers whose lives begin and end at each position, linked through `next`.
    const std::size_t positions = code_.steps.size() + 2;
    std::vector<std::array<Address, 2>> heads(positions, {none, none}), next(registers_.size());
    for (Address name = 0; name < registers_.size(); ++name) {
      const Life& life = lives_[name];
      if (life.first == none || registers_[name].scalar) continue;
      next[name] = {std::exchange(heads[life.first][0], name), std::exchange(heads[life.last][1], name)};
    }
    std::array<std::vector<std::uint32_t>, 2> vacant;  // Of words and of doubles; the last vacated is the warmest.
    const auto vacate = [&](Position position, bool born_here) {
      for (Address name = heads[position][1]; name != none; name = next[name][1]) {
        if ((lives_[name].first == position) == born_here) vacant[registers_[name].wide].push_back(lives_[name].slot);
      }
    };
    for (Position position = 0; position < positions; ++position) {
      const bool in_place = position == 0 || position > code_.steps.size() || !is_request(code_.steps[position - 1]);
      if (in_place) vacate(position, false);
      for (Address name = heads[position][0]; name != none; name = next[name][0]) {
        std::vector<std::uint32_t>& slots = vacant[registers_[name].wide];
        if (slots.empty()) {
          slots.push_back(code_.slots);
          code_.slots += registers_[name].wide ? 2 : 1;
        }
        lives_[name].slot = slots.back();
        slots.pop_back();
      }
      if (!in_place) vacate(position, false);
      vacate(position, true);
    }
  }

  int lanes_for_cache() const {
    if (code_.has_side_effects) return block_lanes;
    const std::uint32_t lane_bytes = code_.slots * sizeof(Word);
    return lane_bytes * max_lanes <= cache_bytes     ? max_lanes
           : lane_bytes * block_lanes <= cache_bytes ? 128
                                                     : block_lanes;
  }

  void assign_addresses() {
    Address next = static_cast<Address>(code_.constants.size()) * scalar_cells;
    for_each_address([&](Address name) {
      Register& scalar = registers_[name];
      if (scalar.scalar && scalar.address == no_address) scalar.address = std::exchange(next, next + scalar_cells);
    });
    const Address first_slot = (next + lane_group - 1) / lane_group * lane_group;
    for_each_address([&](Address& name) {
      name = registers_[name].scalar ? registers_[name].address : first_slot + lives_[name].slot * code_.lanes;
    });
    code_.end = first_slot + code_.slots * code_.lanes;
  }

  Code& code_;
  std::vector<Register> registers_;
  std::vector<Life> lives_;
  std::vector<Loop> loops_;  ///< In order of their first steps.
  std::uint32_t current_loop_ = none;
};

}  // namespace

void allocate_registers(Code& code, std::vector<Register> registers, int lanes) {
  Allocator(code, std::move(registers)).run(lanes);
}

}  // namespace refgl::interp
