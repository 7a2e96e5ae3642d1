// How closely a lowered stage follows its source.
#pragma once

#include <cstdint>

namespace refgl::interp {

/// Both forms give the same bits.
enum class Fidelity : std::uint8_t {
  folded,   ///< As short as can be. What GLSL leaves open is replaced by refgl's choice.
  literal,  ///< Keeps what GLSL leaves open, with notes and barriers, and computes nothing that the source would skip.
};

}  // namespace refgl::interp
