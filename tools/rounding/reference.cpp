#include "tools/rounding/reference.hpp"

#include <algorithm>
#include <cmath>

namespace refgl::rounding {
namespace {

/// 128 units in the last place of a double or more; the C library documents errors of 2 at most for these functions.
constexpr double margin = 0x1p-45;

constexpr Function functions[] = {
    {Operation::inverse_sqrt_float, [](double a, double) { return 1 / std::sqrt(a); }, Symmetry::none},
    {Operation::sin, [](double a, double) { return std::sin(a); }, Symmetry::odd},
    {Operation::cos, [](double a, double) { return std::cos(a); }, Symmetry::even},
    {Operation::exp2, [](double a, double) { return std::exp2(a); }, Symmetry::none},
    {Operation::log2, [](double a, double) { return std::log2(a); }, Symmetry::none},
    {Operation::exp, [](double a, double) { return std::exp(a); }, Symmetry::none},
    {Operation::log, [](double a, double) { return std::log(a); }, Symmetry::none},
    {Operation::tan, [](double a, double) { return std::tan(a); }, Symmetry::odd},
    {Operation::asin, [](double a, double) { return std::asin(a); }, Symmetry::odd},
    {Operation::acos, [](double a, double) { return std::acos(a); }, Symmetry::none},
    {Operation::atan, [](double a, double) { return std::atan(a); }, Symmetry::odd},
    {Operation::sinh, [](double a, double) { return std::sinh(a); }, Symmetry::odd},
    {Operation::cosh, [](double a, double) { return std::cosh(a); }, Symmetry::even},
    {Operation::tanh, [](double a, double) { return std::tanh(a); }, Symmetry::odd},
    {Operation::asinh, [](double a, double) { return std::asinh(a); }, Symmetry::odd},
    {Operation::acosh, [](double a, double) { return std::acosh(a); }, Symmetry::none},
    {Operation::atanh, [](double a, double) { return std::atanh(a); }, Symmetry::odd},
    {Operation::sqrt_float, [](double a, double) { return std::sqrt(a); }, Symmetry::none},
    {Operation::atan2, [](double a, double b) { return std::atan2(a, b); }, Symmetry::none},
    {Operation::pow, [](double a, double b) { return std::pow(a, b); }, Symmetry::none},
};

}  // namespace

std::span<const Function> all_functions() { return functions; }

Reference reference(const Function& function, float a, float b) {
  const double estimate = function.in_double(a, b);
  const auto inner = static_cast<float>(estimate * (1 - margin));
  const auto outer = static_cast<float>(estimate * (1 + margin));
  if (inner == outer || std::isnan(estimate)) return {inner, false};
  const double middle = (std::abs(double{inner}) + std::min(std::abs(double{outer}), 0x1p128)) / 2;
  const int side = compare_precisely(function.operation, a, b, middle);
  if (side == 0) return {static_cast<float>(std::copysign(middle, estimate)), true};
  return {side < 0 ? inner : outer, true};
}

}  // namespace refgl::rounding
