// What spec/operations.txt says of one primitive operation. record_of() in "base/operations.hpp" finds it.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace refgl {

/// `word` is any 32 bits. All but `float64` are one Word, so an int, a uint and a bool need no cast between them.
enum class OperandKind : std::uint8_t { boolean, int32, uint32, float32, float64, word };

/// The operands a and b for which GLSL leaves the result undefined.
enum class Undefined : std::uint8_t {
  never,
  negative,         ///< a < 0
  not_positive,     ///< a <= 0
  above_one,        ///< |a| > 1
  below_one,        ///< a < 1
  not_below_one,    ///< |a| >= 1
  both_zero,        ///< a = b = 0
  bad_power,        ///< a < 0, or a = 0 and b <= 0
  not_finite,       ///< a is infinite or a NaN
  scale_overflows,  ///< b is above the largest exponent, or the result is too large
  long_shift,       ///< b is not in [0, 31]
  bad_quotient,     ///< b = 0, or the quotient overflows
  bad_remainder,    ///< b = 0, or an operand is negative
  out_of_range,     ///< The result's type cannot hold a
  encodes_nan,      ///< The bits are a NaN's
};

/// How far a driver's result may lie from the true one (GLSL 4.60 §4.7.1).
enum class Accuracy : std::uint8_t {
  exact,
  rounded,            ///< Either neighbour of the true value, since no rounding mode is required.
  either_tie,         ///< Exact, but that a half may go either way.
  fused,              ///< As a product and a sum, or with one rounding.
  quotient,           ///< `ulps`, while the divisor's magnitude is in [2^-126, 2^126].
  ulps,               ///< `ulps`.
  exponential,        ///< `ulps` + 2|a| ULPs.
  logarithmic,        ///< `ulps` outside [0.5, 2]; an absolute error of 2^-21 inside.
  inherited,          ///< That of the function's formula in other operations.
  trigonometric,      ///< Unspecified. Vulkan's convention: an absolute error of 2^-11 on [-π, π].
  conventional_ulps,  ///< Unspecified. Vulkan's convention: `ulps`.
};

struct OperationRecord {
  std::string_view name;
  OperandKind result;
  int operand_count;
  std::array<OperandKind, 3> operands;
  bool commutative;  ///< The first two operands may change places.
  Undefined undefined;
  Accuracy accuracy;
  double ulps;
  std::string_view meaning;
};

}  // namespace refgl
