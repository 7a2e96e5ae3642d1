// Lowers a joined GLSL stage to the IR, with every call inlined.
#pragma once

#include "glsl/tree.hpp"
#include "interp/fidelity.hpp"
#include "interp/ir/program.hpp"
#include "layout/linkage.hpp"

namespace refgl::interp {

/// How deep statements, expressions and calls may lie within each other, counted together.
inline constexpr int max_nesting = 4096;

/// The program has no dead code. Throws ir::LimitExceeded.
ir::Program lower_glsl(const glsl::Shader& shader, const layout::StageLinkage& linkage, Fidelity fidelity);

}  // namespace refgl::interp
