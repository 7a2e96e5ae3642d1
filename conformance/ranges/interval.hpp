// Closed intervals of real numbers. Every operation's result holds the true result of any values from its operands.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace refgl::conformance {

/// Where a NaN could arise, the interval is `anything`: GLSL does not require that NaNs be made or kept.
struct Interval {
  static constexpr double infinity = std::numeric_limits<double>::infinity();

  double low = 0, high = 0;

  static constexpr Interval at(double value) { return value == value ? Interval{value, value} : anything(); }
  static constexpr Interval anything() { return {-infinity, infinity}; }

  bool is_point() const { return low == high; }
  bool is_anything() const { return *this == anything(); }
  bool contains(double value) const { return low <= value && value <= high; }
  double greatest_magnitude() const { return std::max(-low, high); }
  double least_magnitude() const { return std::max({0.0, low, -high}); }

  bool operator==(const Interval&) const = default;
};

inline Interval hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }
inline Interval operator-(Interval a) { return {-a.high, -a.low}; }
Interval operator+(Interval a, Interval b);
Interval operator*(Interval a, Interval b);
Interval operator/(Interval a, Interval b);

/// With a double's least step added at each end.
Interval widened(Interval a);

/// The exponents of a float or a double. Either has 24 bits of precision, which is all that GLSL asks of a double.
struct RealFormat {
  int least_exponent, greatest_exponent;

  double unit_in_last_place(double value) const;

  /// With zero added if there is a subnormal value that a driver may flush.
  Interval flushed(Interval a) const;
  /// To the nearest values outside, since any rounding mode is allowed; then flushed.
  Interval rounded(Interval a) const;
  /// With `ulps` more on each side; then flushed.
  Interval within_ulps(Interval a, double ulps) const;
};

inline constexpr RealFormat single_format{-126, 127};
inline constexpr RealFormat double_format{-1022, 1023};

}  // namespace refgl::conformance
