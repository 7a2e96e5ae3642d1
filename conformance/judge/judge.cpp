#include "conformance/judge/judge.hpp"

#include <algorithm>

#include "conformance/scene/scene.hpp"

namespace refgl::conformance {

SceneJudgement judge_scene(const Scene& scene, const Outcome& driver, const JudgeOptions& options) {
  const Driver refgl = driver_named("refgl");
  SceneJudgement result{run_scene(scene, refgl, options.seconds)};
  for (const Observation& ours : result.reference.observations) {
    const auto theirs = std::find_if(driver.observations.begin(), driver.observations.end(), [&](const auto& other) {
      return other.kind == ours.kind && other.line == ours.line && other.what == ours.what;
    });
    if (ours.kind < Observation::Kind::color || theirs == driver.observations.end() || *theirs == ours) continue;
    result.judgement.findings.push_back({.subject = ours.what, .reason = "it differs", .line = ours.line});
  }
  return result;
}

}  // namespace refgl::conformance
