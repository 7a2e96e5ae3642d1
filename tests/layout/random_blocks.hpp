// Seeded random blocks, each with the layout that a plain reading of OpenGL 4.6 §7.6.2.2 and GLSL 4.60 §4.4.5 gives.
// It shares no code with the product.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace refgl::test {

struct ExpectedMember {
  std::string name;
  int offset = 0, array_size = 1, array_stride = 0, matrix_stride = 0;
  bool row_major = false;
  int top_level_array_size = 1, top_level_array_stride = 0;
};

struct RandomBlock {
  std::string name;
  bool is_buffer = false;
  std::string declaration;  ///< GLSL 4.50, with its structures. Its names are those of no other seed.
  std::string use;          ///< An expression of type float that reads the block.
  std::vector<ExpectedMember> members;
  int end = 0;  ///< Of the last member.
};

RandomBlock random_block(std::uint32_t seed);

}  // namespace refgl::test
