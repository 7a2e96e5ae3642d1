// Where each byte of a block lies (OpenGL 4.6 §7.6.2.2). Reflection and the shaders' memory access both read this.
#pragma once

#include <cstdint>
#include <vector>

#include "types/type.hpp"

namespace refgl::layout {

using Bytes = std::int64_t;

/// Has the shape of a type: a structure has a child for each member, and an array one child for its element.
struct MemoryLayout {
  Bytes offset = 0;     ///< From the start of the parent.
  Bytes size = 0;       ///< An array that is sized at run time counts as one element.
  Bytes alignment = 0;  ///< The base alignment, which `align` does not change.
  Bytes array_stride = 0;
  Bytes matrix_stride = 0;
  bool row_major = false;
  std::vector<MemoryLayout> children;
};

/// Sizes stop growing here, far beyond every limit, so that no sum or product of them overflows.
inline constexpr Bytes size_ceiling = Bytes{1} << 48;

constexpr Bytes round_up(Bytes value, Bytes multiple) { return (value + multiple - 1) / multiple * multiple; }

/// The size and base alignment of one member's type. `shared` and `packed` are laid out as std140.
MemoryLayout lay_out(const Type& type, Packing packing, bool row_major);

/// Applies the members' `offset` and `align` (GLSL 4.60 §4.4.5). An `offset` that the compiler must reject, because it
/// lies within an earlier member, is ignored. The size ends at the last member's last byte, with no padding after it.
MemoryLayout lay_out_block(const Structure& block, Packing packing);

/// The size that reflection reports for a block: its own, rounded up to a whole vec4 (ARB_uniform_buffer_object).
Bytes buffer_data_size(const MemoryLayout& block);

}  // namespace refgl::layout
