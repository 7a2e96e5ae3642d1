// Lowers a joined GLSL stage to the IR, with every call inlined.
#pragma once

#include <string>

#include "glsl/tree.hpp"
#include "interp/fidelity.hpp"
#include "interp/ir/program.hpp"
#include "layout/linkage.hpp"

namespace refgl::interp {

/// How deep statements, expressions and calls may lie within each other, counted together.
inline constexpr int max_nesting = 4096;

struct LoweredStage {
  ir::Program program;        ///< With no dead code.
  std::string unimplemented;  ///< As in Traits.
};

/// Throws ir::LimitExceeded.
LoweredStage lower_glsl(const glsl::Shader& shader, const layout::StageLinkage& linkage, Fidelity fidelity);

}  // namespace refgl::interp
