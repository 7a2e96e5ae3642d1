// What checked mode has found at one place.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "base/rule.hpp"
#include "base/source.hpp"
#include "types/stage.hpp"

namespace refgl::interp {

struct CheckReport {
  /// What the fault leaves undefined.
  enum class Spoils : std::uint8_t {
    value,    ///< One value of the invocation, and what is computed from it.
    command,  ///< Whatever the draw or dispatch writes.
    memory,   ///< What a command that runs no shader reads from `memory`, or leaves in it.
  };

  const Rule* rule = nullptr;
  std::string message;
  Stage stage = Stage::vertex;
  SourcePosition position;
  std::size_t place = 0;   ///< A hash of the rule, the shader's text and the position in it.
  std::string invocation;  ///< Such as "fragment (3, 5) of primitive 0"; empty if no one invocation is at fault.
  Spoils spoils = Spoils::value;
  std::span<const std::byte> memory;  ///< The word, texel or range concerned; empty if there is none.

  /// The message, with the stage and the invocation.
  std::string sentence() const;
};

/// In the form of a compiler's warning, with the source line and a caret.
std::string to_text(const CheckReport& report);

}  // namespace refgl::interp
