// A lone shader file as an input of `diff`: it is compiled, linked as a separable program and reflected, but never run.
#pragma once

#include "conformance/judge/judge.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {

/// The file with the text of each #include in its place. Throws InputError if includes nest without end.
TextFile whole_shader(const TextFile& file);

/// In this process, as play_scene(). The file's name tells the stage. Throws InputError if it does not.
Outcome play_shader(const TextFile& file, const Driver& driver);

/// Judges what play_shader() returned. refgl runs in a child process.
SceneJudgement judge_shader(const TextFile& file, const Outcome& driver, const JudgeOptions& options);

}  // namespace refgl::conformance
