// The commands of a scene's [test] section. Each has one record: its form and what it does.
#pragma once

#include <span>
#include <string_view>

#include "conformance/scene/scene.hpp"
#include "conformance/scene/words.hpp"

namespace refgl::conformance {

struct SceneRun;

struct CommandForm {
  /// Lower-case words stand for themselves. INT, FLOAT, ENUM, OP and NAME each take an argument; FLOAT*4 takes four;
  /// and "..." takes any that are left.
  std::string_view pattern;
  void (*run)(SceneRun& run, Arguments& arguments);
};

std::span<const CommandForm> buffer_commands();
std::span<const CommandForm> draw_commands();
std::span<const CommandForm> framebuffer_commands();
std::span<const CommandForm> probe_commands();
std::span<const CommandForm> program_commands();
std::span<const CommandForm> state_commands();
std::span<const CommandForm> texture_commands();

/// Throws InputError if no form matches.
SceneCommand parse_command(const std::vector<std::string>& words, int line);

}  // namespace refgl::conformance
