// Judges a driver's lists of active resources against refgl's link of the same program.
#pragma once

#include <vector>

#include "conformance/programs/reflection.hpp"
#include "conformance/verdict.hpp"
#include "layout/linker.hpp"

namespace refgl::conformance {

/// None if they are refgl's own lists. The findings have no line.
std::vector<Finding> judge_reflection(const Reflection& driver, const layout::LinkedProgram& program,
                                      const layout::LinkOptions& options, const Profile& profile);

/// Where the driver's lists contradict themselves, whatever the shaders say.
std::vector<Finding> contradictions_in(const Reflection& driver);

/// The type of an enum such as GL_FLOAT_VEC3; void if there is none.
Type type_with_enum(GLenum type);

/// "Block" for "Block[1][2]", and "light" for "light[0].color".
std::string_view root_name(std::string_view name);

}  // namespace refgl::conformance
