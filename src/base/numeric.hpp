// Conversions between number formats, one value at a time. "base/simd/lanes.hpp" gives the same bits for vectors.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>

#include "base/isa.hpp"

namespace refgl {

inline constexpr Word canonical_nan_float = 0x7FC00000;
inline constexpr std::uint64_t canonical_nan_double = 0x7FF8000000000000;
inline constexpr Word float_sign_bit = 0x80000000;
inline constexpr Word float_infinity = 0x7F800000;

constexpr Word bits_of(float value) { return std::bit_cast<Word>(value); }
constexpr std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(value); }
constexpr float float_of(Word bits) { return std::bit_cast<float>(bits); }
constexpr double double_of(std::uint64_t bits) { return std::bit_cast<double>(bits); }

constexpr Word canonical_bits(float value) { return value == value ? bits_of(value) : canonical_nan_float; }
constexpr std::uint64_t canonical_bits(double value) { return value == value ? bits_of(value) : canonical_nan_double; }

/// Towards zero, saturating; 0 for a NaN.
template <typename Integer>
constexpr Integer saturate_to(double value) {
  using Range = std::numeric_limits<Integer>;
  if (value != value) return 0;
  if (value <= static_cast<double>(Range::min())) return Range::min();
  return value >= static_cast<double>(Range::max()) ? Range::max() : static_cast<Integer>(value);
}

/// The nearest integer, a tie going to the even one, for magnitudes below 2^51.
constexpr std::int64_t nearest_integer(double value) {
  return static_cast<std::int64_t>((value + 0x1.8p52) - 0x1.8p52);
}

/// The 16-, 11- and 10-bit floats have 5 bits of exponent (OpenGL 4.6 §2.3.4.2 to §2.3.4.4).
template <int mantissa_bits>
struct SmallFloat {
  static constexpr int dropped_bits = 23 - mantissa_bits;
  static constexpr Word infinity = Word{31} << mantissa_bits;
  static constexpr Word nan = infinity | Word{1} << (mantissa_bits - 1);
  static constexpr Word rebias = Word{127 - 15} << 23;
  static constexpr Word least_normal = rebias + (Word{1} << 23);  ///< As a float's bits.
  /// The bits of the float whose last place is worth the least subnormal.
  static constexpr Word subnormal_anchor = least_normal + (Word{dropped_bits} << 23);

  /// The nearest, a tie going to the even one. `magnitude` is a float's bits without the sign.
  static constexpr Word encode(Word magnitude) {
    if (magnitude > float_infinity) return nan;
    if (magnitude < least_normal) return bits_of(float_of(magnitude) + float_of(subnormal_anchor)) - subnormal_anchor;
    const Word below_half = (Word{1} << (dropped_bits - 1)) - 1;
    return std::min((magnitude - rebias + below_half + (magnitude >> dropped_bits & 1)) >> dropped_bits, infinity);
  }

  static constexpr Word decode(Word code) {
    if (code >= infinity) return code == infinity ? float_infinity : canonical_nan_float;
    if (code >> mantissa_bits != 0) return (code << dropped_bits) + rebias;
    return bits_of(float_of(subnormal_anchor + code) - float_of(subnormal_anchor));
  }
};

constexpr Word to_half(float value) {
  const Word code = SmallFloat<10>::encode(bits_of(value) & ~float_sign_bit);
  return value == value ? code | (bits_of(value) >> 16 & 0x8000) : code;
}

/// Reads the low 16 bits.
constexpr float from_half(Word half) {
  const Word magnitude = SmallFloat<10>::decode(half & 0x7FFF);
  return float_of(magnitude == canonical_nan_float ? magnitude : magnitude | (half & 0x8000) << 16);
}

/// An 11-bit float has 6 bits of mantissa and a 10-bit one 5. A negative value gives 0, and a finite one stays finite.
template <int mantissa_bits>
constexpr Word to_unsigned_float(float value) {
  using Format = SmallFloat<mantissa_bits>;
  if (value < 0) return 0;
  const Word magnitude = bits_of(value) & ~float_sign_bit;
  const Word code = Format::encode(magnitude);
  return magnitude < float_infinity ? std::min(code, Format::infinity - 1) : code;
}

/// Ignores the bits above the format's own.
template <int mantissa_bits>
constexpr float from_unsigned_float(Word code) {
  return float_of(SmallFloat<mantissa_bits>::decode(code & ((Word{32} << mantissa_bits) - 1)));
}

/// OpenGL 4.6 §2.3.5.2: clamps, scales and takes the nearest integer, a tie going to the even one. 0 for a NaN.
/// The product is exact for up to 29 bits.
constexpr Word to_unorm(float value, int bits) {
  const auto largest = static_cast<double>((std::uint64_t{1} << bits) - 1);
  return static_cast<Word>(nearest_integer((value > 0 ? std::min(value, 1.0F) : 0.0F) * largest));
}

constexpr std::int32_t to_snorm(float value, int bits) {
  const auto largest = static_cast<double>((std::uint64_t{1} << (bits - 1)) - 1);
  return value == value ? static_cast<std::int32_t>(nearest_integer(std::clamp(value, -1.0F, 1.0F) * largest)) : 0;
}

/// OpenGL 4.6 §2.3.5.1.
constexpr float from_unorm(Word code, int bits) {
  return static_cast<float>(code / static_cast<double>((std::uint64_t{1} << bits) - 1));
}

constexpr float from_snorm(std::int32_t code, int bits) {
  return std::max(static_cast<float>(code / static_cast<double>((std::uint64_t{1} << (bits - 1)) - 1)), -1.0F);
}

}  // namespace refgl
