// Which run of a shader did something, in terms that the program's author knows.
#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "types/stage.hpp"

namespace refgl::interp {

struct Invocation {
  Stage stage = Stage::vertex;
  std::uint32_t draw = 0, instance = 0;
  std::uint32_t primitive = 0;  ///< Or the patch. A vertex belongs to none.
  /// A vertex's index; a fragment's x, y and one more than its sample, if it has one; a work group's id; the bits of
  /// gl_TessCoord.
  std::array<std::uint32_t, 3> id{};
  std::array<std::uint32_t, 3> local{};  ///< gl_LocalInvocationID, or gl_InvocationID.

  bool operator==(const Invocation&) const = default;

  /// Whether barrier() can order the two: they are of one work group or patch.
  bool shares_barriers_with(Invocation other) const {
    other.local = local;
    return (stage == Stage::compute || stage == Stage::tess_control) && other == *this;
  }
};

/// Such as "fragment (3, 5) of primitive 1".
std::string to_string(const Invocation& invocation);

}  // namespace refgl::interp
