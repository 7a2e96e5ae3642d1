// What the calls of a joined stage imply: recursion, functions with no definition, and which variables are active.
#pragma once

#include "base/diagnostic.hpp"
#include "glsl/tree.hpp"

namespace refgl::glsl {

/// Reports a cycle of calls within one shader object as a breach of `rule`.
void reject_recursion(const Shader& object, const Rule& rule, Diagnostics& diagnostics);

/// Sets Usage::active for whatever main(), a subroutine or a global initializer can reach (OpenGL 4.6 §7.3.1).
void follow_calls(Shader& stage, Diagnostics& diagnostics);

}  // namespace refgl::glsl
