// How a literal program records precision qualifiers and `precise`, in the `detail` of an apply or of a relax note.
#pragma once

#include "interp/ir/program.hpp"
#include "types/qualifiers.hpp"
#include "types/type.hpp"

namespace refgl::interp::ir {

constexpr std::uint8_t arithmetic_detail(Precision precision, bool precise) {
  return static_cast<std::uint8_t>(static_cast<unsigned>(precision) | (precise ? 4U : 0U));
}
constexpr std::uint8_t relax_detail(Precision precision, ScalarKind kind) {
  return static_cast<std::uint8_t>(static_cast<unsigned>(precision) | static_cast<unsigned>(kind) << 3);
}

constexpr Precision precision_of(const Instruction& instruction) {
  return static_cast<Precision>(instruction.detail & 3);
}
constexpr bool is_precise(const Instruction& apply) { return (apply.detail & 4) != 0; }
constexpr ScalarKind relaxed_kind(const Instruction& note) { return static_cast<ScalarKind>(note.detail >> 3); }

}  // namespace refgl::interp::ir
