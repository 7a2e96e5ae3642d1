// Judges whether a driver was right to compile and link a scene's shaders, or to reject them.
#pragma once

#include <vector>

#include "conformance/scene/outcome.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance {

/// From the outcome's observations of status and its profile; it needs no context. None if refgl has the same statuses,
/// and for SPIR-V, of which a driver may accept or reject much.
std::vector<Finding> judge_scene_build(const Scene& scene, const Outcome& driver);

}  // namespace refgl::conformance
