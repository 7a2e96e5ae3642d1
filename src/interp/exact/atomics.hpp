// The atomic memory functions (GLSL 4.60 §8.11).
#pragma once

#include <algorithm>

#include "interp/ir/program.hpp"

namespace refgl::interp {

/// What the function leaves in memory.
inline Word combined(ir::Atomic operation, Word old, Word data, Word compare) {
  const auto as_int = [](Word word) { return static_cast<std::int32_t>(word); };
  switch (operation) {
    case ir::Atomic::add: return old + data;
    case ir::Atomic::min_int: return as_int(data) < as_int(old) ? data : old;
    case ir::Atomic::min_uint: return std::min(old, data);
    case ir::Atomic::max_int: return as_int(data) > as_int(old) ? data : old;
    case ir::Atomic::max_uint: return std::max(old, data);
    case ir::Atomic::bit_and: return old & data;
    case ir::Atomic::bit_or: return old | data;
    case ir::Atomic::bit_xor: return old ^ data;
    case ir::Atomic::exchange: return data;
    case ir::Atomic::compare_swap: return old == compare ? data : old;
  }
  return old;
}

}  // namespace refgl::interp
