// One input on one driver, from its text to its result.
#pragma once

#include "conformance/judge/judge.hpp"
#include "conformance/run/driver_session.hpp"
#include "conformance/run/result.hpp"

namespace refgl::conformance {

struct Trial {
  Result result;
  Evidence evidence;
};

/// A difference that does not pass counts only if a process that has run nothing else shows it.
/// Throws InputError as run_scene() does.
Trial try_input(const TextFile& input, DriverSession& driver, const JudgeOptions& options);

/// From an outcome that has been judged, with the worst finding first.
Trial make_trial(const TextFile& input, const std::string& driver_name, Outcome driver, SceneJudgement judged);

/// If the images differ, writes STEM.refgl.png, .driver.png, .difference.png and .verdicts.png, and notes their paths.
void write_images(Trial& trial, const std::string& stem);

std::string packed(const Evidence& evidence);
Evidence unpacked_evidence(std::string_view bytes);

}  // namespace refgl::conformance
