// Judges what a driver gave for a scene against all that the specification permits.
#pragma once

#include "conformance/scene/outcome.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance {

struct SceneJudgement {
  Outcome reference;  ///< refgl's own, under the driver's profile.
  Judgement judgement;
};

/// Plays the scene on refgl in a child process, under `driver.profile` if it has one, carries ranges beside it, and
/// judges each colour, depth, buffer and query observation of `driver` against the one that has its kind, line and
/// `what`. Those that `driver` lacks are not judged, so an outcome may hold only its last image. Output that depends on
/// undefined behaviour is a finding even if it is identical. How the two runs ended, and observations of status and
/// state, are left to the caller. Throws InputError as run_scene() does.
SceneJudgement judge_scene(const Scene& scene, const Outcome& driver, const JudgeOptions& options);

}  // namespace refgl::conformance
