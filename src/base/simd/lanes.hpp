// Vectors of lanes, and the operations on them whose Highway forms differ from one target to the next.
// Use these in place of Highway's Min, Max and Abs of floats, MulAdd, Round, Floor, Ceil, Trunc, ConvertTo an integer,
// NearestInt, shifts by a vector and conversions of halves. Include this after <hwy/highway.h>, and name it with
//
//   namespace lanes = refgl::simd::HWY_NAMESPACE;

// Highway includes a source file once for each target, and flips HWY_TARGET_TOGGLE each time.
#if defined(REFGL_BASE_SIMD_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_BASE_SIMD_LANES
#undef REFGL_BASE_SIMD_LANES
#else
#define REFGL_BASE_SIMD_LANES
#endif

#include "base/simd/targets.hpp"

#include <hwy/highway.h>

#include <cmath>

#include "base/numeric.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::ScalableTag<float> float_tag;
inline constexpr hn::ScalableTag<std::int32_t> int_tag;
inline constexpr hn::ScalableTag<Word> word_tag;
inline constexpr hn::ScalableTag<double> double_tag;
using Floats = hn::Vec<hn::ScalableTag<float>>;
using Ints = hn::Vec<hn::ScalableTag<std::int32_t>>;
using Words = hn::Vec<hn::ScalableTag<Word>>;
using Doubles = hn::Vec<hn::ScalableTag<double>>;

/// The lanes in a vector of Words; it divides lane_group.
inline constexpr int width = static_cast<int>(hn::MaxLanes(word_tag));

template <typename V>
HWY_INLINE Floats as_floats(V v) {
  return hn::BitCast(float_tag, v);
}
template <typename V>
HWY_INLINE Ints as_ints(V v) {
  return hn::BitCast(int_tag, v);
}
template <typename V>
HWY_INLINE Words as_words(V v) {
  return hn::BitCast(word_tag, v);
}

HWY_INLINE Floats floats(float value) { return hn::Set(float_tag, value); }
HWY_INLINE Ints ints(std::int32_t value) { return hn::Set(int_tag, value); }
HWY_INLINE Words words(Word value) { return hn::Set(word_tag, value); }
HWY_INLINE Doubles doubles(double value) { return hn::Set(double_tag, value); }

/// A comparison of 32-bit lanes as bools: 0 or all ones.
template <typename Mask>
HWY_INLINE Words bools(Mask mask) {
  return hn::VecFromMask(word_tag, hn::RebindMask(word_tag, mask));
}

/// `yes` where a bool is set, otherwise `no`.
HWY_INLINE Words select(Words condition, Words yes, Words no) {
#if HWY_TARGET == HWY_EMU128
  return hn::Or(hn::And(condition, yes), hn::AndNot(condition, no));
#else
  return hn::IfVecThenElse(condition, yes, no);
#endif
}

// From here to fused_multiply_add, V is a vector of floats or of doubles.

/// b if b < a, otherwise a (GLSL 4.60 §8.3): a NaN in `b` is ignored.
template <typename V>
HWY_INLINE V min(V a, V b) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  return hn::Min(b, a);
#elif HWY_TARGET == HWY_NEON
  return hn::IfThenElse(hn::Lt(b, a), b, a);
#else
  for (std::size_t i = 0; i < hn::MaxLanes(hn::DFromV<V>()); ++i) a.raw[i] = b.raw[i] < a.raw[i] ? b.raw[i] : a.raw[i];
  return a;
#endif
}

/// b if a < b, otherwise a.
template <typename V>
HWY_INLINE V max(V a, V b) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  return hn::Max(b, a);
#elif HWY_TARGET == HWY_NEON
  return hn::IfThenElse(hn::Lt(a, b), b, a);
#else
  for (std::size_t i = 0; i < hn::MaxLanes(hn::DFromV<V>()); ++i) a.raw[i] = a.raw[i] < b.raw[i] ? b.raw[i] : a.raw[i];
  return a;
#endif
}

/// `low` for a NaN.
template <typename V>
HWY_INLINE V clamp(V v, V low, V high) {
  return min(high, max(low, v));
}

template <typename V>
HWY_INLINE V abs(V v) {
  return hn::AndNot(hn::SignBit(hn::DFromV<V>()), v);
}

template <typename V>
HWY_INLINE V with_sign_of(V magnitude, V sign) {
  return hn::Or(abs(magnitude), hn::And(hn::SignBit(hn::DFromV<V>()), sign));
}

