// A set of the lanes of one batch.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "base/isa.hpp"

namespace refgl::conformance::ranged {

struct LaneSet {
  static_assert(max_lanes == 4 * 64);
  std::array<std::uint64_t, 4> words{};

  bool has(int lane) const { return (words[lane / 64] >> (lane % 64) & 1) != 0; }
  void add(int lane) { words[lane / 64] |= std::uint64_t{1} << (lane % 64); }
  void remove(int lane) { words[lane / 64] &= ~(std::uint64_t{1} << (lane % 64)); }
  bool empty() const { return (words[0] | words[1] | words[2] | words[3]) == 0; }

  /// A bit for each lane of the quad that holds this one.
  unsigned quad_of(int lane) const { return words[lane / 64] >> (lane % 64 & ~3) & 0xF; }

  template <typename Visit>
  void for_each(Visit visit) const {
    for (std::size_t word = 0; word < words.size(); ++word) {
      for (std::uint64_t rest = words[word]; rest != 0; rest &= rest - 1)
        visit(static_cast<int>(word * 64) + std::countr_zero(rest));
    }
  }

  LaneSet& operator|=(const LaneSet& other) { return *this = *this | other; }
  friend LaneSet operator|(LaneSet a, const LaneSet& b) {
    for (std::size_t i = 0; i < a.words.size(); ++i) a.words[i] |= b.words[i];
    return a;
  }
  friend LaneSet operator&(LaneSet a, const LaneSet& b) {
    for (std::size_t i = 0; i < a.words.size(); ++i) a.words[i] &= b.words[i];
    return a;
  }
  friend LaneSet operator-(LaneSet a, const LaneSet& b) {
    for (std::size_t i = 0; i < a.words.size(); ++i) a.words[i] &= ~b.words[i];
    return a;
  }
  bool operator==(const LaneSet&) const = default;
};

}  // namespace refgl::conformance::ranged
