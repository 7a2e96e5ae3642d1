// Vectors of intervals of floats, and arithmetic that rounds their ends in a given direction.

#if defined(REFGL_RANGES_FLOAT_INTERVALS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_RANGES_FLOAT_INTERVALS_INL
#undef REFGL_RANGES_FLOAT_INTERVALS_INL
#else
#define REFGL_RANGES_FLOAT_INTERVALS_INL
#endif

#include "base/operations.hpp"
#include "base/simd/lanes.hpp"
#include "conformance/ranges/float_format.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::conformance::ranged::HWY_NAMESPACE {

using namespace refgl::simd::HWY_NAMESPACE;
using Mask = hn::Mask<hn::ScalableTag<float>>;

/// From -∞ to +∞ it includes NaN.
struct Span {
  Floats low, high;
};

template <typename M>
HWY_INLINE Mask as_mask(M mask) {
  return hn::RebindMask(float_tag, mask);
}

#if HWY_TARGET == HWY_AVX3
inline constexpr int downward = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
inline constexpr int upward = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
HWY_INLINE Floats add_down(Floats a, Floats b) { return {_mm512_maskz_add_round_ps(0xFFFF, a.raw, b.raw, downward)}; }
HWY_INLINE Floats add_up(Floats a, Floats b) { return {_mm512_maskz_add_round_ps(0xFFFF, a.raw, b.raw, upward)}; }
HWY_INLINE Floats multiply_down(Floats a, Floats b) {
  return {_mm512_maskz_mul_round_ps(0xFFFF, a.raw, b.raw, downward)};
}
HWY_INLINE Floats multiply_up(Floats a, Floats b) { return {_mm512_maskz_mul_round_ps(0xFFFF, a.raw, b.raw, upward)}; }
#else
/// `nearest`, or the float below it if the true value, which is `error` away, is below it.
HWY_INLINE Floats not_above(Floats nearest, Floats error) {
  const Ints bits = as_ints(nearest);
  return hn::IfThenElse(error < floats(0), as_floats(bits - (hn::ShiftRight<31>(bits) | ints(1))), nearest);
}

HWY_INLINE Floats add_down(Floats a, Floats b) {
  const Mask a_is_larger = abs(a) > abs(b);
  const Floats sum = a + b;
  return not_above(sum, hn::IfThenElse(a_is_larger, b, a) - (sum - hn::IfThenElse(a_is_larger, a, b)));
}
HWY_INLINE Floats add_up(Floats a, Floats b) { return hn::Neg(add_down(hn::Neg(a), hn::Neg(b))); }

/// A product of floats is exact as a double, and its error is scaled so that a float keeps the sign.
HWY_NOINLINE Floats multiply_down(Floats a, Floats b) {
  const hn::Half<hn::ScalableTag<float>> half;
  const Floats nearest = a * b;
  const auto error = [&](auto x, auto y, auto rounded) HWY_ATTR {
    const Doubles exact = hn::PromoteTo(double_tag, x) * hn::PromoteTo(double_tag, y);
    return hn::DemoteTo(half, (exact - hn::PromoteTo(double_tag, rounded)) * doubles(0x1p200));
  };
  return not_above(
      nearest,
      hn::Combine(float_tag, error(hn::UpperHalf(half, a), hn::UpperHalf(half, b), hn::UpperHalf(half, nearest)),
                  error(hn::LowerHalf(a), hn::LowerHalf(b), hn::LowerHalf(nearest))));
}
HWY_INLINE Floats multiply_up(Floats a, Floats b) { return hn::Neg(multiply_down(hn::Neg(a), b)); }
#endif

HWY_INLINE Floats infinities() { return as_floats(words(float_infinity)); }
HWY_INLINE Span at(float value) { return {floats(value), floats(value)}; }
HWY_INLINE Span operator-(Span a) { return {hn::Neg(a.high), hn::Neg(a.low)}; }
HWY_INLINE Span hull(Span a, Span b) { return {min(a.low, b.low), max(a.high, b.high)}; }
HWY_INLINE Span magnitude(Span a) {
  return {max(max(floats(0), a.low), hn::Neg(a.high)), max(abs(a.low), abs(a.high))};
}
HWY_INLINE Mask contains(Span a, float value) { return hn::And(a.low <= floats(value), floats(value) <= a.high); }
HWY_INLINE Mask is_anything(Span a) { return hn::And(a.low == hn::Neg(infinities()), a.high == infinities()); }

