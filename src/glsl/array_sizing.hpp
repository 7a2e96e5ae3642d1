// What compiling and joining share about arrays that get their sizes after they are declared.
#pragma once

#include "glsl/tree.hpp"
#include "types/profile.hpp"

namespace refgl::glsl {

/// How many vertices a per-vertex array must have (GLSL 4.60 §4.3.4, §4.3.6); none if the layout is missing.
std::optional<int> vertex_count(const StageInterface& stage, Storage storage, const Limits& limits);

/// Gives each expression that names a variable, or a part of one, the type that the variable has now.
void refresh_types(Shader& shader);

/// An array with the dimensions of `type`, or `innermost` itself if that has none.
Type with_innermost(const Type& type, const Type& innermost);

}  // namespace refgl::glsl
