// The results that a driver may give for one operation on floats or doubles at highp (GLSL 4.60 §4.7.1).
#pragma once

#include <string>

#include "base/operations.hpp"
#include "conformance/ranges/interval.hpp"

namespace refgl::conformance {

/// For an operation whose accuracy is not exact, rounded or fused. The operands lie inside its domain.
Interval approximate_range(Operation operation, Interval a, Interval b);

/// Whether that range comes from Vulkan's precision table, because GLSL gives none.
bool is_conventional(Operation operation);

/// Why GLSL leaves the result undefined for some of these operands; empty if it is defined for all.
std::string_view undefined_reason(Operation operation, Interval a, Interval b);

/// What GLSL calls the operation, near enough: "sqrt" for sqrt_float.
std::string plain_name(Operation operation);

RealFormat format_of(OperandKind kind);

}  // namespace refgl::conformance
