#include "tools/refgl/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

void add_option(CLI::App& app, const Option& option) {
  const auto add = [&]<typename Value>(Value* value) {
    if constexpr (std::is_same_v<Value, bool>) {
      return app.add_flag(option.names, *value, option.help);
    } else {
      return app.add_option(option.names, *value, option.help);
    }
  };
  CLI::Option* added = std::visit(add, option.value)->required(option.required);
  if (option.names.starts_with('-')) added->allow_extra_args(false);
}

/// A command, and the parser that fills its options.
struct Choice {
  Command* command;
  CLI::App* parser;
};

Choice configure(CLI::App& parser, Command& command) {
  const Description description = command.describe();
  parser.name(description.name)->description(description.summary);
  for (const Option& option : description.options) add_option(parser, option);
  if (description.reports) parser.add_flag("--json", command.json, "Print one JSON object");
  std::string examples = "Examples:";
  for (const std::string& example : description.examples) examples += "\n  " + example;
  return {&command, parser.footer(examples)};
}

ExitStatus refuse(std::string_view message, bool json) {
  fmt::print(stderr, "refgl: {}\n", message);
  if (json) print_json({{"error", message}});
  return ExitStatus::wrong_call;
}

ExitStatus parse_and_run(CLI::App& app, const std::vector<Choice>& choices, int argc, char** argv) {
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return ExitStatus::success;
  } catch (const CLI::ParseError& error) {
    const bool json = std::find(argv, argv + argc, std::string_view("--json")) != argv + argc;
    const std::string chosen = app.get_subcommands().empty() ? "" : " " + app.get_subcommands()[0]->get_name();
    return refuse(fmt::format("{} (see {}{} --help)", error.what(), app.get_name(), chosen), json);
  }

  for (const auto& [command, parser] : choices) {
    if (!parser->parsed()) continue;
    try {
      const ExitStatus status = command->run();
      if (std::fflush(stdout) == 0) return status;
      return refuse(fmt::format("cannot write the output: {}", std::strerror(errno)), false);
    } catch (const std::exception& error) {
      return refuse(error.what(), command->json);
    }
  }
  fmt::print(stderr, "{}", app.help());
  return ExitStatus::wrong_call;
}

}  // namespace

ExitStatus run_command_line(const std::vector<std::unique_ptr<Command>>& commands, int argc, char** argv) {
  CLI::App app("A deterministic reference OpenGL and OpenGL ES, and an oracle for other drivers.", "refgl");
  app.set_version_flag("--version", "refgl " REFGL_VERSION);
  app.require_subcommand(0, 1);
  std::vector<Choice> choices;
  choices.reserve(commands.size());
  for (const auto& command : commands) choices.push_back(configure(*app.add_subcommand(), *command));
  return parse_and_run(app, choices, argc, argv);
}

ExitStatus run_command_line(Command& command, int argc, char** argv) {
  CLI::App app;
  return parse_and_run(app, {configure(app, command)}, argc, argv);
}

}  // namespace refgl::tools