HWY_INLINE Span choose(Mask condition, Span yes, Span no) {
  return {hn::IfThenElse(condition, yes.low, no.low), hn::IfThenElse(condition, yes.high, no.high)};
}

/// `value`, but anything where the condition holds.
HWY_INLINE Span unless(Mask condition, Span value) {
  return choose(condition, {hn::Neg(infinities()), infinities()}, value);
}
HWY_INLINE Span unless_nan(Span value) { return unless(hn::Not(value.low <= value.high), value); }

/// With both zeros, if it has one or a subnormal value that a driver may flush.
HWY_INLINE Span flushed(Span a, float least_normal = high_format.least_normal) {
  const Words limit = words(bits_of(least_normal));
  const Words sign = words(float_sign_bit);
  return {hn::IfThenElse(as_mask(as_words(a.low) < limit), as_floats(sign), a.low),
          hn::IfThenZeroElse(as_mask((as_words(a.high) ^ sign) < limit), a.high)};
}

/// The least that a value of the format may be which stands for `value`. Beyond the format's range, that is its
/// largest value or an infinity (GLSL ES 3.20 §4.7.2).
HWY_INLINE Floats down_to(Floats value, const FloatFormat& format) {
  const Words dropped = words(format.dropped_bits);
  const Mask negative = value < floats(0);
  const Floats bounded =
      hn::IfThenElse(negative, min(value, floats(-format.least_normal)), min(value, floats(format.largest)));
  const Floats rounded = as_floats(hn::AndNot(dropped, as_words(bounded) + (dropped & bools(negative))));
  return hn::IfThenElse(value < floats(-format.largest), hn::Neg(infinities()), rounded);
}

/// Rounded outwards to the format, since no rounding mode is required and a driver may keep more bits.
HWY_INLINE Span stored(Span a, const FloatFormat& format) {
  if (format.is_coarse) a = {down_to(a.low, format), hn::Neg(down_to(hn::Neg(a.high), format))};
  return flushed(a, format.least_normal);
}

HWY_INLINE Span stored_as_lowp(Span a) {
  const auto down = [](Floats value) HWY_ATTR {
    const Floats rounded = floor(min(value, floats(low_largest)) * floats(1 / low_step)) * floats(low_step);
    return hn::IfThenElse(value < floats(-low_largest), hn::Neg(infinities()), rounded);
  };
  return flushed({down(a.low), hn::Neg(down(hn::Neg(a.high)))});
}

HWY_INLINE Span product(Span a, Span b) {
  const Mask low_is_negative = a.low < floats(0), high_is_negative = a.high < floats(0);
  const Span from_low = {multiply_down(a.low, hn::IfThenElse(low_is_negative, b.high, b.low)),
                         multiply_up(a.low, hn::IfThenElse(low_is_negative, b.low, b.high))};
  const Span from_high = {multiply_down(a.high, hn::IfThenElse(high_is_negative, b.high, b.low)),
                          multiply_up(a.high, hn::IfThenElse(high_is_negative, b.low, b.high))};
  return unless(hn::Not(hn::And(from_low.low <= from_low.high, from_high.low <= from_high.high)),
                hull(from_low, from_high));
}

/// Of a value that is not negative.
HWY_INLINE Floats unit_in_last_place(Floats size, const FloatFormat& format) {
  const Floats normal =
      hn::IfThenElseZero(size > floats(0), clamp(size, floats(format.least_normal), floats(high_format.largest)));
  return (normal & infinities()) * floats(format.epsilon);
}

/// The least float that is at most `ulps` below the low end of an interval. Such an error never changes a sign.
HWY_INLINE Floats less_ulps(Floats end, Floats ulps, Floats greatest_magnitude, const FloatFormat& format) {
  const Floats start = min(end, floats(high_format.largest));
  // A value a little way inside the interval may be past a power of two, where the unit is twice as large.
  const Floats nearby = min(abs(start) + (ulps + ulps) * unit_in_last_place(abs(start), format), greatest_magnitude);
  const Floats lower = add_up(start, hn::Neg(ulps * unit_in_last_place(nearby, format)));
  return hn::IfThenElse(start < floats(-0x1.ffp127F), hn::Neg(infinities()),
                        hn::IfThenElse(start >= floats(0), max(floats(0), lower), lower));
}

HWY_INLINE Span within_ratio(Span a, float ratio) { return product(a, {floats(1 - ratio), floats(1 + ratio)}); }

}  // namespace refgl::conformance::ranged::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
