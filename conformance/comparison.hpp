// Gives the verdict on all that a driver did with one input: how its run ended, and what the judges find in its
// outputs.
#pragma once

#include <string>
#include <vector>

#include "conformance/judge/judge.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {

/// For a scene, a shader or a call script. The findings come worst first. Throws InputError as run_scene() does.
SceneJudgement judge_outcome(const TextFile& input, const Outcome& driver, const JudgeOptions& options);

/// For two runs of a scene that built the same shaders: where each stopped, and the state that each reported.
std::vector<Finding> judge_course(const Outcome& reference, const Outcome& driver);

/// One line that holds the subject, the reason, the place, the values, the rule and the basis.
std::string describe(const Finding& finding);

}  // namespace refgl::conformance
