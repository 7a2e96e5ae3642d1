// What a driver may return for each operation on floats (GLSL 4.60 §4.7.1), over vectors of intervals.

#if defined(REFGL_RANGES_FLOAT_BOUNDS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_RANGES_FLOAT_BOUNDS_INL
#undef REFGL_RANGES_FLOAT_BOUNDS_INL
#else
#define REFGL_RANGES_FLOAT_BOUNDS_INL
#endif

#include <numbers>

#include "conformance/ranges/float_intervals-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::conformance::ranged::HWY_NAMESPACE {

/// The bounds at one precision. An operand outside an operation's domain gives anything.
class FloatBounds {
 public:
  FloatBounds(Isa isa, const FloatFormat& format, bool bounds_far_angles)
      : isa_(isa), format_(format), bounds_far_angles_(bounds_far_angles) {}

  HWY_INLINE Span add(Span a, Span b) const {
    return stored(unless_nan({add_down(a.low, b.low), add_up(a.high, b.high)}), format_);
  }

  HWY_INLINE Span multiply(Span a, Span b) const { return stored(product(a, b), format_); }

  /// Of a value with itself, which is never negative.
  HWY_INLINE Span square(Span a) const {
    const Span size = magnitude(a);
    const Span value = {multiply_down(size.low, size.low), multiply_up(size.high, size.high)};
    return unless(is_anything(a), stored(value, format_));
  }

  HWY_NOINLINE Span divide(Span a, Span b) const {
    const Span size = magnitude(b);
    const Mask outside = hn::Or(size.low<floats(format_.least_normal), size.high> floats(format_.largest_divisor));
    const Mask negative = b.high < floats(0);
    a = choose(negative, -a, a);
    const Span value = {a.low / hn::IfThenElse(a.low < floats(0), size.low, size.high),
                        a.high / hn::IfThenElse(a.high < floats(0), size.high, size.low)};
    return unless(outside, within_ulps(value, ulps_of(Operation::divide_float)));
  }

  /// The errors of a reciprocal and of inversesqrt, each taken at the largest relative size that it can have.
  HWY_NOINLINE Span sqrt(Span a) const {
    const float ulps = ulps_of(Operation::divide_float) + ulps_of(Operation::inverse_sqrt_float) + 1;
    const Span value = {hn::Sqrt(max(floats(0), a.low)), hn::Sqrt(max(floats(0), a.high))};
    return unless(a.low < floats(0), stored(within_ratio(value, ulps * format_.epsilon), format_));
  }

  HWY_NOINLINE Span inverse_sqrt(Span a) const {
    const Span ends = at_ends(Operation::inverse_sqrt_float, a);
    return unless(a.low <= floats(0), within_ulps({ends.high, ends.low}, ulps_of(Operation::inverse_sqrt_float)));
  }

  HWY_NOINLINE Span exponential(Operation operation, Span a) const {
    const auto ulps = [&](Floats x)
                          HWY_ATTR { return floats(ulps_of(operation)) + floats(2) * min(abs(x), floats(200)); };
    return unless(is_anything(a), within_ulps(at_ends(operation, a), ulps(a.low), ulps(a.high)));
  }

  /// Zero gives -∞, for pow().
  HWY_NOINLINE Span logarithm_from_zero(Operation operation, Span a) const {
    const Span value = at_ends(operation, a);
    const Span relative = within_ulps(value, ulps_of(operation));
    const Mask far = hn::Or(a.high<floats(0.5F), a.low> floats(2));
    return choose(far, relative, hull(relative, within_error(value, floats(format_.logarithm_error))));
  }

  Span logarithm(Operation operation, Span a) const {
    return unless(a.low <= floats(0), logarithm_from_zero(operation, a));
  }

  HWY_NOINLINE Span power(Span x, Span y) const {
    const Mask outside = hn::Or(x.low < floats(0), hn::And(x.low == floats(0), y.low <= floats(0)));
    const Span value = exponential(Operation::exp2, multiply(y, logarithm_from_zero(Operation::log2, x)));
    return unless(outside, choose(x.high == floats(0), flushed(at(0)), value));
  }

  HWY_NOINLINE Span wave(Operation operation, Span a) const {
    const Mask outside = magnitude(a).high >= floats(pi);
    const Span far =
        bounds_far_angles_ && !hn::AllFalse(float_tag, outside) ? far_wave(operation, a) : unless(outside, a);
    a = choose(outside, at(0), a);
    const Span ends = at_ends(operation, a);
    Span value = {min(ends.low, ends.high), max(ends.low, ends.high)};
    const bool is_sine = operation == Operation::sin;
    value.high = hn::IfThenElse(contains(a, is_sine ? pi / 2 : 0), floats(1), value.high);
    if (is_sine) value.low = hn::IfThenElse(contains(a, -pi / 2), floats(-1), value.low);
    return choose(outside, far, within_error(value, floats(format_.wave_error)));
  }

  /// `upward` says that a zero in y is known to be positive.
  HWY_NOINLINE Span angle(Span y, Span x, bool upward = false) const {
    const Mask outside = hn::Or(hn::Or(is_anything(y), is_anything(x)), hn::And(contains(y, 0), contains(x, 0)));
    if (upward) y = magnitude(y);
    const Span rising = at_ends(Operation::atan2, y, x), falling = at_ends(Operation::atan2, y, {x.high, x.low});
    Span value = {min(min(rising.low, rising.high), min(falling.low, falling.high)),
                  max(max(rising.low, rising.high), max(falling.low, falling.high))};
    if (!upward) value = choose(hn::And(contains(y, 0), x.low < floats(0)), {floats(-pi), floats(pi)}, value);
    return unless(outside, within_ulps(value, format_.is_coarse ? coarse_angle_ulps : ulps_of(Operation::atan2)));
  }

