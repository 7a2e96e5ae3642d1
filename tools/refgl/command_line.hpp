// Parses the command line, runs the chosen subcommand and reports what stops it.
#pragma once

#include <memory>
#include <vector>

#include "tools/refgl/command.hpp"

namespace refgl::tools {

ExitStatus run_command_line(const std::vector<std::unique_ptr<Command>>& commands, int argc, char** argv);

/// For a program that is one command.
ExitStatus run_command_line(Command& command, int argc, char** argv);

}  // namespace refgl::tools
