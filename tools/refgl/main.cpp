// The `refgl` command: the list of its subcommands.
#include "tools/refgl/command_line.hpp"

namespace refgl::tools {

// Each is defined in NAME_command.cpp.

}  // namespace refgl::tools

int main(int argc, char** argv) {
  using namespace refgl::tools;
  std::vector<std::unique_ptr<Command>> commands;
  return static_cast<int>(run_command_line(commands, argc, argv));
}
