// The forms in which `refgl layout` prints a program's blocks and atomic counter buffers.
#pragma once

#include <span>
#include <string>

#include "tools/refgl/layout/block_study.hpp"

namespace refgl::tools {

/// For each block: a table, a byte map and advice.
std::string layout_text(const layout::LinkedProgram& program, std::span<const BlockStudy> blocks);

/// A header for C11 and C++11, with a structure for each block and buffer.
std::string layout_c_header(const layout::LinkedProgram& program, std::span<const BlockStudy> blocks);

}  // namespace refgl::tools
