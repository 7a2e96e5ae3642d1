// Reads lines at a terminal, with editing, history and completion.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::tools {

/// The line editor has global state, so only one of these may exist at a time.
class Prompt {
 public:
  using Names = std::function<std::vector<std::string_view>()>;

  /// The history is kept in $XDG_STATE_HOME/refgl/`history_name`.
  Prompt(std::string_view history_name, Names completions);
  ~Prompt();
  Prompt(const Prompt&) = delete;
  Prompt& operator=(const Prompt&) = delete;

  /// None at the end of the input.
  std::optional<std::string> read_line(const char* prompt);

 private:
  std::string history_path_;
};

}  // namespace refgl::tools
