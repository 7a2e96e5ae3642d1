// The shape of a subcommand of `refgl`. Only command_line.cpp knows the library that parses the command line.
#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace refgl::tools {

enum class ExitStatus : int {
  success = 0,
  failure = 1,     ///< A violation, or a failed compile, link or probe.
  wrong_call = 2,  ///< Also unreadable input, and a driver that does not load.
  undecided = 3,   ///< Undefined or inconclusive.
};

struct Option {
  std::string names;  ///< "-o,--output", or a positional argument's name such as "FILE".
  /// A bool is a flag. A named list takes one value each time it is given; a positional list takes the rest.
  std::variant<bool*, int*, double*, std::string*, std::vector<std::string>*> value;
  std::string help;
  bool required = false;
};

struct Description {
  std::string name;
  std::string summary;
  std::vector<Option> options;
  std::vector<std::string> examples;
  bool reports = true;  ///< Takes --json.
};

class Command {
 public:
  virtual ~Command() = default;

  /// The options point into this object.
  virtual Description describe() = 0;

  /// A conformance::InputError becomes one message, or a JSON object with "error", and exit status 2.
  virtual ExitStatus run() = 0;

  bool json = false;
};

}  // namespace refgl::tools
