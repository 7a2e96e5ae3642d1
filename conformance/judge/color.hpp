// Conversion to a format, and blending, over ranges (OpenGL 4.6 §2.3.5 and §17.3.6 to §17.3.8).
#pragma once

#include <array>

#include "conformance/judge/plane.hpp"
#include "raster/pipeline_state.hpp"

namespace refgl::conformance::shadow {

/// What §2.3.4.1 asks of the arithmetic of fixed functions.
inline constexpr double fixed_function_error = 1e-5;

/// A real number's range. One with a grave remark is anything.
struct Bound {
  double low = 0, high = 0;
  Remark remark = 0;

  static Bound of(WordRange word) {
    const Interval values = is_grave(word.remark) ? Interval::anything() : word.interval();
    return {values.low, values.high, word.remark};
  }
  WordRange word() const { return WordRange::enclosing({low, high}, remark); }

  double middle() const { return (low + high) / 2; }
  double radius() const { return (high - low) / 2; }
  double magnitude() const { return std::max(-low, high); }
  bool is_finite() const { return high - low < Interval::infinity; }
  Bound clamped(double least, double most) const {
    return {std::clamp(low, least, most), std::clamp(high, least, most), remark};
  }
  Bound widened(double by) const { return {low - by, high + by, remark}; }
};

inline Bound hull(Bound a, Bound b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high), std::max(a.remark, b.remark)};
}

/// The greatest code of a normalized channel.
double largest_code(const texel::Layout& layout, int channel);

/// What a texel may hold once `value` is written to it. Either neighbour of a value will do, which covers dithering. If
/// the layout is sRGB, the value is linear and the result is not. `overflow` is for an integer that does not fit.
RangedTexel converted(const RangedTexel& value, const texel::Layout& layout, Remark overflow);
WordRange converted_depth(Bound depth, const texel::Layout& layout);

/// The colour that a texel stands for: it decodes sRGB if the layout says so.
RangedTexel linear_color(const RangedTexel& held, const texel::Layout& layout);

/// What the texel may hold after blending by one of the basic equations.
RangedTexel blended(const raster::ColorOutput& output, const std::array<float, 4>& constant,
                    const std::array<RangedTexel, 2>& sources, const RangedTexel& held, const texel::Layout& layout);

}  // namespace refgl::conformance::shadow
