// The range of an operation that a driver must get exactly right, or round correctly, when its operands are uncertain.
#pragma once

#include "base/operations.hpp"
#include "conformance/ranges/interval.hpp"

namespace refgl::conformance {

inline bool is_real(OperandKind kind) { return kind == OperandKind::float32 || kind == OperandKind::float64; }

/// A word or a bool counts as an int.
double value_of(Scalar bits, OperandKind kind);

/// Whole numbers modulo 2^32, as the values of the kind. A real's range is returned as it is.
Interval seen_as(Interval range, OperandKind kind);

struct UncertainOperand {
  Scalar bits;  ///< refgl's, which tell the sign of a zero.
  Interval range;
};

/// Not for a sum, a product or a select. An operation of one operand gets it twice.
Interval exact_range(Operation operation, UncertainOperand a, UncertainOperand b);

}  // namespace refgl::conformance
