// Makes one shader out of several objects of a stage (GLSL 4.60 §4.2, §6.1).
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/diagnostic.hpp"
#include "glsl/tree.hpp"

namespace refgl::glsl {

using ShaderObjects = std::span<const std::shared_ptr<const Shader>>;

/// For each object, where each of its variables lies in `joined`.
std::vector<std::vector<int>> merge_interfaces(ShaderObjects objects, StageInterface& joined, Diagnostics& diagnostics);

Shader merge_objects(ShaderObjects objects, Diagnostics& diagnostics);

/// A function's name and the types of its parameters, such as "mix(vec3, float)".
std::string signature_text(const Function& function);

}  // namespace refgl::glsl
