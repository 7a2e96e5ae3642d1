// Where each byte of a block lies (OpenGL 4.6 §7.6.2.2). Reflection and the shaders' memory access both read this.
#pragma once

#include <cstdint>
#include <vector>

#include "types/type.hpp"

namespace refgl::layout {

using Bytes = std::int64_t;

/// Has the shape of a type: a structure has a child for each member, and an array one child for its element.
struct MemoryLayout {
  Bytes offset = 0;  ///< From the start of the parent.
  Bytes size = 0;    ///< An array that is sized at run time counts as one element.
  Bytes alignment = 0;
  Bytes array_stride = 0;
  Bytes matrix_stride = 0;
  bool row_major = false;
  std::vector<MemoryLayout> children;
};

/// `shared` and `packed` blocks are laid out as std140.
MemoryLayout lay_out_block(const Structure& block, Packing packing);

}  // namespace refgl::layout
