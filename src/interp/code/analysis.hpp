// What the lanes of a batch have in common, and where the bits of a NaN can be seen.
#pragma once

#include "interp/ir/program.hpp"

namespace refgl::interp {

/// How often a value changes.
enum class Rate : std::uint8_t {
  constant,
  draw,   ///< Depends on uniforms alone.
  batch,  ///< The same in all lanes that are active where it is used, such as a loop's counter.
  lane,
};

struct Facts {
  Rate rate = Rate::constant;
  bool divergent = false;     ///< Of a guard or a block: some lanes may wait at its end while others go on.
  bool loose_nan = false;     ///< May be a NaN from vector arithmetic, whose bits vary with the machine.
  bool kept_nan = false;      ///< May be a NaN that was only moved, whose bits must stay.
  bool canonicalize = false;  ///< Its NaNs must be made canonical once it is computed.
  std::uint32_t uses = 0;
};

/// By instruction.
std::vector<Facts> analyze(const ir::Program& program);

}  // namespace refgl::interp
