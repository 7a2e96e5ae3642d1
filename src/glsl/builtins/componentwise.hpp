// The built-in functions that work on each component by itself.
#pragma once

#include "glsl/builtins/term.hpp"

namespace refgl::glsl {

/// One component of the result, unless that is void, and then one of each `out` argument, from one component of each
/// `in` argument.
Terms expand_component(BuiltinFunction function, const Terms& arguments);

}  // namespace refgl::glsl
