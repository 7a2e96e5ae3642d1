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
  std::string invocation;  ///< Such as "fragment (3, 5) of primitive 0"; empty if no one invocation is at fault.
  Spoils spoils = Spoils::value;
  std::span<const std::byte> memory;  ///< The word, texel or range concerned; empty if there is none.
};

}  // namespace refgl::interp
