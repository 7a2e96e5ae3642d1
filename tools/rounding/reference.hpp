// The correctly rounded functions evaluated a second way, which shares no code with the product: the C library's
// double, and where that falls near the middle of two floats, Boost.Multiprecision's own functions at 100 digits.
#pragma once

#include <cstdint>
#include <span>

#include "base/operations.hpp"

namespace refgl::rounding {

enum class Symmetry : std::uint8_t { none, odd, even };

struct Function {
  Operation operation;
  double (*in_double)(double a, double b);
  Symmetry symmetry;
};

/// Those of one argument come first.
std::span<const Function> all_functions();

struct Reference {
  float value;
  bool hard;  ///< The double did not decide it.
};
Reference reference(const Function& function, float a, float b = 0);

/// Whether the true magnitude is below (-1), at (0) or above (1) the given one.
int compare_precisely(Operation operation, float a, float b, double magnitude);

}  // namespace refgl::rounding
