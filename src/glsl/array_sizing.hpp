// Keeps a tree true to its variables when arrays get their sizes late.
#pragma once

#include "glsl/tree.hpp"

namespace refgl::glsl {

/// Gives each expression that names a variable, or a part of one, the type that the variable has now.
void refresh_types(Shader& shader);

}  // namespace refgl::glsl
