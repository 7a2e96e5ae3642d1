// The elementary functions of a float, computed in doubles with a relative error below `approximation_error`, whether
// or not the target fuses hn::MulAdd. Each polynomial interpolates its function at the Chebyshev points of its range.
#if defined(REFGL_BASE_ELEMENTARY_APPROXIMATIONS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_BASE_ELEMENTARY_APPROXIMATIONS
#undef REFGL_BASE_ELEMENTARY_APPROXIMATIONS
#else
#define REFGL_BASE_ELEMENTARY_APPROXIMATIONS
#endif

#include <limits>
#include <numbers>

#include "base/elementary/half_turns.hpp"
#include "base/simd/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::simd::HWY_NAMESPACE::approximate {

inline constexpr double approximation_error = 0x1p-48;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double nan = std::numeric_limits<double>::quiet_NaN();
inline constexpr double pi = std::numbers::pi;

/// Adding this rounds to an integer, which then stands in the low bits of the sum.
inline constexpr double integer_anchor = 0x1.8p52;

inline constexpr hn::ScalableTag<std::uint64_t> long_tag;
using Longs = hn::Vec<hn::ScalableTag<std::uint64_t>>;

HWY_INLINE Longs as_longs(Doubles v) { return hn::BitCast(long_tag, v); }
HWY_INLINE Doubles as_doubles(Longs v) { return hn::BitCast(double_tag, v); }

/// c0 + c1 x + ..., two terms at a step, which halves the chain of dependent operations.
template <typename... Rest>
HWY_INLINE Doubles in_pairs(Doubles x, Doubles square, double c0, double c1, Rest... rest) {
  const Doubles pair = hn::MulAdd(x, doubles(c1), doubles(c0));
  if constexpr (sizeof...(rest) == 0) {
    return pair;
  } else if constexpr (sizeof...(rest) == 1) {
    return hn::MulAdd(square, doubles(rest...), pair);
  } else {
    return hn::MulAdd(square, in_pairs(x, square, rest...), pair);
  }
}

template <typename... Coefficients>
HWY_INLINE Doubles polynomial(Doubles x, Coefficients... coefficients) {
  return in_pairs(x, x * x, coefficients...);
}

/// An angle as `rest` + kπ, with `rest` in [-π/2, π/2] and k in the low bits of `anchored`.
struct Angle {
  Doubles rest, anchored;
};

/// The float's 24 bits times each of the first two parts of 1/π is exact.
HWY_NOINLINE inline Angle reduce_huge_angle(Doubles x, double phase) {
  const hn::RebindToSigned<decltype(double_tag)> index_tag;
  const Doubles bounded = clamp(abs(x), doubles(least_huge_angle), doubles(0x1p127));
  const auto row = hn::BitCast(index_tag, hn::ShiftRight<52>(as_longs(bounded) - as_longs(doubles(least_huge_angle))));
  const Doubles high = x * hn::GatherIndex(double_tag, half_turn_parts[0].data(), row);
  const Doubles middle = x * hn::GatherIndex(double_tag, half_turn_parts[1].data(), row);
  const Doubles low = x * hn::GatherIndex(double_tag, half_turn_parts[2].data(), row);
  const Doubles anchored = (high + middle + doubles(phase)) + doubles(integer_anchor);
  const Doubles whole = (anchored - doubles(integer_anchor)) - doubles(phase);
  return {(((high - whole) + middle) + low) * doubles(pi), anchored};
}

/// The angle in [-π/2, π/2] that has the sine of x, or of x + π/2. Below `least_huge_angle`, the products with the
/// first two parts of π are exact.
template <bool shifted>
HWY_INLINE Doubles reduce_angle(Doubles x) {
  const Doubles inverse_pi = doubles(std::numbers::inv_pi);
  const Doubles anchor = doubles(integer_anchor);
  Doubles anchored = shifted ? hn::MulAdd(x, inverse_pi, doubles(0.5)) + anchor : hn::MulAdd(x, inverse_pi, anchor);
  const Doubles whole = shifted ? (anchored - anchor) - doubles(0.5) : anchored - anchor;
  Doubles rest = hn::NegMulAdd(whole, doubles(0x1.921fb544p+1), x);
  rest = hn::NegMulAdd(whole, doubles(0x1.0b4611a6p-33), rest);
  rest = hn::NegMulAdd(whole, doubles(0x1.3198a2e037073p-68), rest);
  const auto huge = abs(x) >= doubles(least_huge_angle);
  if (HWY_UNLIKELY(!hn::AllFalse(double_tag, huge))) {
    const Angle reduced = reduce_huge_angle(x, shifted ? 0.5 : 0);
    rest = hn::IfThenElse(huge, reduced.rest, rest);
    anchored = hn::IfThenElse(huge, reduced.anchored, anchored);
  }
  return hn::Xor(rest, as_doubles(hn::ShiftLeft<63>(as_longs(anchored))));
}