  /// Any operation whose accuracy is not exact, rounded or fused, but for round().
  HWY_NOINLINE Span approximate(Operation operation, Span a, Span b) const {
    using enum Operation;
    switch (operation) {
      case divide_float: return divide(a, b);
      case sqrt_float: return sqrt(a);
      case inverse_sqrt_float: return inverse_sqrt(a);
      case exp:
      case exp2: return exponential(operation, a);
      case log:
      case log2: return logarithm(operation, a);
      case pow: return power(a, b);
      case sin:
      case cos: return wave(operation, a);
      case atan: return angle(a, at(1));
      case atan2: return angle(a, b);
      default: return inherited(operation, a);
    }
  }

 private:
  static constexpr float pi = std::numbers::pi_v<float>;  ///< Just above π.
  static constexpr float coarse_angle_ulps = 5;           ///< Vulkan's, for 16-bit floats.

  static float ulps_of(Operation operation) { return static_cast<float>(record_of(operation).ulps); }

  /// The formulas of Vulkan's precision table.
  HWY_NOINLINE Span inherited(Operation operation, Span a) const {
    using enum Operation;
    const auto sum = [&](Span x, Span y) HWY_ATTR { return plus(x, y); };
    const auto halved = [&](Span x) HWY_ATTR { return multiply(x, at(0.5F)); };
    const Span one = at(1), squared = square(a);
    switch (operation) {
      case tan: return divide(wave(sin, a), wave(cos, a));
      case asin: return angle(a, sqrt(sum(one, -squared)));
      case acos: return angle(sqrt(sum(one, -squared)), a, true);
      case sinh: return halved(sum(exponential(exp, a), -exponential(exp, -a)));
      case cosh: return halved(sum(exponential(exp, a), exponential(exp, -a)));
      case tanh: return divide(inherited(sinh, a), inherited(cosh, a));
      case asinh: return logarithm(log, sum(a, sqrt(sum(squared, one))));
      case acosh: return unless(a.low < floats(1), logarithm(log, sum(a, sqrt(sum(squared, -one)))));
      default: return halved(logarithm(log, divide(sum(one, a), sum(one, -a))));
    }
  }

  /// dEQP's bound beyond π, until it is as wide as the function.
  HWY_NOINLINE Span far_wave(Operation operation, Span a) const {
    const Floats error = max(floats(format_.wave_error), magnitude(a).high * floats(format_.far_wave_error));
    const Mask outside = error >= floats(1);
    a = choose(outside, at(0), a);
    const auto passes = [&](float turns) HWY_ATTR {
      const Floats per_radian = floats(1 / (2 * pi)), phase = floats(turns), margin = floats(0x1p-11F);
      return ceil(a.low * per_radian - phase - margin) <= a.high * per_radian - phase + margin;
    };
    const float crest = operation == Operation::sin ? 0.25F : 0;
    const Span ends = at_ends(operation, a);
    const Span value = {hn::IfThenElse(passes(crest + 0.5F), floats(-1), min(ends.low, ends.high)),
                        hn::IfThenElse(passes(crest), floats(1), max(ends.low, ends.high))};
    return unless(outside, within_error(value, error));
  }

  HWY_NOINLINE Span plus(Span a, Span b) const { return add(a, b); }

  /// The correctly rounded function of the low ends, and of the high ends.
  HWY_NOINLINE Span at_ends(Operation operation, Span a, Span b) const {
    constexpr int count = std::max(2 * width, lane_group);
    alignas(lane_alignment) float first[count]{}, second[count]{}, result[count];
    hn::Store(a.low, float_tag, first);
    hn::Store(a.high, float_tag, first + width);
    hn::Store(b.low, float_tag, second);
    hn::Store(b.high, float_tag, second + width);
    kernel(operation, isa_)(result, first, second, second, count);
    return {hn::Load(float_tag, result), hn::Load(float_tag, result + width)};
  }
  HWY_INLINE Span at_ends(Operation operation, Span a) const { return at_ends(operation, a, a); }

  /// The ends of `value` are rounded, so the true ones are less than half a unit away.
  HWY_NOINLINE Span within_ulps(Span value, Floats below, Floats above) const {
    const Floats greatest = magnitude(value).high;
    const Span wide = {less_ulps(value.low, below + floats(0.499F), greatest, format_),
                       hn::Neg(less_ulps(hn::Neg(value.high), above + floats(0.499F), greatest, format_))};
    return stored(unless(hn::Not(value.low <= value.high), wide), format_);
  }
  HWY_INLINE Span within_ulps(Span value, float ulps) const { return within_ulps(value, floats(ulps), floats(ulps)); }

  HWY_NOINLINE Span within_error(Span value, Floats error) const {
    const auto room = [&](Floats end) HWY_ATTR { return error + min(abs(end), floats(256)) * floats(0x1p-24F); };
    return stored(unless_nan({add_up(value.low, hn::Neg(room(value.low))), add_down(value.high, room(value.high))}),
                  format_);
  }

  Isa isa_;
  const FloatFormat& format_;
  bool bounds_far_angles_;
};

}  // namespace refgl::conformance::ranged::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
