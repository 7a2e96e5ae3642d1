// Runs code over a batch: the masks, the order of steps and the budget. What a cell holds is a parameter.
#pragma once

#include <utility>

#include "interp/code/code.hpp"

namespace refgl::interp {

/// A bit for each lane, in words of one block each.
using Lanes = std::array<std::uint64_t, max_group_lanes / block_lanes>;

/// What one invocation, quad or work group may spend: each turn of a loop costs the number of its instructions.
inline constexpr std::int64_t step_budget = std::int64_t{1} << 28;

/// Every lane of each quad that has one.
constexpr std::uint64_t whole_quads(std::uint64_t lanes) {
  lanes |= lanes >> 1;
  lanes |= lanes >> 2;
  return (lanes & 0x1111111111111111) * 0xF;
}

struct Masks {
  int words = 0;                       ///< No later word of `active` has a lane.
  std::uint32_t blocks = 0;            ///< A bit for each word of `active` that is not zero.
  Lanes active{};                      ///< The lanes that the current step is for.
  Lanes live{};                        ///< Neither helpers nor discarded: only these have side effects.
  Lanes dropped{};                     ///< Discarded, or helping only such lanes: they take no further turn of a loop.
  Lanes passed{};                      ///< The outcome of a guard's test, in the active blocks.
  std::vector<std::uint64_t> waiting;  ///< A mask for each level.
  const Step* endless = nullptr;  ///< After a run that failed: the `repeat` of the outermost loop that still turned.
};

/// `Values` holds the cells and has:
/// - `void perform(const Step&)`, for a step that is not control;
/// - `void test(const Step& guard)`, which sets Masks::passed;
/// - `bool holds(const Step& branch)`.
/// `words` is at least Masks::words.
template <typename Values, int words>
class Machine {
 public:
  Machine(const Code& code, Masks& masks, Values& values) : code_(code), masks_(masks), values_(values) {}

  /// Starts from the `active` and `live` that the caller has set. False if the budget ran out.
  bool run(std::int64_t budget) {
    if (code_.levels != 0) masks_.waiting.assign(code_.levels * words, 0);
    if (code_.discards) masks_.dropped = {};
    if (!update([&](int word) { return masks_.active[word]; })) return true;
    const Step* const first = code_.steps.data();
    masks_.endless = nullptr;
    for (const Step* next = first;;) {
      const Step& step = *next++;
      if (!step.is_control()) {
        values_.perform(step);
        continue;
      }
      bool goes = true;
      switch (step.action) {
        case Action::guard: goes = !guard(step); break;
        case Action::branch: goes = values_.holds(step) == (step.detail != 0); break;
        case Action::jump: break;
        case Action::leave: leave(step); break;
        case Action::rejoin: goes = !rejoin(step); break;
        case Action::repeat:
          next = first + step.result;
          goes = code_.discards && !update([&](int word) { return masks_.active[word] & ~masks_.dropped[word]; });
          if (!goes && (budget -= step.level) < 0 && overrun(step, budget)) return false;
          break;
        case Action::discard:
          if (!discard()) return budget >= 0;
          goes = false;
          break;
        default: return budget >= 0;
      }
      if (goes) next = first + step.immediate;
    }
  }

 private:
  /// The budget often ends in a short loop inside the endless one, so the run goes on a little to see which loops turn.
  /// True when it has seen enough.
  [[gnu::cold]] bool overrun(const Step& repeat, std::int64_t budget) {
    const Step*& endless = masks_.endless;
    if (endless == nullptr || (&repeat > endless && repeat.result <= endless->result)) endless = &repeat;
    return budget < -step_budget / 64;
  }

  /// Sets each word of the active mask; true if any lane is active.
  template <typename WordOf>
  bool update(const WordOf& word_of) {
    std::uint32_t blocks = 0;
#pragma GCC unroll 4
    for (int word = 0; word < words; ++word) {
      masks_.active[word] = word_of(word);
      blocks |= static_cast<std::uint32_t>(masks_.active[word] != 0) << word;
    }
    masks_.blocks = blocks;
    return blocks != 0;
  }

  std::uint64_t* waiting_at(const Step& step) { return masks_.waiting.data() + step.level * words; }

  bool guard(const Step& step) {
    values_.test(step);
    const std::uint64_t negation = step.detail != 0 ? ~std::uint64_t{0} : 0;
    const auto entering = [&](int word) { return masks_.active[word] & (masks_.passed[word] ^ negation); };
    std::uint64_t any = 0;
#pragma GCC unroll 4
    for (int word = 0; word < words; ++word) any |= entering(word);
    if (any == 0) return false;
    std::uint64_t* const waiting = waiting_at(step);
    return update([&](int word) {
      waiting[word] = masks_.active[word] & ~entering(word);
      return entering(word);
    });
  }

  void leave(const Step& step) {
    std::uint64_t* const waiting = waiting_at(step);
#pragma GCC unroll 4
    for (int word = 0; word < words; ++word) waiting[word] |= std::exchange(masks_.active[word], 0);
  }

  bool rejoin(const Step& step) {
    std::uint64_t* const waiting = waiting_at(step);
    return update([&](int word) { return masks_.active[word] | std::exchange(waiting[word], 0); });
  }

  /// True if any lane is still live.
  bool discard() {
    std::uint64_t any = 0;
#pragma GCC unroll 4
    for (int word = 0; word < words; ++word) {
      masks_.live[word] &= ~masks_.active[word];
      masks_.dropped[word] |= masks_.active[word] | ~whole_quads(masks_.live[word]);
      any |= masks_.live[word];
    }
    return any != 0;
  }

  const Code& code_;
  Masks& masks_;
  Values& values_;
};

}  // namespace refgl::interp
