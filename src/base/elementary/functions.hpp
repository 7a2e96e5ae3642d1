// The correctly rounded float functions: inversesqrt, and the operations from `sin` to `pow`. Outside its domain in
// GLSL each gives what IEEE 754-2019 §9.2 does.
#pragma once

#include "base/operation.hpp"

namespace refgl {

/// Null for any other operation.
Kernel elementary_kernel(Operation operation, Isa isa);

float evaluate_elementary(Operation operation, float a, float b);

/// The slow way, for a result too near the middle of two floats for the kernel to round it. The operands are finite,
/// and the result is neither NaN nor a pole's infinity.
float round_hard_case(Operation operation, float a, float b);

}  // namespace refgl
