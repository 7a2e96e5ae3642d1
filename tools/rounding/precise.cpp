#include <boost/multiprecision/cpp_bin_float.hpp>

#include "tools/rounding/reference.hpp"

namespace refgl::rounding {
namespace {

using Precise = boost::multiprecision::cpp_bin_float_100;

Precise precise_value(Operation operation, const Precise& a, const Precise& b) {
  switch (operation) {
    case Operation::sqrt_float: return sqrt(a);
    case Operation::inverse_sqrt_float: return 1 / sqrt(a);
    case Operation::sin: return sin(a);
    case Operation::cos: return cos(a);
    case Operation::tan: return tan(a);
    case Operation::asin: return asin(a);
    case Operation::acos: return acos(a);
    case Operation::atan: return atan(a);
    case Operation::atan2: return atan2(a, b);
    case Operation::sinh: return sinh(a);
    case Operation::cosh: return cosh(a);
    case Operation::tanh: return tanh(a);
    case Operation::asinh: return log(abs(a) + sqrt(a * a + 1));
    case Operation::acosh: return log(a + sqrt(a * a - 1));
    case Operation::atanh: return log((1 + a) / (1 - a)) / 2;
    case Operation::exp: return exp(a);
    case Operation::exp2: return exp(a * log(Precise(2)));
    case Operation::log: return log(a);
    case Operation::log2: return log(a) / log(Precise(2));
    default: return exp(b * log(abs(a)));
  }
}

}  // namespace

int compare_precisely(Operation operation, float a, float b, double magnitude) {
  const Precise excess = abs(precise_value(operation, a, b)) / magnitude - 1;
  // The nearest miss is atan2 of a ratio of 2^-150, by 2^-302; this arithmetic errs by about 2^-325.
  return abs(excess) < 0x1p-312 ? 0 : excess.sign();
}

}  // namespace refgl::rounding
