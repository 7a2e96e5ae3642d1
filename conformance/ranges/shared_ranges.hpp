// The shared variables of a work group, or the outputs of a patch, whose invocations have no order between two barriers
// (GLSL 4.60 §4.3.6, §4.3.8).
#pragma once

#include <vector>

#include "conformance/ranges/ranged_memory.hpp"

namespace refgl::conformance::ranged {

class SharedRanges {
 public:
  SharedRanges(std::size_t words, std::uint32_t invocations, Remarks& remarks);

  /// For the next work group.
  void reset();

  WordRange load(std::size_t byte, Accessor who);
  void store(std::size_t byte, WordRange value, Accessor who);
  WordRange atomic(std::size_t byte, const AtomicUpdate& update, Accessor who);
  /// Once every invocation has ended.
  WordRange result(std::size_t word) const;
  void spoil(Remark why) { spoiled_ = std::max(spoiled_, why); }

  /// Not 0 if a word was changed after another invocation had read it, with no barrier between. What that invocation
  /// went on to compute cannot be trusted.
  Remark late_race() const { return late_race_; }

 private:
  static constexpr std::uint32_t nobody = 0xFFFFFFFF, several = 0xFFFFFFFE;

  struct Cell {
    WordRange value;
    std::uint32_t phase = 0;
    std::uint32_t reader = nobody, writer = nobody;  ///< In that phase.
    /// The one operation that every write of the phase has been; a plain store counts as an exchange.
    interp::ir::Atomic operation{};
  };

  Cell& cell_at(std::size_t byte, Accessor who);
  void write(Cell& cell, const AtomicUpdate& update, Accessor who);

  std::vector<Cell> words_;
  bool is_alone_;
  Remark unset_, race_, unordered_;
  Remark spoiled_ = 0, late_race_ = 0;
};

}  // namespace refgl::conformance::ranged