#if HWY_TARGET == HWY_EMU128
template <typename V>
HWY_INLINE V round_even(V v) {
  const V integral = hn::Set(hn::DFromV<V>(), hwy::MantissaEnd<hn::TFromV<V>>());
  return hn::IfThenElse(hn::Lt(abs(v), integral), with_sign_of(hn::Sub(hn::Add(abs(v), integral), integral), v), v);
}
template <typename V>
HWY_INLINE V floor(V v) {
  const V nearest = round_even(v);
  return hn::Sub(nearest, hn::IfThenElseZero(hn::Lt(v, nearest), hn::Set(hn::DFromV<V>(), 1)));
}
template <typename V>
HWY_INLINE V ceil(V v) {
  return hn::Neg(floor(hn::Neg(v)));
}
template <typename V>
HWY_INLINE V trunc(V v) {
  return with_sign_of(floor(abs(v)), v);
}

/// a * b + c with one rounding. A library call for each lane on `portable`.
template <typename V>
HWY_INLINE V fused_multiply_add(V a, V b, V c) {
  for (std::size_t i = 0; i < hn::MaxLanes(hn::DFromV<V>()); ++i) a.raw[i] = std::fma(a.raw[i], b.raw[i], c.raw[i]);
  return a;
}
#else
template <typename V>
HWY_INLINE V round_even(V v) {
  return hn::Round(v);
}
template <typename V>
HWY_INLINE V floor(V v) {
  return hn::Floor(v);
}
template <typename V>
HWY_INLINE V ceil(V v) {
  return hn::Ceil(v);
}
template <typename V>
HWY_INLINE V trunc(V v) {
  return hn::Trunc(v);
}
template <typename V>
HWY_INLINE V fused_multiply_add(V a, V b, V c) {
  return hn::MulAdd(a, b, c);
}
#endif

HWY_INLINE Floats canonicalize(Floats v) {
  return hn::IfThenElse(hn::Eq(v, v), v, as_floats(words(canonical_nan_float)));
}
HWY_INLINE Doubles canonicalize(Doubles v) {
  return hn::IfThenElse(hn::Eq(v, v), v, doubles(double_of(canonical_nan_double)));
}

/// Towards zero, for a value that the caller knows an int to hold; anything else gives bits that vary with the target.
HWY_INLINE Ints to_int_in_range(Floats v) {
#if HWY_TARGET == HWY_AVX3
  return Ints{_mm512_maskz_cvttps_epi32(0xFFFF, v.raw)};
#elif HWY_TARGET == HWY_AVX2
  return Ints{_mm256_cvttps_epi32(v.raw)};
#elif HWY_TARGET == HWY_NEON
  return hn::ConvertTo(int_tag, v);
#else
  const Floats safe = clamp(v, floats(-0x1p31F), floats(0x1.fffffep30F));
  Ints result;
  for (int i = 0; i < width; ++i) result.raw[i] = static_cast<std::int32_t>(safe.raw[i]);
  return result;
#endif
}

/// Towards zero, saturating; 0 for a NaN.
HWY_INLINE Ints to_int(Floats v) {
  const Ints whole = to_int_in_range(hn::IfThenElseZero(hn::Eq(v, v), v));  // Every target saturates below.
  return hn::IfThenElse(hn::RebindMask(int_tag, hn::Ge(v, floats(0x1p31F))), ints(0x7FFFFFFF), whole);
}

HWY_INLINE Words to_uint(Floats v) {
  const auto upper_half = hn::Ge(v, floats(0x1p31F));
  const Floats reduced = hn::Sub(max(floats(0), v), hn::IfThenElseZero(upper_half, floats(0x1p31F)));
  return hn::Or(as_words(to_int(reduced)), hn::ShiftLeft<31>(bools(upper_half)));
}

HWY_INLINE Floats to_float(Ints v) { return hn::ConvertTo(float_tag, v); }

/// Both halves are exact, so their sum is the only rounding.
HWY_INLINE Floats to_float(Words v) {
  const Floats high = to_float(as_ints(hn::ShiftRight<16>(v)));
  return hn::Add(hn::Mul(high, floats(65536)), to_float(as_ints(hn::And(v, words(0xFFFF)))));
}

/// Shifts take their count modulo 32.
HWY_INLINE Words shift_left(Words v, Words count) { return v << hn::And(count, words(31)); }
HWY_INLINE Words shift_right(Words v, Words count) { return v >> hn::And(count, words(31)); }
HWY_INLINE Ints shift_right(Ints v, Words count) { return v >> as_ints(hn::And(count, words(31))); }

// The rest are the functions of "base/numeric.hpp".