HWY_INLINE Doubles sine_of_reduced(Doubles x) {
  return x * polynomial(x * x, 0x1.fffffffffffffp-1, -0x1.555555555547fp-3, 0x1.1111111109f26p-7,
                        -0x1.a01a019a53d0cp-13, 0x1.71de380881048p-19, -0x1.ae63578507052p-26, 0x1.60e726b6563eep-33,
                        -0x1.9f23f825ac503p-41);
}

/// atan2(y, x) in any quadrant, from the angle of a ratio no larger than tan(π/8).
HWY_INLINE Doubles angle_of(Doubles y, Doubles x) {
  // With these bounds, two zeros or two infinities have a ratio.
  const Doubles height = min(abs(y), doubles(0x1p400));
  const Doubles base = max(min(abs(x), doubles(0x1p400)), doubles(0x1p-400));
  const auto steep = base < height;
  const Doubles lesser = hn::IfThenElse(steep, base, height);
  const Doubles greater = hn::IfThenElse(steep, height, base);
  const auto diagonal = lesser > greater * doubles(std::numbers::sqrt2 - 1);
  const Doubles ratio =
      (lesser - hn::IfThenElseZero(diagonal, greater)) / (greater + hn::IfThenElseZero(diagonal, lesser));
  const Doubles series =
      polynomial(ratio * ratio, 0x1p+0, -0x1.55555555551e3p-2, 0x1.9999999934dc3p-3, -0x1.2492490092ae4p-3,
                 0x1.c71c6489e9643p-4, -0x1.745baa13d8591p-4, 0x1.3afb009c42dfep-4, -0x1.0ffbdc7848a18p-4,
                 0x1.d1fcee375dbabp-5, -0x1.64301c76a7c32p-5, 0x1.5a455b468ea43p-6);
  const Doubles octant = hn::MulAdd(ratio, series, hn::IfThenElseZero(diagonal, doubles(pi / 4)));
  const Doubles quadrant = hn::IfThenElse(steep, doubles(pi / 2) - octant, octant);
  const auto leftward = with_sign_of(doubles(1), x) < doubles(0);
  return with_sign_of(hn::IfThenElse(leftward, doubles(pi) - quadrant, quadrant), y);
}

/// sqrt(1 - x²), with no cancellation.
HWY_INLINE Doubles other_leg(Doubles x) { return hn::Sqrt((doubles(1) - x) * (doubles(1) + x)); }

/// `scale` (1 + `excess`), where `scale` is a power of two.
struct Power {
  Doubles scale, excess;
};

/// Adding this to an exponent leaves its biased form in the low bits.
inline constexpr double exponent_anchor = integer_anchor + 1023;

/// Past these, a float's exponential is 0 or infinite. A NaN stays.
HWY_INLINE Doubles bound_exponent(Doubles x) { return min(max(x, doubles(-200)), doubles(200)); }

HWY_INLINE Power power_from(Doubles anchored, Doubles fraction) {
  const Doubles series =
      polynomial(fraction, 0x1.62e42fefa39efp-1, 0x1.ebfbdff82c598p-3, 0x1.c6b08d704a0c2p-5, 0x1.3b2ab6fba1dd8p-7,
                 0x1.5d87fe78a5275p-10, 0x1.43091309705fdp-13, 0x1.ffcbfc670e3f6p-17, 0x1.62bfd475db30ep-20,
                 0x1.b524fae4cb89bp-24, 0x1.e60642a220885p-28, 0x1.e9d400f144ca3p-32);
  return {as_doubles(hn::ShiftLeft<52>(as_longs(anchored))), fraction * series};
}

HWY_INLINE Doubles value_of(const Power& power) { return hn::MulAdd(power.scale, power.excess, power.scale); }
HWY_INLINE Doubles less_one(const Power& power) {
  return hn::MulAdd(power.scale, power.excess, power.scale - doubles(1));
}

HWY_INLINE Power power_of_two(Doubles bounded) {
  const Doubles anchored = bounded + doubles(exponent_anchor);
  return power_from(anchored, bounded - (anchored - doubles(exponent_anchor)));
}

/// The float's product with the first part of log2(e) is exact.
HWY_INLINE Power power_of_e(Doubles x) {
  const Doubles bounded = bound_exponent(x);
  const Doubles high = bounded * doubles(0x1.7154765p+0);
  const Doubles anchored = high + doubles(exponent_anchor);
  const Doubles fraction = high - (anchored - doubles(exponent_anchor));
  return power_from(anchored, hn::MulAdd(bounded, doubles(0x1.5c17f0bbbe88p-31), fraction));
}

