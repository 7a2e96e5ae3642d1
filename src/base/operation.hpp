// The primitive operations on scalars that all shader arithmetic is made of: one row each in spec/operations.txt.
// Constant folding evaluates them one at a time and the interpreter over lane arrays, with the same bits.
#pragma once

#include <cstdint>

#include "base/isa.hpp"

namespace refgl {

/// The enumerators are in the generated "base/operations.hpp".
enum class Operation : std::uint8_t;

/// A scalar's bits: a Word in the low half and zero in the high half, or all 64 for a double.
using Scalar = std::uint64_t;

inline constexpr Scalar scalar_true = 0xFFFFFFFF;

/// The meaning of an operation. Operands that it does not take are ignored. A NaN result is the canonical NaN.
Scalar evaluate(Operation operation, Scalar a, Scalar b = 0, Scalar c = 0);

/// Applies an operation to lane arrays of Words, or of doubles where the operation's type is double. `lanes` is a
/// multiple of lane_group. The result may be one of the operands if their types have one size. Gives the bits of
/// evaluate(), but that a NaN made by arithmetic is any NaN until Operation::canonicalize_* is applied to it.
using Kernel = void (*)(void* result, const void* a, const void* b, const void* c, int lanes);
Kernel kernel(Operation operation, Isa isa);

}  // namespace refgl
