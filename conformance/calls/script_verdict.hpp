// A call script as an input of `diff`. docs/call-verdicts.md says how it is judged.
#pragma once

#include "conformance/judge/judge.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {

/// In this process, as play_scene(). Throws InputError for a script that does not parse.
Outcome play_script(const TextFile& file, const Driver& driver);

/// Judges what play_script() returned. refgl runs in child processes. Throws InputError if the script stopped at a
/// statement that cannot be carried out on refgl either.
SceneJudgement judge_script(const TextFile& file, const Outcome& driver, const JudgeOptions& options);

}  // namespace refgl::conformance