template <int mantissa_bits>
HWY_INLINE Words encode_small_float(Words magnitude) {
  using Format = SmallFloat<mantissa_bits>;
  const Words anchor = words(Format::subnormal_anchor);
  const Words subnormal = hn::Sub(as_words(hn::Add(as_floats(magnitude), as_floats(anchor))), anchor);
  const Words odd = hn::And(hn::ShiftRight<Format::dropped_bits>(magnitude), words(1));
  const Words bias = words((Word{1} << (Format::dropped_bits - 1)) - 1 - Format::rebias);
  const Words normal = hn::Min(hn::ShiftRight<Format::dropped_bits>(magnitude + bias + odd), words(Format::infinity));
  const Words number = hn::IfThenElse(hn::Lt(magnitude, words(Format::least_normal)), subnormal, normal);
  return hn::IfThenElse(hn::Gt(magnitude, words(float_infinity)), words(Format::nan), number);
}

template <int mantissa_bits>
HWY_INLINE Words decode_small_float(Words code) {
  using Format = SmallFloat<mantissa_bits>;
  const Words anchor = words(Format::subnormal_anchor);
  const Words subnormal = as_words(hn::Sub(as_floats(hn::Add(anchor, code)), as_floats(anchor)));
  const Words normal = hn::Add(hn::ShiftLeft<Format::dropped_bits>(code), words(Format::rebias));
  const Words finite = hn::IfThenElse(hn::Lt(code, words(Word{1} << mantissa_bits)), subnormal, normal);
  const Words number = hn::IfThenElse(hn::Eq(code, words(Format::infinity)), words(float_infinity), finite);
  return hn::IfThenElse(hn::Gt(code, words(Format::infinity)), words(canonical_nan_float), number);
}

HWY_INLINE Words to_half(Floats v) {
  const Words sign = hn::And(hn::ShiftRight<16>(as_words(v)), words(0x8000));
  return hn::Or(encode_small_float<10>(as_words(abs(v))), hn::And(sign, bools(hn::Eq(v, v))));
}

HWY_INLINE Floats from_half(Words half) {
  const Words sign = hn::And(hn::ShiftLeft<16>(half), words(float_sign_bit));
  return canonicalize(as_floats(hn::Or(decode_small_float<10>(hn::And(half, words(0x7FFF))), sign)));
}

template <int mantissa_bits>
HWY_INLINE Words to_unsigned_float(Floats v) {
  const Words magnitude = as_words(abs(v));
  const Words code = encode_small_float<mantissa_bits>(magnitude);
  const Words finite = hn::Min(code, words(SmallFloat<mantissa_bits>::infinity - 1));
  return hn::AndNot(bools(hn::Lt(v, floats(0))),
                    hn::IfThenElse(hn::Lt(magnitude, words(float_infinity)), finite, code));
}

template <int mantissa_bits>
HWY_INLINE Floats from_unsigned_float(Words code) {
  return as_floats(decode_small_float<mantissa_bits>(hn::And(code, words((Word{32} << mantissa_bits) - 1))));
}

/// The integer nearest to the exact product, whose magnitude is below 2^22.
HWY_INLINE Ints nearest_to_product(Floats v, Floats scale) {
#if HWY_TARGET == HWY_EMU128
  Ints result;
  for (int i = 0; i < width; ++i)
    result.raw[i] = static_cast<std::int32_t>(nearest_integer(double{v.raw[i]} * scale.raw[i]));
  return result;
#else
  const Floats anchor = floats(0x1.8p23F);
  return hn::Sub(as_ints(fused_multiply_add(v, scale, anchor)), as_ints(anchor));
#endif
}

/// For up to 24 bits.
HWY_INLINE Words to_unorm(Floats v, int bits) {
  const Floats largest = floats(static_cast<float>((1 << bits) - 1));
  const Floats clamped = clamp(v, floats(0), floats(1));
  if (bits <= 22) return as_words(nearest_to_product(clamped, largest));
  // From 2^23 on, the rounded product is already the nearest integer.
  const Floats anchor = floats(0x1p23F);
  const Floats product = hn::Mul(clamped, largest);
  const Floats small = hn::Sub(fused_multiply_add(clamped, largest, anchor), anchor);
  return as_words(to_int_in_range(hn::IfThenElse(hn::Lt(product, anchor), small, product)));
}

/// For up to 23 bits.
HWY_INLINE Ints to_snorm(Floats v, int bits) {
  const Floats clamped = clamp(hn::IfThenElseZero(hn::Eq(v, v), v), floats(-1), floats(1));
  return nearest_to_product(clamped, floats(static_cast<float>((1 << (bits - 1)) - 1)));
}

/// For up to 24 bits.
HWY_INLINE Floats from_unorm(Words code, int bits) {
  return hn::Div(to_float(as_ints(code)), floats(static_cast<float>((1 << bits) - 1)));
}

HWY_INLINE Floats from_snorm(Ints code, int bits) {
  return max(hn::Div(to_float(code), floats(static_cast<float>((1 << (bits - 1)) - 1))), floats(-1));
}

}  // namespace refgl::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
