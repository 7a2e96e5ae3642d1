#include "conformance/ranges/interval.hpp"

namespace refgl::conformance {
namespace {

constexpr double infinity = Interval::infinity;

/// The doubles on each side of `rounded` + `error`. An error that is not finite comes from an overflow, or from an
/// infinite operand.
Interval bracket(double rounded, double error, double a, double b) {
  const Interval point = Interval::at(rounded);
  if (std::isinf(a) || std::isinf(b) || std::isnan(rounded)) return point;
  if (!std::isfinite(error)) return widened(point);
  return {error < 0 ? widened(point).low : rounded, error > 0 ? widened(point).high : rounded};
}

Interval sum_of(double a, double b) {
  const double sum = a + b;
  return bracket(sum, std::abs(a) > std::abs(b) ? b - (sum - a) : a - (sum - b), a, b);
}

Interval product_of(double a, double b) {
  const double product = a * b;
  const bool error_underflows = a != 0 && b != 0 && std::abs(product) < 0x1p-960;
  return bracket(product, error_underflows ? infinity : std::fma(a, b, -product), a, b);
}

Interval quotient_of(double a, double b) { return a == 0 ? Interval{} : widened(Interval::at(a / b)); }

Interval over_corners(Interval (*function)(double, double), Interval a, Interval b) {
  return hull(hull(function(a.low, b.low), function(a.low, b.high)),
              hull(function(a.high, b.low), function(a.high, b.high)));
}

}  // namespace

Interval operator+(Interval a, Interval b) { return over_corners(sum_of, a, b); }

Interval operator*(Interval a, Interval b) {
  const auto gives_nan = [](Interval x, Interval y) { return x.contains(0) && y.greatest_magnitude() == infinity; };
  return gives_nan(a, b) || gives_nan(b, a) ? Interval::anything() : over_corners(product_of, a, b);
}

Interval operator/(Interval a, Interval b) {
  return b.contains(0) ? Interval::anything() : over_corners(quotient_of, a, b);
}

Interval widened(Interval a) { return {std::nextafter(a.low, -infinity), std::nextafter(a.high, infinity)}; }

double RealFormat::unit_in_last_place(double value) const {
  return std::ldexp(1, std::clamp(std::ilogb(value), least_exponent, greatest_exponent) - 23);
}

Interval RealFormat::flushed(Interval a) const {
  return a.least_magnitude() < std::ldexp(1, least_exponent) ? hull(a, {}) : a;
}

Interval RealFormat::rounded(Interval a) const {
  const double largest = std::ldexp(0x1.fffffep0, greatest_exponent);
  const auto down = [&](double value) {
    if (value == infinity) return value;
    const double unit = unit_in_last_place(value);
    return value < -largest ? -infinity : std::min(std::floor(value / unit) * unit, largest);
  };
  return flushed({down(a.low), -down(-a.high)});
}

Interval RealFormat::within_ulps(Interval a, double ulps) const {
  const double largest = std::ldexp(0x1.fffffep0, greatest_exponent);
  const auto down = [&](double value) {
    const double start = std::min(value, largest);
    // A value a little way inside the interval may be past a power of two, where the unit is twice as large.
    const double nearby = std::min(std::abs(start) + 2 * ulps * unit_in_last_place(start), a.greatest_magnitude());
    const double end = start - ulps * unit_in_last_place(nearby);
    return end < -largest ? -infinity : end;
  };
  return flushed({down(a.low), -down(-a.high)});
}

}  // namespace refgl::conformance