/// For a positive finite x = m 2^e, with m in [1/√2, √2): e + 2 atanh((m - 1) / (m + 1)) / ln 2.
HWY_INLINE Doubles ordinary_log2(Doubles x) {
  const Longs shifted = as_longs(x) + hn::Set(long_tag, bits_of(1.0) - bits_of(std::numbers::sqrt2 / 2));
  const Longs biased = hn::ShiftRight<52>(shifted);
  const Doubles exponent = hn::Or(as_doubles(biased), doubles(0x1p52)) - doubles(0x1p52 + 1023);
  const Longs fraction = hn::And(shifted, hn::Set(long_tag, (std::uint64_t{1} << 52) - 1));
  const Doubles m = as_doubles(fraction + as_longs(doubles(std::numbers::sqrt2 / 2)));
  const Doubles ratio = (m - doubles(1)) / (m + doubles(1));
  const Doubles series =
      polynomial(ratio * ratio, 0x1.71547652b82ffp+1, 0x1.ec709dc39ca3ep-1, 0x1.2776c516a0c4bp-1, 0x1.a6175680b8466p-2,
                 0x1.484fa9adeb4aep-2, 0x1.0bb80783a626fp-2, 0x1.f17e48b2ff124p-3);
  return hn::MulAdd(ratio, series, exponent);
}

/// For an x that is not negative.
HWY_INLINE Doubles log2_of_magnitude(Doubles x) {
  return hn::IfThenElse(x == doubles(0), doubles(-infinity),
                        hn::IfThenElse(x < doubles(infinity), ordinary_log2(x), x));
}

HWY_INLINE Doubles log2(Doubles x) { return hn::IfThenElse(x < doubles(0), doubles(nan), log2_of_magnitude(x)); }

/// ln(1 + x) for x >= 0. The second term restores what rounding the sum lost.
HWY_INLINE Doubles log_one_plus(Doubles x) {
  const Doubles sum = doubles(1) + x;
  return hn::MulAdd(ordinary_log2(sum), doubles(std::numbers::ln2), (x - (sum - doubles(1))) / sum);
}

HWY_INLINE Doubles sinh(Doubles x) {
  const Doubles rise = less_one(power_of_e(abs(x)));
  return with_sign_of((rise + rise / (rise + doubles(1))) * doubles(0.5), x);
}

HWY_INLINE Doubles cosh(Doubles x) {
  const Doubles power = value_of(power_of_e(x));
  return (power + doubles(1) / power) * doubles(0.5);
}

HWY_INLINE Doubles tanh(Doubles x) {
  const Doubles rise = less_one(power_of_e(abs(x + x)));
  return with_sign_of(rise / (rise + doubles(2)), x);
}

HWY_INLINE Doubles asinh(Doubles x) {
  const Doubles square = x * x;
  const Doubles magnitude = log_one_plus(abs(x) + square / (doubles(1) + hn::Sqrt(doubles(1) + square)));
  return hn::IfThenElse(square < doubles(infinity), with_sign_of(magnitude, x), x);
}

HWY_INLINE Doubles acosh(Doubles x) {
  const Doubles excess = x - doubles(1);
  const Doubles ordinary = log_one_plus(excess + hn::Sqrt(excess * (x + doubles(1))));
  return hn::IfThenElse(x < doubles(1), doubles(nan), hn::IfThenElse(x < doubles(infinity), ordinary, x));
}

HWY_INLINE Doubles atanh(Doubles x) {
  const Doubles ordinary = log_one_plus(abs(x + x) / (doubles(1) - abs(x))) * doubles(0.5);
  const Doubles outside = hn::IfThenElse(abs(x) == doubles(1), doubles(infinity), doubles(nan));
  return with_sign_of(hn::IfThenElse(abs(x) < doubles(1), ordinary, outside), x);
}

/// The sign of pow(x, y) where x has its sign bit set: a NaN if there is no real result.
HWY_INLINE Doubles sign_of_power(Doubles x, Doubles y) {
  const Doubles half = y * doubles(0.5);
  const auto whole = floor(y) == y;
  const auto odd = hn::And(whole, floor(half) < half);
  const auto unreal = hn::AndNot(whole, hn::And(x<doubles(0), x> doubles(-infinity)));
  return hn::IfThenElse(unreal, doubles(nan), hn::IfThenElse(odd, with_sign_of(doubles(1), x), doubles(1)));
}

/// y log2 |x|, with a relative error below 8 × 2^-53.
HWY_INLINE Doubles exponent_of_power(Doubles x, Doubles y) {
  const Doubles logarithm = log2_of_magnitude(abs(x));
  return hn::IfThenZeroElse(hn::Or(y == doubles(0), logarithm == doubles(0)), bound_exponent(y * logarithm));
}

/// The power's relative error grows by ln 2 times the exponent's absolute error.
HWY_INLINE Doubles error_of_power(Doubles exponent) {
  return hn::MulAdd(max(doubles(0), abs(exponent)), doubles(6 * 0x1p-53), doubles(approximation_error));
}

}  // namespace refgl::simd::HWY_NAMESPACE::approximate
HWY_AFTER_NAMESPACE();

#endif
