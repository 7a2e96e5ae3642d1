// A context's table of commands, and what becomes of their errors (OpenGL 4.6 §2.3.1).
#pragma once

#include <optional>
#include <vector>

#include "api/context.hpp"
#include "api/registry.hpp"

namespace refgl::api {

using Handler = Status (*)(Context& gl, const Argument* arguments, Argument& result);

/// In the order of all_commands(); null for a command that is not built.
std::span<const Handler> all_handlers();

class Dispatcher {
 public:
  explicit Dispatcher(Context& gl);

  Argument run(int command, const Argument* arguments) noexcept;
  const CommandRecord& running() const { return *running_; }

  void record_error(const Violation& violation);
  GLenum take_error();

  /// The error of the last command but glGetError; empty if it had none.
  const std::optional<Violation>& last_violation() const { return last_violation_; }

  /// From now on nearly every command fails (§2.3.2).
  void lose_context();
  bool lost() const { return lost_; }

  /// True once after a loss: by the next call the reset is over, and the program can make a new context.
  bool take_reset() { return lost_ && !std::exchange(reset_reported_, true); }

  /// Says on stderr, once for each context, that a command or feature is not built, and gives the error.
  Status not_built(std::string_view what);

 private:
  Status refusal(int command);

  Context& gl_;
  std::vector<Handler> table_;  ///< Null for a command that is refused.
  const CommandRecord* running_ = nullptr;
  GLenum error_ = GL_NO_ERROR;
  std::optional<Violation> last_violation_;
  std::vector<std::string> said_not_built_;
  bool lost_ = false, reset_reported_ = false;
};

/// The calling thread's; null if it has none.
Context* current_context();
void set_current_context(Context* gl);

/// Such as "OpenGL ES 3.1" or "OpenGL 4.6 core".
std::string context_description(const Profile& profile);

}  // namespace refgl::api
