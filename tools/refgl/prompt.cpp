#include "tools/refgl/prompt.hpp"

#include <editline/readline.h>

#include <cstdlib>
#include <cstring>
#include <filesystem>

namespace refgl::tools {
namespace {

constexpr int most_lines_kept = 1000;

/// The editor's callbacks take no argument of ours.
Prompt::Names names_to_complete;

/// Called with `state` 0 for the first match, and then again until it returns null.
char* next_completion(const char* prefix, int state) {
  static std::vector<std::string_view> left;
  if (state == 0) left = names_to_complete();
  while (!left.empty()) {
    const std::string_view name = left.back();
    left.pop_back();
    if (name.starts_with(prefix)) return strndup(name.data(), name.size());
  }
  return nullptr;
}

char** complete(const char* prefix, int start, int /*end*/) {
  // After a quotation mark, the editor's own completion of file names takes over.
  if (start > 0 && rl_line_buffer[start - 1] == '"') return nullptr;
  rl_attempted_completion_over = 1;
  rl_completion_append_character = 0;
  return rl_completion_matches(prefix, next_completion);
}

std::filesystem::path state_folder() {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  if (state && *state) return std::filesystem::path(state) / "refgl";
  return home && *home ? std::filesystem::path(home) / ".local/state/refgl" : std::filesystem::path();
}

}  // namespace

Prompt::Prompt(std::string_view history_name, Names completions) {
  static char word_breaks[] = " \t\"()[]{},=|&+*<>!";
  names_to_complete = std::move(completions);
  rl_readline_name = "refgl";
  rl_attempted_completion_function = complete;
  rl_basic_word_break_characters = word_breaks;
  rl_completer_word_break_characters = word_breaks;
  using_history();
  stifle_history(most_lines_kept);
  const std::filesystem::path folder = state_folder();
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) return;  // The history then lasts as long as the session.
  history_path_ = folder / history_name;
  read_history(history_path_.c_str());
}

Prompt::~Prompt() { names_to_complete = nullptr; }

std::optional<std::string> Prompt::read_line(const char* prompt) {
  char* typed = readline(prompt);
  if (!typed) return std::nullopt;
  std::string line = typed;
  std::free(typed);
  if (line.empty()) return line;
  add_history(line.c_str());
  if (!history_path_.empty()) write_history(history_path_.c_str());
  return line;
}

}  // namespace refgl::tools
