// The `refgl` command: the list of its subcommands.
#include "tools/refgl/command_line.hpp"

namespace refgl::tools {

// Each is defined in NAME_command.cpp.
std::unique_ptr<Command> make_render_command();
std::unique_ptr<Command> make_check_command();
std::unique_ptr<Command> make_layout_command();
std::unique_ptr<Command> make_explain_command();
std::unique_ptr<Command> make_calls_command();
std::unique_ptr<Command> make_diff_command();
std::unique_ptr<Command> make_record_command();
std::unique_ptr<Command> make_generate_command();
std::unique_ptr<Command> make_reduce_command();
std::unique_ptr<Command> make_merge_command();
std::unique_ptr<Command> make_judge_command();
std::unique_ptr<Command> make_golden_command();
std::unique_ptr<Command> make_eval_command();
std::unique_ptr<Command> make_pixel_command();
std::unique_ptr<Command> make_info_command();
std::unique_ptr<Command> make_exec_command();

}  // namespace refgl::tools

int main(int argc, char** argv) {
  using namespace refgl::tools;
  std::vector<std::unique_ptr<Command>> commands;
  commands.push_back(make_render_command());
  commands.push_back(make_check_command());
  commands.push_back(make_layout_command());
  commands.push_back(make_explain_command());
  commands.push_back(make_calls_command());
  commands.push_back(make_diff_command());
  commands.push_back(make_record_command());
  commands.push_back(make_generate_command());
  commands.push_back(make_reduce_command());
  commands.push_back(make_merge_command());
  commands.push_back(make_judge_command());
  commands.push_back(make_golden_command());
  commands.push_back(make_eval_command());
  commands.push_back(make_pixel_command());
  commands.push_back(make_info_command());
  commands.push_back(make_exec_command());
  return static_cast<int>(run_command_line(commands, argc, argv));
}
