// Where GLSL leaves the result of a primitive operation undefined: the `undefined` column of spec/operations.txt.
#pragma once

#include <string_view>

#include "base/operation.hpp"

namespace refgl {

/// Why the operands lie outside the operation's domain, such as "the argument is negative"; empty if they do not.
std::string_view outside_domain(Operation operation, Scalar a, Scalar b);

/// An operand as a number, whatever its kind.
double operand_value(Operation operation, int operand, Scalar bits);

}  // namespace refgl
