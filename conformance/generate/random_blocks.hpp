// Seeded random blocks, each with the layout that a plain reading of OpenGL 4.6 §7.6.2.2 and GLSL 4.60 §4.4.5 gives.
// It shares no code with the linker.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace refgl::conformance {

struct ExpectedMember {
  std::string name;
  int offset = 0, array_size = 1, array_stride = 0, matrix_stride = 0;
  bool row_major = false;
  int top_level_array_size = 1, top_level_array_stride = 0;
  std::string type;  ///< Of one element, as GLSL spells it.
};

struct RandomBlock {
  std::string name, instance;
  bool is_buffer = false;
  std::string declaration;  ///< GLSL 4.50, with its structures. Its names are those of no other seed.
  std::string use;          ///< An expression of type float that reads the block.
  std::vector<ExpectedMember> members;
  int end = 0;  ///< Of the last member.
};

/// With `for_es` it is GLSL ES 3.10 too: it has no doubles, `offset` or `align`.
RandomBlock random_block(std::uint32_t seed, bool for_es = false);

}  // namespace refgl::conformance
